// Depth maps of the props: three toward the sun, one along the direction of fall, and one straight down.

#import view

struct Maps {
    // Each gives (u, v, depth), all from 0 to 1.
    sun_near: mat4x4f,
    sun_middle: mat4x4f,
    sun_far: mat4x4f,
    fall: mat4x4f,
    overhead: mat4x4f,
    // Of the three sun maps.
    sun_texel_m: vec3f,
    // The depth that each map spans.
    sun_range_m: f32,
    fall_direction: vec3f,
    fall_range_m: f32,
    overhead_texel_m: f32,
    fall_texel_m: f32,
    texels: f32,
}

@group(0) @binding(12) var<uniform> maps: Maps;
@group(0) @binding(13) var depth_maps: texture_depth_2d_array;
@group(0) @binding(14) var comparing: sampler_comparison;

const FALL_MAP = 3;
const OVERHEAD_MAP = 4;

// 0 at the middle of a map, and 1 at its edge.
fn toward_edge(at: vec3f) -> f32 {
    let away = 2.0 * abs(at - 0.5);
    return max(max(away.x, away.y), away.z);
}

fn is_open(at: vec3f, layer: i32) -> f32 {
    return textureSampleCompareLevel(depth_maps, comparing, at.xy, layer, at.z);
}

// How far a point has gone past the first thing in its way down; less than 0 if it has yet to land.
fn past_landing_m(relative: vec3f) -> f32 {
    let at = (maps.fall * vec4f(relative, 1.0)).xyz;
    let texel = vec2i(clamp(at.xy * maps.texels, vec2f(0.0), vec2f(maps.texels - 1.0)));
    let past_m = (at.z - textureLoad(depth_maps, texel, FALL_MAP, 0)) * maps.fall_range_m;
    return select(past_m, -maps.fall_range_m, toward_edge(at) > 1.0);
}

// The share of the sky straight above a point that nothing higher than `clearance_m` hides.
fn open_overhead(relative: vec3f, clearance_m: f32) -> f32 {
    let at = (maps.overhead * vec4f(relative + vec3f(0.0, clearance_m, 0.0), 1.0)).xyz;
    return max(is_open(at, OVERHEAD_MAP), ramp(0.8, 1.0, toward_edge(at)));
}
