// All that the land's maps and the noise say of one spot of ground, before any weather.

#import land
#import noise
#import random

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

struct Spot {
    pixel: vec2f,
    relative: vec3f,
    position_m: vec3f,
    place_m: vec2f,
    // The width of the pixel there, and its logarithm as `noise_at` takes it.
    pixel_m: f32,
    blur: f32,
    // The way along the ground toward the eye, for each metre up.
    back: vec2f,
    // The land's normal, and the same with the roughness that its survey has missed.
    form: vec3f,
    rough_form: vec3f,
    // Noise that is laid on from above would run down a cliff in streaks.
    is_cliff: f32,
    hollow: f32,
    openness: f32,
    // As in `land_surface` and `roads`.
    shares: vec4f,
    road: vec4f,
    paved: f32,
    verge: f32,
    grain: Grain,
}

fn level(slope: vec2f) -> vec3f {
    return vec3f(-slope.x, 0.0, -slope.y);
}

fn spot_at(pixel: vec2f) -> Spot {
    let depth_m = -depth_at(pixel);
    let relative = ray_through(pixel) * depth_m;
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
    let shares = textureSampleLevel(land_surface, clamped, on.uv + 0.6 * grain.tuft.ra / land.map_texels, on.layer, map_blur);

    let road_uv = (place_m - land.roads.xy) * land.roads.z;
    let road = textureSampleLevel(roads, clamped, road_uv, 0.0);
    let off_map = f32(any(abs(road_uv - 0.5) > vec2f(0.49)));
    let paved = max(ramp(0.02 + pixel_m, -0.02 - pixel_m, road.x + 0.06 * grain.tuft.r + 0.04 * grain.grit.r) * (1.0 - off_map), ramp(0.4, 0.6, shares.z) * max(off_map, ramp(2.5, 3.5, road.x)));
    let verge = ramp(0.75, 0.3, road.x + 0.9 * grain.tuft.r + 0.4 * grain.grit.r) * (1.0 - off_map);

    let back = -relative.xz * form.y / max(-dot(relative, form), 0.1 * depth_m);
    return Spot(pixel, relative, position_m, place_m, pixel_m, blur, back, form, rough_form, ramp(0.85, 0.68, form.y), hollow, 0.5 + 0.5 * shape.z, shares, road, paved, verge, grain);
}

// 1 where wheels run on a road, and -1 between.
fn ruts(road: vec4f) -> f32 {
    return waves(vec3f(abs(road.y) / 1.75 - 0.5)).x;
}
