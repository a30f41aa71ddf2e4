// Baked noise: rough hills in r, their slopes in g and b, and rounded cells in a.

#import view

@group(0) @binding(4) var noise: texture_2d<f32>;
// Heaped billows in r, and finer ones in g.
@group(0) @binding(19) var billows: texture_3d<f32>;

const NOISE_TEXELS = 512.0;

// The noise laid out in squares of `tile_m`, about 0, blurred to a pixel that is 2^`blur` metres wide.
fn noise_at(place_m: vec2f, tile_m: f32, blur: f32) -> vec4f {
    return 2.0 * textureSampleLevel(noise, repeating, place_m / tile_m, blur + log2(NOISE_TEXELS / tile_m)) - 1.0;
}
