// The material, the weather and the light of each pixel that shows the ground.

#import rock
#import shading
#import standing

// The normal's x and z (as signed square roots), the share of the sky in view, and how hollow the land is.
@group(0) @binding(30) var land_shape: texture_2d_array<f32>;
// The shares of soil, rock, asphalt and water.
@group(0) @binding(31) var land_surface: texture_2d_array<f32>;
// The distance outside the nearest road's edge, that from its middle, its dashes, and where lines are painted.
@group(0) @binding(32) var roads: texture_2d<f32>;

// The noise at one place, from the size of a hillside to that of a pebble.
struct Grain {
    hill: vec4f,
    field: vec4f,
    tuft: vec4f,
    grit: vec4f,
}

struct Bare {
    albedo: vec3f,
    // What to add to the normal.
    bumps: vec3f,
    roughness: f32,
    porosity: f32,
    // 1 where water forms a sheet, 0 where it hides among blades.
    sealed: f32,
}

fn blend(one: Bare, other: Bare, share: f32) -> Bare {
    let numbers = mix(vec3f(one.roughness, one.porosity, one.sealed), vec3f(other.roughness, other.porosity, other.sealed), share);
    return Bare(mix(one.albedo, other.albedo, share), mix(one.bumps, other.bumps, share), numbers.x, numbers.y, numbers.z);
}

fn level(slope: vec2f) -> vec3f {
    return vec3f(-slope.x, 0.0, -slope.y);
}

// `plot` differs from one meadow to the next.
fn grass(grain: Grain, hollow: f32, altitude: f32, plot: f32) -> Bare {
    let dry = saturate(0.2 + 0.55 * land.dormancy + 0.45 * altitude + 0.7 * grain.hill.r + 0.55 * grain.field.r + 0.4 * grain.tuft.r - 0.6 * hollow + 0.5 * plot);
    var albedo = mix(vec3f(0.052, 0.095, 0.028), vec3f(0.165, 0.15, 0.062), dry);
    // Heath and scrub, in patches.
    albedo = mix(albedo, vec3f(0.035, 0.055, 0.024), 0.7 * altitude * ramp(0.05, 0.3, grain.field.r - 0.5 * grain.hill.a + 0.3 * grain.tuft.a));
    albedo *= 1.0 + 0.3 * grain.tuft.a + 0.5 * grain.grit.r + 0.3 * grain.grit.a;
    return Bare(albedo, level(0.1 * grain.field.gb + 0.25 * grain.tuft.gb + 0.5 * grain.grit.gb), 0.9, 0.75, 0.0);
}

// Woods that are too far off for a world to plant trees there: dark crowns, and darker gaps.
fn woods(grain: Grain) -> Bare {
    let albedo = vec3f(0.017, 0.032, 0.015) * saturate(0.8 + 1.5 * grain.field.a + 0.6 * grain.hill.r);
    return Bare(albedo, level(0.5 * grain.field.gb), 1.0, 0.3, 0.0);
}

fn soil(grain: Grain, altitude: f32) -> Bare {
    let albedo = mix(vec3f(0.15, 0.115, 0.08), vec3f(0.24, 0.225, 0.205), altitude) * (1.0 + 0.3 * grain.field.r + 0.3 * grain.tuft.a + 0.5 * grain.grit.a);
    return Bare(albedo, level(0.25 * grain.tuft.gb + 0.6 * grain.grit.gb), 0.85, 0.9, 0.55);
}

fn stone(rock: Rock, grain: Grain) -> Bare {
    let tint = mix(vec3f(0.135, 0.138, 0.145), vec3f(0.23, 0.195, 0.155), saturate(0.35 + 0.8 * grain.hill.r + 0.7 * rock.shades.x));
    return Bare(tint * (0.92 + 0.35 * rock.shades.x + 0.5 * rock.shades.y) * (1.0 - 0.7 * rock.joint) * (1.0 + clamp(0.55 * rock.bumps.y, -0.4, 0.4)), rock.bumps, 0.75, 0.7, 0.7);
}

fn asphalt(grain: Grain, road: vec4f, pixel_m: f32) -> Bare {
    let worn = waves(vec3f(abs(road.y) / 1.75 - 0.5)).x * road.w;
    var albedo = vec3f(0.082, 0.082, 0.086) * (1.0 + 0.25 * grain.field.r + 0.16 * grain.tuft.r + 0.45 * grain.grit.a + 0.07 * worn);
    let soft_m = 0.01 + 0.5 * pixel_m;
    let middle = ramp(0.065 + soft_m, 0.065 - soft_m, abs(road.y)) * ramp(0.1, 0.2, road.z);
    let edge = ramp(0.06 + soft_m, 0.06 - soft_m, abs(road.x + 0.35));
    let paint = max(middle, edge) * ramp(0.6, 0.9, road.w) * min(1.0, 0.1 / soft_m) * saturate(0.85 + 0.8 * grain.grit.r + 0.5 * grain.tuft.r);
    return Bare(mix(albedo, vec3f(0.6, 0.6, 0.57), paint), level(0.012 * grain.tuft.gb + 0.11 * grain.grit.gb), 0.72, mix(0.95, 0.3, paint), 1.0);
}

// The slope of the rings that drops leave: one ring at a time in each cell of a few offset grids.
fn rings(place_m: vec2f) -> vec2f {
    var slope = vec2f(0.0);
    for (var grid = 0; grid < select(1, 2 + i32(QUALITY), QUALITY > 0u); grid++) {
        let at = place_m * (2.6 + 0.5 * f32(grid)) + f32(grid) * vec2f(0.37, 0.61);
        let cell = vec3i(vec2i(floor(at)), grid);
        let time = 1.25 * view.seconds + unit(hash_cell(cell));
        let drop = units(hash_cell(cell + vec3i(0, 0, 8 * (i32(time) % 320))));
        let away = fract(at) - 0.35 - 0.3 * drop.xy;
        let distance = length(away) + 1e-3;
        let behind = (0.35 * fract(time) - distance) * 7.0;
        let height = waves(vec3f(2.0 * behind - 0.25)).x * saturate(4.0 * behind) * saturate(1.0 - behind) * (1.0 - fract(time));
        slope += away / distance * height * step(drop.z, air.rain);
    }
    return 0.7 * slope;
}

// Snow or dust that the wind drives along the ground, in long, winding ribbons.
fn ribbons(place_m: vec2f, blur: f32) -> f32 {
    let along_m = dot(place_m, land.downwind) - 12.0 * view.seconds;
    let across_m = dot(place_m, vec2f(-land.downwind.y, land.downwind.x));
    let winding_m = dot(waves(vec3f(along_m / 6.0 + across_m / 3.7, along_m / 16.0 - across_m / 5.3, along_m / 2.0 + across_m / 1.3)), vec3f(0.16, 0.35, 0.03));
    let strands = noise_at(vec2f(along_m / 8.0, across_m + winding_m), 12.0, max(blur, -5.0)).r;
    return ramp(-0.1, 0.55, strands) * ramp(0.0, 0.02, air.gusts_per_m);
}

@fragment
fn light_ground(@builtin(position) at: vec4f) -> Shaded {
    let depth_m = -depth_at(at.xy);
    let relative = ray_through(at.xy) * depth_m;
    let position_m = view.eye_m + relative;
    let place_m = position_m.xz;
    let pixel_m = depth_m * pixel_rad();

    let on = mapped(place_m);
    let map_blur = log2(pixel_m * land.map_texels / on.half_m) - 1.0;
    let shape = 2.0 * textureSampleLevel(land_shape, clamped, on.uv, on.layer, map_blur) - 1.0;
    let tilt = shape.xy * abs(shape.xy);
    let form = vec3f(tilt.x, sqrt(max(1.0 - dot(tilt, tilt), 0.01)), tilt.y);
    let hollow = shape.w;
    // Seen aslant, a pixel covers a strip; the frames' jitter sharpens what a middle size leaves.
    let blur = log2(pixel_m) - 0.35 * log2(abs(dot(form, normalize(relative))) + 0.03) - 0.4;

    var grain: Grain;
    grain.hill = noise_at(place_m, 1130.0, blur);
    grain.field = noise_at(place_m.yx * vec2f(1.0, -1.0) + 40.0 * grain.hill.ra, 127.0, blur);
    grain.field = vec4f(grain.field.r, -grain.field.b, grain.field.g, grain.field.a);
    grain.tuft = noise_at(place_m + 1.5 * grain.field.ra, 13.7, blur);
    grain.grit = noise_at(place_m + 0.12 * grain.tuft.ra, 1.31, blur);

    // The larger a survey's cells, the more of the land's roughness it has missed.
    let missed = ramp(4.0, 30.0, max(land.survey_m, 2.0 * on.half_m / land.map_texels)) * ramp(0.995, 0.9, form.y) * ramp(0.55, 0.8, form.y);
    let rough_form = normalize(form + missed * level(0.55 * grain.hill.gb + 0.3 * grain.field.gb));
    let texel_m = 2.0 * on.half_m / land.map_texels;
    let shares = textureSampleLevel(land_surface, clamped, mapped(place_m + 0.6 * texel_m * grain.tuft.ra).uv, on.layer, map_blur);
    let altitude = ramp(-500.0, 250.0, position_m.y - land.treeline_m + 300.0 * grain.hill.r);
    let barren = ramp(250.0, 900.0, position_m.y - land.treeline_m + 500.0 * grain.hill.r);
    let rock = rock_at(position_m, form, grain.field.ar, blur);
    // Noise that is laid on from above would run down a cliff in streaks.
    let is_cliff = ramp(0.85, 0.68, form.y);
    let ragged = mix(0.5 * grain.field.r + 0.3 * grain.tuft.r + 0.12 * grain.grit.a, 0.3 * rock.shades.y - 0.5 * rock.bumps.y, is_cliff);
    let steep = 1.0 - rough_form.y;
    let rocky = ramp(0.4, 0.56, 0.42 * shares.y + 1.05 * steep + 0.35 * barren + (0.45 * ragged - 0.2 * hollow) * ramp(0.02, 0.2, steep + shares.y + barren));
    let scree = ramp(0.42, 0.62, shares.x + barren + (0.9 * steep + 0.5 * hollow) * altitude * ramp(0.05, 0.2, steep) + 0.5 * ragged * ramp(0.0, 0.3, shares.x + steep));

    let road_uv = (place_m - land.roads.xy) * land.roads.z;
    let road = textureSampleLevel(roads, clamped, road_uv, 0.0);
    let off_map = f32(any(abs(road_uv - 0.5) > vec2f(0.49)));
    let paved = max(ramp(0.02 + pixel_m, -0.02 - pixel_m, road.x + 0.06 * grain.tuft.r + 0.04 * grain.grit.r) * (1.0 - off_map), ramp(0.4, 0.6, shares.z) * max(off_map, ramp(2.5, 3.5, road.x)));
    let verge = ramp(0.75, 0.3, road.x + 0.9 * grain.tuft.r + 0.4 * grain.grit.r) * (1.0 - off_map);

    var bare = blend(grass(grain, hollow, altitude, rock.shades.x * ramp(0.9, 0.97, form.y)), soil(grain, max(altitude, 0.4 * verge)), max(scree, verge));
    let is_far_off = ramp(500.0, 1100.0, depth_m) * max(ramp(-0.3, 0.3, beyond_terrain_m(place_m) / land.seam_m), ramp(15.0, 30.0, land.survey_m));
    let stand = 1.1 * noise_at(place_m, 7300.0, blur + 3.0).r + 0.55 * grain.hill.r + 0.2 * grain.hill.a + 0.2 * grain.field.a + 0.25 * hollow + 0.4 * ramp(0.0, 0.08, steep) - 0.2 - 1.1 * altitude;
    let crowding = ramp(-0.2, 0.15, stand) * is_far_off * (1.0 - rocky) * (1.0 - shares.w);
    var wooded = ramp(0.35, 0.75, crowding);
    var forest = woods(grain);
    let back = -relative.xz * form.y / max(-dot(relative, form), 0.1 * depth_m);
    // The height of the blades that show, over that of the tallest.
    var blades = 0.0;
    // Where a wood shows least snow.
    var gaps = 0.5 * grain.field.a;
    if QUALITY > 0u {
        let is_tree = depth_m > 200.0;
        let apart_m = select(0.035, 11.0, is_tree);
        let standing = cones_at(place_m, back, apart_m, select(0.085 + 0.06 * grain.tuft.a, 26.0, is_tree), select(1.0, crowding, is_tree), pixel_m, at.xy);
        let is_seen = ramp(2.2 * apart_m, 0.7 * apart_m, pixel_m);
        let trees = is_seen * f32(is_tree);
        wooded = mix(wooded, max(standing.cover, ramp(0.5, 1.0, crowding)), trees);
        let crown = Bare(vec3f(0.022, 0.042, 0.018) * (0.25 + 2.0 * standing.height) * (0.7 + 0.7 * standing.shade), standing.normal - rough_form, 1.0, 0.3, 0.0);
        forest = blend(forest, crown, trees);
        gaps = mix(gaps, 0.36 - 0.4 * standing.height, trees);
        let tufts = is_seen * f32(!is_tree) * (1.0 - max(scree, verge));
        blades = tufts * standing.cover * standing.height * (1.0 - paved) * (1.0 - rocky);
        bare.albedo *= mix(vec3f(1.0), (0.42 + 1.35 * standing.height) * mix(vec3f(0.8, 0.95, 0.8), vec3f(1.35, 1.1, 1.2), standing.shade), tufts);
    }
    bare = blend(bare, forest, wooded);
    bare = blend(bare, stone(rock, grain), rocky);
    bare = blend(bare, asphalt(grain, road, pixel_m), paved);
    bare.albedo = mix(bare.albedo, 0.35 * DUST_COLOR, dustiness() * saturate(0.55 - 0.3 * paved + 0.3 * grain.tuft.r));
    var surface = Surface(relative, bare.albedo, normalize(rough_form + bare.bumps), bare.roughness, mix(0.008, 0.04, bare.sealed), 0.5 + 0.5 * shape.z, 0.2 * (1.0 - bare.sealed), vec3f(0.0));

    // Shifted by the noise, so that the cells of the server's grid do not show.
    let cell_m = land.ground_cell_m * exp2(ground_level(place_m));
    let stray_m = cell_m * mix(0.5 * grain.tuft.ra, 0.9 * grain.field.ra, ramp(3.0, 12.0, cell_m.x)) * (1.0 - paved);
    let cover = cover_on_slope(position_m + vec3f(stray_m.x, 0.0, stray_m.y), rough_form.z - 0.5 * hollow);
    let aside_m = vec3f(grain.tuft.r + 0.4 * grain.grit.r, 0.0, grain.tuft.a + 0.4 * grain.grit.a) * (0.2 + maps.overhead_texel_m) + vec3f(0.3, 0.0, 0.3);
    let overhead = 0.5 * (open_overhead(relative + aside_m, 1.0) + open_overhead(relative - aside_m.zyx, 1.0));
    // Little grows under eaves and boughs.
    surface.albedo *= mix(vec3f(1.0), vec3f(0.8, 0.55, 0.7), (1.0 - overhead) * (1.0 - bare.sealed));
    let struck = rained_on(relative, form, at.xy, overhead);

    // Water first gathers in the dips, and in the ruts and gutters of a road.
    let dip = saturate(0.5 + 0.75 * grain.field.a * (1.0 - paved) + 0.9 * grain.tuft.r + 0.1 * grain.grit.r - paved * road.w * (0.1 * waves(vec3f(abs(road.y) / 1.75 - 0.5)).x + 0.22 * ramp(-1.0, 0.0, road.x)));
    let is_level = ramp(0.975, 0.996, form.y);
    let open_water = ramp(0.4, 0.6, shares.w);
    let standing_mm = (cover.z + cover.w) * struck;
    let filled = standing_mm / (standing_mm + mix(16.0, 1.3, bare.sealed * bare.sealed));
    let puddle = max(ramp(-0.07, 0.09, 1.06 * filled - 0.05 - dip) * is_level, open_water);
    let frozen = ramp(0.05, 1.0, cover.w * struck);
    surface = wetted(surface, saturate(max(cover.y, frozen) * struck * (1.0 + 0.5 * grain.tuft.r * (1.0 - cover.y)) + puddle), bare.porosity);
    surface.roughness = mix(surface.roughness, 0.5, (1.0 - bare.sealed) * 0.6);
    surface.roughness = mix(surface.roughness, min(surface.roughness, 0.16), frozen);
    // Far off, one pixel holds rock that faces every way.
    surface.roughness = max(surface.roughness, 0.7 * rocky * ramp(0.3, 3.0, pixel_m));
    surface.shine = mix(surface.shine, 0.025, max(puddle, frozen));
    let ripples = (rings(place_m) * ramp(0.06, 0.012, pixel_m) + 0.02 * air.rain * grain.grit.gb) * struck * (1.0 - frozen);
    let swell = open_water * (1.0 - frozen) * min(0.008 * length(air.wind_ms), 0.1) * ramp(0.6, 0.05, pixel_m) * waves(grain.tuft.rar * 3.0 + 0.5 * view.seconds).xy;
    surface.normal = normalize(mix(surface.normal + level(0.25 * ripples * bare.sealed), vec3f(0.0, 1.0, 0.0) + level(ripples + swell + 0.02 * frozen * grain.tuft.gb), puddle));
    surface.roughness = mix(surface.roughness, mix(0.03, 0.1 + 0.1 * grain.tuft.a, frozen), puddle);
    let deep = max(open_water, ramp(20.0, 200.0, standing_mm));
    var depths = vec3f(0.008, 0.018, 0.018);
    if QUALITY > 0u {
        // A pond's bed shows near its shore.
        let offshore = textureSampleLevel(land_surface, clamped, on.uv, on.layer, max(map_blur, log2(22.0 / texel_m))).w;
        depths = mix(depths, vec3f(0.05, 0.075, 0.04), open_water * ramp(1.0, 0.45, offshore + 0.2 * grain.field.r));
    }
    let ice = vec3f(0.2, 0.26, 0.3) * (1.0 + 0.6 * grain.field.r - 0.5 * grain.tuft.a);
    surface.albedo = mix(surface.albedo, mix(depths, ice, frozen), max(deep, 0.2 * frozen * puddle));

    // Snow shows first in the hollows between tufts and stones, and cannot hold on the faces of a crag.
    let perennial_m = ramp(-250.0, 250.0, position_m.y - land.snowline_m + 400.0 * grain.hill.r + 200.0 * hollow) * ramp(0.0, 4.0 * land.seam_m, beyond_terrain_m(place_m));
    let holds = ramp(0.62, 0.76, mix(rough_form.y, normalize(rough_form + bare.bumps).y, 0.8 * rocky) + 0.1 * hollow);
    var track = 0.0;
    if HAS_LOOSE_COVER {
        track = track_at(place_m);
    }
    let snow_m = max(cover.x, perennial_m) * holds * ramp(0.05, 0.7, overhead) * (1.0 - open_water * (1.0 - frozen));
    // A road has kept the day's warmth, and traffic wears the first snow off it.
    let hiding_m = mix(mix(0.03, 0.09, rocky), 0.035, paved) * (1.0 + 1.5 * ramp(0.1, 2.0, pixel_m));
    let lying = max(snow_m * (1.0 - 0.85 * track) - 0.012 * paved, 0.0) / hiding_m;
    let patchy = (1.0 - 0.8 * is_cliff) * (0.6 * grain.grit.r + 0.3 * grain.grit.a + 0.55 * grain.tuft.r + (0.35 + 0.5 * ramp(0.1, 2.0, pixel_m)) * grain.field.r) - 0.3 * hollow;
    let softness = (0.26 + 0.1 * ramp(0.004, 0.1, pixel_m)) * (1.0 - 0.6 * is_cliff);
    var snowed = ramp(-softness, softness, sqrt(lying) - 0.62 - patchy) * saturate(12.0 * lying) * (1.0 - wooded * saturate(1.15 - 0.55 * kept_by_prop(position_m.y, 1.0) + gaps));
    if !HAS_LOOSE_COVER {
        surface = snowed_on(surface, snowed, 1.0, mix(form, rough_form, 0.35));
        return shade(surface, form, terrain_light(position_m).y, 0.0, at.xy);
    }
    // Between patches of snow the ground is sodden.
    surface.albedo *= 1.0 - mix(0.4, 0.65, cover.y) * saturate(200.0 * lying) * (1.0 - rocky) * (1.0 - wooded);
    snowed *= 1.0 - ramp(0.0, 0.15, blades - 0.25 - 11.0 * snow_m);
    // Stones roll off a road's crown, and gather in dips.
    let is_hail = land.hail * ramp(0.04, 0.015, snow_m);
    let hailed = snow_m * (90.0 - 70.0 * ramp(0.1, -0.9, road.x) * paved) * saturate(0.6 - 2.2 * grain.tuft.r);
    let stones = stones_at(place_m, back, hailed);
    let is_stone_seen = is_hail * ramp(0.05, 0.02, pixel_m);
    surface.albedo *= 1.0 - 0.7 * stones.shade * is_stone_seen;
    snowed = mix(mix(snowed, 0.3 * saturate(hailed), is_hail), stones.cover, is_stone_seen);

    let step_m = 0.07 + pixel_m;
    // Toward the light and across it; low quality makes do with the first.
    let ahead = normalize(light.key.xz + vec2f(1e-3, 0.0));
    var snow_slope = -dent_m(snow_m) / step_m * ahead * (track_at(place_m + step_m * ahead) - track);
    if QUALITY > 0u {
        let across = vec2f(-ahead.y, ahead.x);
        snow_slope -= dent_m(snow_m) / step_m * across * (track_at(place_m + step_m * across) - track);
        let held = floor(ground_level(place_m));
        let apart_m = land.ground_cell_m * exp2(held);
        let corner_m = place_m - 0.5 * apart_m;
        let beside_m = vec2f(ground_at_level(corner_m + vec2f(apart_m.x, 0.0), held).x, ground_at_level(corner_m + vec2f(0.0, apart_m.y), held).x);
        snow_slope += (beside_m - ground_at_level(corner_m, held).x) / apart_m * f32(on.layer == 0);
    }
    let thin = ramp(0.15, 0.02, snow_m);
    snow_slope += (0.12 * grain.field.gb + 0.2 * grain.tuft.gb) * (1.0 - 0.45 * paved) + (0.09 + 0.2 * thin + 0.25 * track) * grain.grit.gb;
    let snow_normal = mix(mix(form, rough_form, 0.35) + level(snow_slope) * form.y, stones.normal, is_stone_seen);
    surface = snowed_on(surface, snowed, (1.0 - 0.14 * thin - 0.2 * track) * mix(1.0, 0.3 + 0.55 * saturate(stones.normal.y), is_stone_seen), snow_normal);
    // Under an even sky it is its dips, which see less of that sky, that give snow a shape.
    surface.openness *= 1.0 - snowed * (0.25 * track + saturate(0.08 - 0.25 * grain.tuft.r - 0.2 * grain.field.r - 0.08 * grain.grit.r));
    let blown = saturate(0.5 + 0.9 * grain.grit.r + 0.5 * grain.tuft.a) * ribbons(place_m, blur) * ramp(0.55, 0.8, form.y);
    surface.albedo = mix(surface.albedo, mix(vec3f(1.0), 0.9 * DUST_COLOR, dustiness()), blown);
    surface.openness = mix(surface.openness, 1.1, blown);
    return shade(surface, form, terrain_light(position_m).y, snowed * snow_glint(position_m, relative), at.xy);
}
