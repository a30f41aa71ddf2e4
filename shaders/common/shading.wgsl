// What weather and light do to a surface, be it the ground or a prop.

#import air
#import cloud_maps
#import land
#import maps
#import random

struct Surface {
    relative: vec3f,
    albedo: vec3f,
    normal: vec3f,
    roughness: f32,
    // Its reflectance seen square on.
    shine: f32,
    // The share of the sky that it sees.
    openness: f32,
    // How far light wraps round it, as through snow or needles.
    wrap: f32,
    glow: vec3f,
}

struct Shaded {
    @location(0) radiance: vec4f,
    // For the reflections: the normal's x and z, the share that is mirrored, and the roughness.
    @location(1) mirror: vec4f,
}

// Off under a full sheet of cloud.
override HAS_BEAM = true;
// Off when no snow or hail lies on the terrain, and no dust blows.
override HAS_LOOSE_COVER = true;

const SNOW_ALBEDO = vec3f(0.84, 0.86, 0.9);

fn spoke(turns: f32) -> vec2f {
    return waves(vec3f(turns, turns - 0.25, 0.0)).xy;
}

// A map's verdict on both sides of a point. Low quality has too few frames to average two, and asks once.
fn open_round(at: vec3f, aside: vec3f, layer: i32) -> f32 {
    if QUALITY == 0u {
        return is_open(at, layer);
    }
    return 0.5 * (is_open(at + aside, layer) + is_open(at - aside, layer));
}

// The share of the precipitation that reaches a point, with a soft edge.
fn rained_on(relative: vec3f, normal: vec3f, pixel: vec2f, overhead: f32) -> f32 {
    let at = (maps.fall * vec4f(relative + normal * (0.08 + 3.5 * maps.fall_texel_m) - 0.25 * maps.fall_direction, 1.0)).xyz;
    let noise = frame_dither(pixel);
    let aside = vec3f(spoke(noise) * (0.6 + 1.6 * fract(7.3 * noise)) / maps.texels, 0.0);
    return mix(open_round(at, aside, FALL_MAP), overhead, ramp(0.8, 1.0, toward_edge(at)));
}

// The share of the sky that props leave to a point. It is what makes them stand on the ground under an even sky.
fn sky_share(relative: vec3f, normal: vec3f, pixel: vec2f) -> f32 {
    let taps = 2u + 2u * QUALITY;
    // A plain wall would show the noise of so few taps as low quality has.
    let scatter = select(1.0, saturate(normal.y), QUALITY == 0u);
    let noise = frame_dither(pixel);
    var open = 0.0;
    for (var tap = 0u; tap < taps; tap++) {
        let share = (f32(tap) + mix(0.5, noise, scatter)) / f32(taps);
        let reach_m = 0.3 + 3.6 * share * share;
        let aside_m = scatter * reach_m * spoke(f32(tap) * 0.382 + 5.0 * noise);
        open += open_overhead(relative + vec3f(aside_m.x, 0.0, aside_m.y) + normal * (0.2 + reach_m), 0.25 + 0.5 * reach_m);
    }
    return mix(0.22, 1.0, open / f32(taps));
}

// The share of the sky that what shows close by leaves: under a sill, in a corner, round the foot of a post.
fn open_close_by(relative: vec3f, normal: vec3f, pixel: vec2f) -> f32 {
    const REACH_M = 0.9;
    let noise = frame_dither(pixel);
    let reach_px = min(REACH_M / (length(relative) * pixel_rad()), 0.08 * view.scene_px.y);
    var hidden = 0.0;
    for (var tap = 0u; tap < 3u * QUALITY; tap++) {
        let share = (f32(tap) + noise) / f32(3u * QUALITY);
        let beside = floor(clamp(pixel + (1.5 + reach_px * share * share) * spoke(f32(tap) * 0.382 + 7.0 * noise), vec2f(0.0), view.scene_px - 1.0)) + 0.5;
        let toward_m = ray_through(beside) * abs(depth_at(beside)) - relative;
        let distance_m = length(toward_m) + 1e-3;
        hidden += saturate(1.4 * dot(toward_m, normal) / distance_m - 0.35) * ramp(2.0 * REACH_M, REACH_M, distance_m) / f32(3u * QUALITY);
    }
    return max(1.0 - 2.0 * hidden, 0.25);
}

fn past_props(relative: vec3f, normal: vec3f, pixel: vec2f) -> f32 {
    let noise = frame_dither(pixel);
    let near = (maps.sun_near * vec4f(relative + normal * (2.0 * maps.sun_texel_m.x), 1.0)).xyz;
    let middle = (maps.sun_middle * vec4f(relative + normal * (1.6 * maps.sun_texel_m.y), 1.0)).xyz;
    let far = (maps.sun_far * vec4f(relative + normal * (1.2 * maps.sun_texel_m.z), 1.0)).xyz;
    // Maps give way to each other pixel by pixel, which the frames average into a blend.
    let limit = 0.85 + 0.13 * noise;
    let layer = select(select(2, 1, toward_edge(middle) < limit), 0, toward_edge(near) < limit);
    let at = select(select(far, middle, layer == 1), near, layer == 0) - vec3f(0.0, 0.0, 0.05 / maps.sun_range_m);
    let aside = vec3f(spoke(3.0 * noise) * 0.9 / maps.texels, 0.0);
    return max(open_round(at, aside, layer), ramp(0.85, 1.0, toward_edge(at)));
}

// The share of a lamp's light that gets past what shows in the picture. Each thing is taken to be a little deep.
fn past_things(relative: vec3f, normal: vec3f, lamp: Lamp, pixel: vec2f) -> f32 {
    let start = relative + normal * (0.03 + 3.0 * length(relative) * pixel_rad());
    let toward_m = lamp.relative - start;
    // What is close round a lamp is its own glass, or its own logs.
    let way_m = toward_m * min(saturate(1.0 - 0.6 * lamp.radius_m / length(toward_m)), 7.0 / length(toward_m));
    var open = 1.0;
    for (var tap = 0u; tap < opaque(10u * QUALITY * min(light.lamp_count, 1u), relative.x); tap++) {
        let clip = view.clip_from_relative * vec4f(start + way_m * (f32(tap) + frame_dither(pixel)) / f32(10u * QUALITY), 1.0);
        let uv = uv_of(clip);
        let scene_m = depth_at(clamp(uv, vec2f(0.0), vec2f(0.999)) * view.scene_px);
        open *= 1.0 - f32(scene_m > 0.0 && clip.w > scene_m && clip.w < scene_m + 0.6 && all(uv == saturate(uv)));
    }
    return open;
}

// Darkens by porosity and smooths, as Lagarde (2013) describes.
fn wetted(dry: Surface, wetness: f32, porosity: f32) -> Surface {
    var wet = dry;
    wet.albedo *= mix(vec3f(1.0), mix(vec3f(0.3), vec3f(0.75), dry.albedo), wetness * porosity);
    wet.roughness = mix(dry.roughness, min(dry.roughness, 0.12 + 0.16 * dry.roughness), wetness * wetness);
    return wet;
}

// `clean` is 1 for fresh snow, and less where it is thin or trodden.
fn snowed_on(bare: Surface, snowed: f32, clean: f32, normal: vec3f) -> Surface {
    var white = bare;
    white.albedo = mix(bare.albedo, SNOW_ALBEDO * clean, snowed);
    white.normal = normalize(mix(bare.normal, normal, snowed));
    white.roughness = mix(bare.roughness, 0.77, snowed);
    white.shine = mix(bare.shine, 0.02, snowed);
    white.wrap = mix(bare.wrap, 0.12, snowed);
    white.glow *= 1.0 - snowed;
    return white;
}

// GGX, with Hammon's short form of Smith's shadowing and Schlick's of Fresnel's term, times the cosine.
fn highlight(surface: Surface, to_eye: vec3f, to_light: vec3f) -> f32 {
    let half_way = normalize(to_eye + to_light);
    let facing = saturate(vec3f(dot(surface.normal, half_way), dot(surface.normal, to_light), dot(surface.normal, to_eye)));
    // No light is a point: the floor stands for its size.
    let alpha = max(surface.roughness * surface.roughness, 0.012);
    let spread = alpha / (facing.x * facing.x * (alpha * alpha - 1.0) + 1.0);
    let grazing = 1.0 - saturate(dot(to_eye, half_way));
    let fresnel = mix(surface.shine, min(1.0, 25.0 * surface.shine), grazing * grazing * grazing * grazing * grazing);
    return spread * spread / PI * fresnel * facing.y * 0.5 / (mix(2.0 * facing.y * facing.z, facing.y + facing.z, alpha) + 1e-3);
}

fn reflected(surface: Surface, to_eye: vec3f, to_light: vec3f) -> vec3f {
    let facing = saturate((dot(surface.normal, to_light) + surface.wrap) / (1.0 + surface.wrap));
    return surface.albedo * (facing / PI) + highlight(surface, to_eye, to_light);
}

// What a mirror shows when nothing in the picture is in its way.
fn mirrored_sky(direction: vec3f) -> vec3f {
    let veiled = max(max(light.overcast, air.buried), air.murk * air.murk);
    var clear = light.sky * mix(1.5, 0.7, sqrt(saturate(direction.y)));
    if QUALITY > 0u {
        clear = clear_sky(direction);
    }
    // What glows at the horizon is mostly behind the land.
    return mix(min(clear, 3.0 * light.sky), light.sky * mix(0.75, 1.15, saturate(direction.y)), veiled);
}

// `glint` is a facet of snow that happens to face the light.
fn shade(surface: Surface, form: vec3f, past_terrain: f32, glint: f32, pixel: vec2f) -> Shaded {
    let to_eye = -normalize(surface.relative);
    let through_air = beam_through_air(view.eye_m.y + surface.relative.y);
    var key_lux = vec3f(0.0);
    var radiance = surface.glow;
    if HAS_BEAM {
        key_lux = light.key_lux * cloud_light(surface.relative, light.key, light.overcast) * past_terrain * ramp(0.995, 0.97, light.overcast);
        radiance += key_lux * through_air * past_props(surface.relative, form, pixel) * (reflected(surface, to_eye, light.key) + glint);
    }

    let openness = surface.openness * sky_share(surface.relative, form, pixel) * open_close_by(surface.relative, form, pixel);
    // What fog takes from the beam comes down as a glow, and even a clouded sky is brighter toward the sun.
    let above = (light.sky + key_lux * (0.13 * (1.0 - through_air) * max(light.key.y, 0.15))) * (1.0 + 0.4 * light.key_side * dot(surface.normal.xz, light.key.xz));
    let ambient = mix(light.bounce, above, 0.5 + 0.5 * surface.normal.y);
    let flash = FLASH_COLOR * flash_lux(surface.relative) * (0.12 + 0.25 * saturate(dot(surface.normal, normalize(light.flash_relative - surface.relative))));
    // Light that a bright surface cannot get from the sky, it gets in part from its like.
    radiance += surface.albedo * (ambient + flash) * (openness / (1.0 - 0.55 * (1.0 - openness) * surface.albedo));

    let grazing = 1.0 - saturate(dot(surface.normal, to_eye));
    let gloss = (1.0 - surface.roughness) * (1.0 - surface.roughness);
    let mirror = gloss * mix(surface.shine, min(1.0, 50.0 * surface.shine) * sqrt(gloss), grazing * grazing * grazing * grazing * grazing) * openness;
    radiance += mirror * mirrored_sky(reflect(-to_eye, surface.normal));

    // The brightest lamp here, and by how much it outshines the next: so much of it casts shadows, and none pops.
    var chief = 0u;
    var brightest = vec2f(0.0);
    var from_chief = vec3f(0.0);
    for (var lamp = 0u; lamp < opaque(light.lamp_count, surface.relative.x); lamp++) {
        let toward_m = light.lamps[lamp].relative - surface.relative;
        let lux = lamp_lux(light.lamps[lamp], toward_m);
        let direct = lux * reflected(surface, to_eye, normalize(toward_m));
        radiance += direct + 0.025 * lux * surface.albedo;
        if QUALITY > 0u {
            chief = select(chief, lamp, lux.r > brightest.x);
            from_chief = select(from_chief, direct, lux.r > brightest.x);
            brightest = vec2f(max(brightest.x, lux.r), max(brightest.y, min(brightest.x, lux.r)));
        }
    }
    if QUALITY > 0u {
        radiance -= 0.92 * from_chief * (1.0 - brightest.y / (brightest.x + 1e-6)) * (1.0 - past_things(surface.relative, form, light.lamps[chief], pixel));
    }
    // The limit keeps one pixel of the sun's reflection from flickering through the frames that are averaged.
    return Shaded(vec4f(min(radiance, vec3f(24.0)), 1.0), vec4f(0.5 + 0.5 * surface.normal.xz, mirror * step(select(0.7, 0.95, QUALITY == 0u), surface.normal.y), surface.roughness));
}

// Now and then a crystal mirrors the light into the eye. Crystals are kept about a pixel wide at any distance.
fn snow_glint(position_m: vec3f, relative: vec3f) -> f32 {
    let distance_m = length(relative);
    let cell = vec3i(floor(position_m / exp2(ceil(log2(distance_m * 1.1 / view.focal_px)))));
    let facet = units(hash_cell(cell));
    // Each has its own angle, so glints come and go as the eye moves.
    let turned = waves(facet.yzx + 1.5 * (relative / distance_m - light.key));
    return step(0.988, facet.x) * ramp(0.4, 1.0, turned.x) * 1.4 * facet.y * ramp(45.0, 8.0, distance_m);
}
