// From light to the display.

#import light

@group(0) @binding(30) var picture: texture_2d<f32>;

@fragment
fn develop(@builtin(position) at: vec4f) -> @location(0) vec4f {
    // A step of noise hides the steps of eight bits.
    return vec4f(tone(textureLoad(picture, vec2i(at.xy), 0).rgb) + (dither(at.xy) - 0.5) / 255.0, 1.0);
}

struct Stretched {
    @builtin(position) at: vec4f,
    @location(0) @interpolate(linear) uv: vec2f,
}

@vertex
fn stretch(@builtin(vertex_index) corner: u32) -> Stretched {
    return Stretched(screen_corner(corner), uv_of(screen_corner(corner)));
}

@fragment
fn enlarge(stretched: Stretched) -> @location(0) vec4f {
    return textureSampleLevel(picture, clamped, stretched.uv, 0.0);
}
