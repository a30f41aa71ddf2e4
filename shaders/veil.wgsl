// Lays the air and the clouds over the lit scene. The alpha is the share of the scene that still shows.

#import cloud_maps
#import gusts
#import noise
#import shaft_slices

@group(0) @binding(30) var shafts: texture_3d<f32>;
@group(0) @binding(31) var cloud_ring: texture_2d_array<f32>;
@group(0) @binding(32) var near_clouds: texture_2d<f32>;

// Which clouds can lie before the pixels of this pass.
override HAS_RING = true;
override HAS_NEAR_CLOUDS = true;
override HAS_FOG_OR_DUST = true;

// How far the sky is taken to be, for what lies between.
const HORIZON_M = 40000.0;

struct Sight {
    direction: vec3f,
    uv: vec2f,
    horizon: vec3f,
    // The top of the fog where this line of sight meets it.
    swell: vec4f,
}

// What sunlit drops send back, at a cosine from the sun: a bow 42 degrees from the eye's shadow, with red outermost, a
// brighter sky within it, and a faint second bow that is the other way round.
fn rainbow(toward_key: f32) -> vec3f {
    let away_deg = degrees(acos(clamp(-toward_key, -1.0, 1.0)));
    let first = (away_deg - vec3f(42.0, 41.35, 40.7)) / 0.8;
    let second = (away_deg - vec3f(50.6, 51.8, 53.0)) / 1.1;
    return exp(-first * first) + 0.16 * exp(-second * second) + 0.3 * ramp(41.3, 39.5, away_deg) * ramp(15.0, 40.0, away_deg);
}

// The light that the air adds within a distance, and the share of what lies there that gets through.
// Only `dropped` of what falls counts.
fn air_within(sight: Sight, distance_m: f32, is_sky: bool, dropped: f32) -> vec4f {
    let shaft = textureSampleLevel(shafts, clamped, vec3f(sight.uv, slice_share(distance_m)), 0.0);
    var depths = optical_depths(view.eye_m.y, view.eye_m.y + sight.direction.y * distance_m, distance_m, vec3f(0.0, sight.swell.r, 0.0));
    let haze_depth = depths.x + 1e-6;
    depths.x *= select(1.0, air.murk, is_sky);
    if !HAS_FOG_OR_DUST {
        depths = vec3f(depths.x, 0.0, 0.0);
    }
    let falling = dropped * shaft.r * distance_m / 1000.0;
    let total = depths.x + depths.y + depths.z + falling + 1e-6;

    let toward_key = dot(sight.direction, light.key);
    let key_lux = light.key_lux * shaft.g;
    let past_flash = sight.direction * clamp(dot(sight.direction, light.flash_relative), 0.0, distance_m);
    let flash = FLASH_COLOR * 0.05 * flash_lux(past_flash);
    // Even a clouded sky is brighter on the side of the sun.
    let diffuse = (0.8 * light.sky + 0.25 * light.bounce) * (1.0 + 0.2 * toward_key * light.overcast * light.key_side) + flash;
    // From within, fog glows almost evenly; from above, it is as bright as any cloud, and has a surface.
    let relief = saturate(0.35 + light.key.y - 0.5 * dot(sight.swell.gb, light.key.xz));
    let scattered = mix(0.14 * relief + 0.035 * phase(toward_key, 0.6), glow_within(toward_key), air.buried);
    let mist = diffuse + key_lux * scattered;
    // The glow of the horizon is that of air in the sun. Nearer air that is in shade has only the sky's light.
    let clear = mix(mix(1.2 * light.sky, 0.5 * sight.horizon, ramp(2000.0, 25000.0, distance_m)), sight.horizon, max(shaft.g * light.sun_radiance, f32(is_sky)));
    let haze = mix(mix(clear, diffuse * vec3f(0.86, 0.93, 1.03), light.overcast * light.overcast), mist, air.murk * air.murk);
    // Drops send most of the beam onward, so a shower is bright against the sun and dark away from it.
    var curtain = vec3f(0.8, 0.87, 0.98) * (diffuse * shaft.a * 0.58 + key_lux * (0.006 + 0.02 * phase(toward_key, 0.6)));
    if QUALITY > 0u {
        curtain += key_lux * 0.018 * rainbow(toward_key) * light.sun_radiance * ramp(0.0, 300.0, land.shed_below_m - air.ground_m);
    }
    // In deep dust, the light comes from above.
    let dust_light = shaft.a * (0.6 + 0.75 * saturate(sight.direction.y) + 0.012 * phase(toward_key, 0.88));
    let dust = DUST_COLOR * dust_light * (1.0 + vec3f(0.2, 0.0, -0.2) * max(1.0 - dust_light, -1.5));
    // Seen from above, fog is darker in its troughs, even in shade.
    let fog = air.fog_color * mix(1.15 + 0.45 * sight.swell.a + 0.2 * (sight.swell.g + sight.swell.b), 1.0, air.buried);
    // Dust hides the haze that is behind it.
    let hidden = mix(haze, mist * dust, dustiness() * air.buried);
    var color = mix(haze, curtain, shaft.b);
    if HAS_FOG_OR_DUST {
        // Against the sky, only the haze before a shower or the murk is left to draw.
        let hazy = mix(depths.x + 1e-6, haze_depth, saturate(falling));
        let still = (hidden * hazy + mist * (fog * depths.y + dust * depths.z)) / (hazy + depths.y + depths.z);
        color = mix(still, mix(curtain, mist * gust_color(), dustiness()), shaft.b);
    }
    // Clean air scatters blue first; drops and dust scatter all colours alike.
    let blueness = depths.x / total * (1.0 - air.murk);
    return vec4f(color * (1.0 - exp(-total * mix(vec3f(1.0), vec3f(0.62, 0.95, 1.65), blueness))), exp(-total));
}

// A ring was drawn from elsewhere, so it is read where this line of sight meets the clouds' middle.
fn from_ring(direction: vec3f, shift_m: vec3f, layer: i32) -> vec4f {
    let meeting_m = clamp((clouds.base_m + 300.0 - view.eye_m.y) / direction.y, 2.0 * NEAR_CLOUDS_M, 30000.0);
    return textureSampleLevel(cloud_ring, repeating, ring_uv(direction * select(meeting_m, 6000.0, meeting_m <= 2.0 * NEAR_CLOUDS_M && abs(direction.y) < 0.3) + shift_m), layer, 0.0);
}

// Low quality fades pixel by pixel, and leaves it to the frames to average.
fn from_rings(direction: vec3f, pixel: vec2f) -> vec4f {
    if QUALITY == 0u {
        let is_newer = frame_dither(pixel) < clouds.blend;
        return from_ring(direction, select(clouds.older_shift_m, clouds.newer_shift_m, is_newer), select(clouds.older_layer, clouds.newer_layer, is_newer));
    }
    return mix(from_ring(direction, clouds.older_shift_m, clouds.older_layer), from_ring(direction, clouds.newer_shift_m, clouds.newer_layer), clouds.blend);
}

// The part of a cloud that lies before the scene. Only its mean distance is known, so it is taken to have depth.
fn before(cloud: vec4f, scene_m: f32) -> vec4f {
    let distance_m = 1000.0 * cloud.z / max(cloud.a, 1e-3);
    let half_m = min(distance_m, 160.0 + 0.07 * distance_m) + 1.0;
    return cloud * ramp(-half_m, half_m, scene_m - distance_m);
}

fn air_and_clouds(pixel: vec2f) -> vec4f {
    let ray = ray_through(pixel);
    let depth_m = abs(depth_at(pixel));
    let scene_m = depth_m * length(ray);
    var sight = Sight(normalize(ray), pixel / view.scene_px, 1.5 * light.sky, vec4f(0.0));
    // Little clear air lies before what is near, so low quality guesses its colour.
    if HAS_RING || QUALITY > 0u {
        sight.horizon = clear_sky(vec3f(ray.x, 0.03, ray.z));
    }
    // Read a little aside in each frame, so that the cells of the shafts do not show.
    if QUALITY > 0u {
        sight.uv += (vec2f(frame_dither(pixel), frame_dither(pixel.yx + 7.0)) - 0.5) * 1.5 / vec2f(textureDimensions(shafts).xy);
    }
    if HAS_FOG_OR_DUST {
        let to_fog_m = clamp((air.even_below_m.y - view.eye_m.y) / sight.direction.y, 0.0, min(scene_m, 20000.0));
        sight.swell = noise_at(view.eye_m.xz + sight.direction.xz * to_fog_m - 0.125 * air.blown_m.xz, 4096.0, log2(4.0 + 0.006 * to_fog_m));
        sight.swell.r *= 3.0 * air.thinning_m.y * (1.0 - air.buried);
    }
    var veil = air_within(sight, min(scene_m, select(1e5, HORIZON_M, depth_m >= SKY_M)), depth_m >= SKY_M, 1.0);
    if !HAS_RING && !HAS_NEAR_CLOUDS {
        return veil;
    }

    var cloud = vec4f(0.0);
    if HAS_NEAR_CLOUDS {
        cloud = before(textureSampleLevel(near_clouds, clamped, pixel / view.scene_px, 0.0), scene_m);
    }
    if HAS_RING {
        cloud += (1.0 - cloud.a) * before(from_rings(sight.direction, pixel) * clouds.has_any, scene_m);
    }
    let cloud_m = min(1000.0 * cloud.z / max(cloud.a, 1e-3), scene_m);
    let from_flash_km = distance(sight.direction * cloud_m, light.flash_relative) / 1000.0;
    let flash = FLASH_COLOR * light.flash * 0.5 / (0.25 + from_flash_km * from_flash_km * (1.0 + from_flash_km));
    // Drops turn light only a little aside, so the large shapes overhead show through them.
    let between = air_within(sight, cloud_m, false, mix(1.0, 0.3, light.overcast * ramp(0.1, 0.4, sight.direction.y)));
    let radiance = (light.cloud_lux * cloud.x + (light.cloud_shade + flash) * cloud.y) * between.a + between.rgb * cloud.a;
    return vec4f(radiance + veil.rgb * (1.0 - cloud.a), veil.a * (1.0 - cloud.a));
}

@fragment
fn lay_veil(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let behind = air_and_clouds(at.xy);
    if QUALITY == 0u {
        return behind;
    }
    let ray = ray_through(at.xy);
    let gusts = gusts_within(normalize(ray), abs(depth_at(at.xy)) * length(ray), at.xy);
    return vec4f(gusts.rgb, 0.0) + gusts.a * behind;
}
