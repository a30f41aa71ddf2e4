// The camera. Positions called `relative` are in metres from the eye, which keeps them precise far from the origin.

struct View {
    clip_from_relative: mat4x4f,
    last_clip_from_relative: mat4x4f,
    right: vec3f,
    // In pixels of the output.
    focal_px: f32,
    up: vec3f,
    // The animation clock, wrapped at LOOP_S.
    seconds: f32,
    forward: vec3f,
    // Moves each frame, so that noise averages out.
    noise_turn: f32,
    eye_m: vec3f,
    // The weight of earlier frames in this one.
    history: f32,
    tan_half: vec2f,
    jitter: vec2f,
    scene_px: vec2f,
    output_px: vec2f,
}

// Binding 1 is kept for a pass's own uniform: Mesa 22's software driver crashes if a branch starts from a uniform
// that is the fourth or later.
@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(18) var clamped: sampler;
@group(0) @binding(2) var repeating: sampler;
// Depth along `forward`: negative on the ground, positive on props, and SKY_M in the sky.
@group(0) @binding(3) var scene_depth: texture_2d<f32>;

// 0 is low, 1 medium and 2 high.
override QUALITY: u32 = 2;
// The depth at which a pass over the whole screen is drawn, for the depth test to choose its pixels.
override SCREEN_DEPTH = 0.0;

const PI = 3.14159265;
const TAU = 6.2831853;
const NEAR_M = 0.1;
const SKY_M = 1e6;
// Whatever moves with `view.seconds` must repeat in this time.
const LOOP_S = 256.0;

// The ray through a pixel of the scene, one metre long along `forward`.
fn ray_through(pixel: vec2f) -> vec3f {
    let across = (vec2f(2.0, -2.0) * pixel / view.scene_px + vec2f(-1.0, 1.0) - view.jitter) * view.tan_half;
    return view.forward + across.x * view.right + across.y * view.up;
}

// The angle that a pixel of the scene spans.
fn pixel_rad() -> f32 {
    return view.output_px.y / (view.scene_px.y * view.focal_px);
}

fn uv_of(clip: vec4f) -> vec2f {
    return clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5;
}

// The depth of a fragment along `forward`. Its w would not do: Direct3D gives the inverse of what the others give.
fn depth_of_fragment(at: vec4f) -> f32 {
    return NEAR_M / at.z;
}

fn depth_at(pixel: vec2f) -> f32 {
    return textureLoad(scene_depth, vec2i(pixel), 0).r;
}

// Noise that is spread evenly over any few neighbouring pixels (Jimenez's interleaved gradient).
fn dither(pixel: vec2f) -> f32 {
    return fract(52.9829189 * fract(dot(pixel, vec2f(0.06711056, 0.00583715))));
}

fn frame_dither(pixel: vec2f) -> f32 {
    return fract(dither(pixel) + view.noise_turn);
}

// Like the built-in smoothstep, but the two ends may come in either order.
fn ramp(zero: f32, one: f32, value: f32) -> f32 {
    let share = saturate((value - zero) / (one - zero));
    return share * share * (3.0 - 2.0 * share);
}

// `count`, in a form that seems to vary. Mesa's software driver would otherwise compile the shader anew at each use, to
// unroll the loop that it bounds.
fn opaque(count: u32, place: f32) -> u32 {
    return select(count, 0u, place > 1e30);
}

fn luminance(color: vec3f) -> f32 {
    return dot(color, vec3f(0.2126, 0.7152, 0.0722));
}

fn screen_corner(corner: u32) -> vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner & 2u) * 2.0 - 1.0, SCREEN_DEPTH, 1.0);
}

@vertex
fn whole_screen(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return screen_corner(corner);
}
