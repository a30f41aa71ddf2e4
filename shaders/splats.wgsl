// Lays the far particles' coverage over the picture.

#import light

struct Tints {
    // Of a particle in the light of the sky, and for each unit of lamplight.
    radiance: vec4f,
    lamplight: vec4f,
}

@group(0) @binding(1) var<uniform> tints: Tints;
@group(0) @binding(31) var splatted: texture_2d<u32>;

override HAS_LAMPS = true;

// Lamplight over itself plus this rises about as the tone curve does.
const KNEE = 0.55;

// The tone curve is costly, so it is taken at the corners, for no lamplight, some and much.
struct Toned {
    @builtin(position) at: vec4f,
    @location(0) @interpolate(flat) dark: vec3f,
    @location(1) @interpolate(flat) to_middle: vec3f,
    @location(2) @interpolate(flat) to_bright: vec3f,
}

@vertex
fn tone_tints(@builtin(vertex_index) corner: u32) -> Toned {
    let dark = tone(tints.radiance.rgb);
    let middle = tone(tints.radiance.rgb + tints.lamplight.rgb * 0.25 * KNEE);
    let bright = tone(tints.radiance.rgb + tints.lamplight.rgb * 8.0 * KNEE);
    return Toned(screen_corner(corner), dark, middle - dark, bright - middle);
}

@fragment
fn lay_splats(toned: Toned) -> @location(0) vec4f {
    let word = textureLoad(splatted, vec2i(toned.at.xy), 0).r;
    let coverage = f32(i32(word & 0xffffu)) / 256.0;
    if !HAS_LAMPS {
        return min(coverage, 1.0) * vec4f(toned.dark, 1.0);
    }
    let lamplight = f32(i32(word >> 16u)) / 16.0;
    let lit = lamplight / (lamplight + KNEE * max(coverage, 0.01));
    let color = toned.dark + toned.to_middle * min(5.0 * lit, 1.0) + toned.to_bright * max(1.25 * lit - 0.25, 0.0);
    return min(coverage, 1.0) * vec4f(color, 1.0);
}
