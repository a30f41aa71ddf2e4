// What a prop leaves in each pixel that shows it, for `prop_light.wgsl`.

#import view

struct Material {
    @location(0) depth_m: f32,
    // sRGB, and the share of the sky that it sees.
    @location(1) color: vec4f,
    @location(2) normal_and_roughness: vec4f,
    // Porosity, glow, 1 for a tree, and 1 for snow or a half for an impostor.
    @location(3) finish: vec4f,
}

// `shade` runs from -0.5 to 0.5: the lighter trees are also the yellower.
fn tinted(color: vec3f, shade: f32) -> vec3f {
    return color * (1.0 + shade * vec3f(0.5, 0.3, 0.1));
}

// A tree takes `share` of its pixels, and its impostor the rest, which it asks for with the same share below 0.
fn is_given_up(share: f32, pixel: vec2f) -> bool {
    return select((frame_dither(pixel) > share), (frame_dither(pixel) <= -share), share < 0.0);
}
