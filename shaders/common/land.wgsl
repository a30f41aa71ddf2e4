// The land's own maps, each in two layers (the terrain, and the surround), and what lies on the ground.

#import view

struct Land {
    terrain_half_m: vec2f,
    surround_half_m: vec2f,
    ground_cell_m: vec2f,
    ground_points: vec2f,
    // Round which the viewer holds tiles.
    focus_m: vec2f,
    top_level: f32,
    seam_m: f32,
    // The heights that the rows of mean cover span.
    lowest_m: f32,
    relief_m: f32,
    // Where grass gives out, and where snow lies all year.
    treeline_m: f32,
    snowline_m: f32,
    // The corner (x, z) of each map that follows the camera, and one over its width.
    roads: vec3f,
    // The terrain's cell: detail below it must be invented.
    survey_m: f32,
    tracks: vec3f,
    // 0 in summer, 1 in winter.
    dormancy: f32,
    downwind: vec2f,
    eye_height_m: f32,
    map_texels: f32,
    // The height below which it is too warm for snow to stay on boughs.
    shed_below_m: f32,
    // 1 if a thin cover is of hailstones.
    hail: f32,
}

@group(0) @binding(8) var<uniform> land: Land;
// Snow depth, wetness, water and ice: a layer for each level of tiles, and last their means by height and aspect.
@group(0) @binding(9) var ground: texture_2d_array<f32>;
// The height below which the terrain shades, the distance to what does, the light on the ground, and the ground's height.
@group(0) @binding(10) var terrain_shadow: texture_2d_array<f32>;
@group(0) @binding(11) var tracks: texture_2d<f32>;

const WINDOW_CELLS = 256.0;

struct Mapped {
    uv: vec2f,
    layer: i32,
    half_m: f32,
}

fn beyond_terrain_m(place_m: vec2f) -> f32 {
    let beyond_m = abs(place_m) - land.terrain_half_m;
    return max(beyond_m.x, beyond_m.y);
}

fn mapped(place_m: vec2f) -> Mapped {
    let is_outside = beyond_terrain_m(place_m) > 0.0;
    let half_m = select(land.terrain_half_m, land.surround_half_m, is_outside);
    return Mapped(0.5 + 0.5 * place_m / half_m, i32(is_outside), max(half_m.x, half_m.y));
}

fn ground_point(place_m: vec2f) -> vec2f {
    return clamp(place_m / land.ground_cell_m + 0.5 * (land.ground_points - 1.0), vec2f(0.0), land.ground_points - 1.0);
}

// Which level serves a place: the whole part, with the fraction telling how near the next is.
fn ground_level(place_m: vec2f) -> f32 {
    let point = ground_point(place_m);
    let away = max(abs(point - ground_point(view.eye_m.xz)) / 76.0, abs(point - ground_point(land.focus_m)) / 93.0);
    return clamp(log2(max(away.x, away.y) + 1e-3) + 1.0, 0.0, land.top_level);
}

fn ground_uv(place_m: vec2f, level: f32) -> vec2f {
    let per_point = exp2(-level);
    return clamp((ground_point(place_m) + 0.5) * per_point, vec2f(0.5), ceil(land.ground_points * per_point - 1e-3) - 0.5) / WINDOW_CELLS;
}

fn ground_at_level(place_m: vec2f, level: f32) -> vec4f {
    return textureSampleLevel(ground, repeating, ground_uv(place_m, level), i32(level), 0.0);
}

// Snow depth in metres, wetness, and water and ice in millimetres.
fn cover_at(position_m: vec3f) -> vec4f {
    return cover_on_slope(position_m, 0.0);
}

// The same where the southward part of the ground's normal is known.
fn cover_on_slope(position_m: vec3f, southward: f32) -> vec4f {
    let outside = ramp(0.0, land.seam_m, beyond_terrain_m(position_m.xz));
    let exact = select(ground_level(position_m.xz), land.top_level, outside > 0.0);
    let level = floor(exact);
    // Beyond the terrain, the ground is as it is on average within, at that height and facing that way.
    let by_height = vec2f((0.5 + 15.0 * saturate((position_m.y - land.lowest_m) / land.relief_m)), 1.5 + clamp(southward / 0.4, -1.0, 1.0)) / WINDOW_CELLS;
    let next_uv = select(ground_uv(position_m.xz, level + 1.0), by_height, level >= land.top_level);
    let next = textureSampleLevel(ground, repeating, next_uv, i32(level) + 1, 0.0);
    return mix(ground_at_level(position_m.xz, level), next, max(ramp(0.5, 1.0, exact - level), outside));
}

fn kept_by_prop(height_m: f32, is_tree: f32) -> f32 {
    return 1.0 - is_tree * ramp(300.0, -300.0, height_m - land.shed_below_m);
}

// How far into the snow tracks have pressed, from 0 to 1.
fn track_at(place_m: vec2f) -> f32 {
    let uv = (place_m - land.tracks.xy) * land.tracks.z;
    let away = abs(place_m - view.eye_m.xz) * land.tracks.z;
    return textureSampleLevel(tracks, clamped, uv, 0.0).r * ramp(0.43, 0.3, max(away.x, away.y));
}

// The depth of a full track in snow of some depth.
fn dent_m(snow_m: f32) -> f32 {
    return min(0.8 * snow_m, 0.16);
}

// The share of the key light that the terrain lets through to a point above it.
fn terrain_light(position_m: vec3f) -> vec2f {
    let at = mapped(position_m.xz);
    let shadow = textureSampleLevel(terrain_shadow, clamped, at.uv, at.layer, 0.0);
    let blur_m = 0.002 * at.half_m + 0.012 * shadow.g;
    // The second number is for the ground itself, which a far mesh may miss by metres.
    return vec2f(ramp(-blur_m, blur_m, position_m.y - land.lowest_m - shadow.r + 0.5 * blur_m), shadow.b);
}

// As coarse as the map of shadows.
fn terrain_height_m(place_m: vec2f) -> f32 {
    let at = mapped(place_m);
    return land.lowest_m + textureSampleLevel(terrain_shadow, clamped, at.uv, at.layer, 0.0).a;
}
