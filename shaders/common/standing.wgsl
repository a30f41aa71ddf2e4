// What stands on the ground, too small or too far off for a mesh: blades, far trees and hailstones. Each is looked
// for along the last stretch of the line of sight, so that it stands upright and hides what is behind it.

#import random
#import view

// The height of a cone, its slopes, and a number of its own.
@group(0) @binding(21) var cones: texture_2d<f32>;

struct Standing {
    // The share of the pixel that it covers.
    cover: f32,
    // Where it was met, from 0 at the ground to 1 at the top.
    height: f32,
    normal: vec3f,
    shade: f32,
}

// `back` is the way along the ground toward the eye, for each metre up. `crowding` of the cones are there.
fn cones_at(place_m: vec2f, back: vec2f, apart_m: f32, height_m: f32, crowding: f32, pixel_m: f32, pixel: vec2f) -> Standing {
    let layers = 3.0 * f32(QUALITY) + 1.0;
    let mip = clamp(log2(8.0 * pixel_m / apart_m) - 1.0, 0.0, 1.0);
    var cover = 0.0;
    var sum = vec4f(0.0);
    for (var layer = 0.0; layer < layers; layer += 1.0) {
        let height = 1.0 - (layer + frame_dither(pixel)) / layers;
        let cone = textureSampleLevel(cones, repeating, (place_m + back * height * height_m) / (32.0 * apart_m), mip);
        let taken = (1.0 - cover) * ramp(-0.06, 0.06, cone.r - 0.1 - 0.8 * height) * ramp(0.1, -0.1, cone.a - 1.2 * crowding + 0.1);
        sum += taken * vec4f(height, cone.gba);
        cover += taken;
    }
    let mean = sum / max(cover, 1e-3);
    return Standing(cover, mean.x, normalize(vec3f(1.0 - 2.0 * mean.y, 0.6, 1.0 - 2.0 * mean.z)), mean.w);
}

// Balls in `crowding` of the cells of a fine grid. The shade is that which they lay on the ground.
fn stones_at(place_m: vec2f, back: vec2f, crowding: f32) -> Standing {
    const CELL_M = 0.05;
    let way = normalize(vec3f(back.x, 1.0, back.y));
    var stones = Standing(0.0, 0.0, vec3f(0.0, 1.0, 0.0), 0.0);
    for (var look = 0u; look <= 2u * QUALITY; look++) {
        let cell = floor((place_m + back * 0.0055 * f32(look)) / CELL_M);
        let stone = units(hash_cell(vec3i(vec2i(cell), 0)));
        let radius_m = mix(0.006, 0.014, fract(29.0 * stone.x) * fract(13.0 * stone.y)) * step(stone.z, crowding);
        let to_foot_m = (cell + 0.25 + 0.5 * stone.xy) * CELL_M - place_m;
        let to_centre_m = vec3f(to_foot_m.x, radius_m, to_foot_m.y);
        let aside = (way * dot(to_centre_m, way) - to_centre_m) / (radius_m + 1e-6);
        if dot(aside, aside) < 1.0 {
            stones.cover = 1.0;
            stones.normal = aside + way * sqrt(1.0 - dot(aside, aside));
        }
        stones.shade = max(stones.shade, ramp(2.0 * radius_m + 1e-6, 0.0, length(to_foot_m)));
    }
    return stones;
}
