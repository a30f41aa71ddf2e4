// Writes what each pixel shows as a depth, so that the depth test can keep a costly pass to its own pixels.
// `discard` would not do: a software driver runs a shader to its end all the same.

#import view

@group(0) @binding(30) var mirrors: texture_2d<f32>;

// As `Kind` in `screens.rs`.
const GROUND = 0.25;
const PROP = 0.5;
const SKY = 0.75;
const MIRROR = 1.0;

@fragment
fn sort(@builtin(position) at: vec4f) -> @builtin(frag_depth) f32 {
    let depth_m = depth_at(at.xy);
    return select(select(SKY, PROP, depth_m < SKY_M), GROUND, depth_m < 0.0);
}

@fragment
fn find_mirrors(@builtin(position) at: vec4f) -> @builtin(frag_depth) f32 {
    let mirror = textureLoad(mirrors, vec2i(at.xy), 0);
    return select(0.0, MIRROR, mirror.z >= 0.012 && mirror.w <= 0.45);
}
