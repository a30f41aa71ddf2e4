// Far trees, each a quad that faces the eye or the light and wears a picture of the tree from about that height.

#import material

@group(0) @binding(1) var<uniform> map_from_relative: mat4x4f;
// As `impostor.rs` draws them.
@group(0) @binding(30) var colors: texture_2d_array<f32>;
@group(0) @binding(31) var forms: texture_2d_array<f32>;

const RISES = 7;
const FIRST_RISE = -0.5;
const RISE_STEP = 0.25;
const TEXELS = 128.0;

struct Card {
    @location(0) middle_relative: vec3f,
    @location(1) share: f32,
    // The radius and half the height of the cylinder round the tree, and its own number from 0 to 1.
    @location(2) form: vec3f,
}

struct Stood {
    @builtin(position) at: vec4f,
    @location(0) uv: vec2f,
    // Its layer, how blurred it is, -1 if it is mirrored, and its half-depth.
    @location(1) @interpolate(flat) picture: vec4f,
    @location(2) @interpolate(flat) toward: vec3f,
    @location(3) @interpolate(flat) share_and_shade: vec2f,
}

// `at` is still relative to the eye. A pixel is `pixel_m` wide there.
fn stood(card: Card, number: u32, toward: vec3f, pixel_m: f32) -> Stood {
    let right = normalize(vec3f(toward.z + 1e-4, 0.0, -toward.x));
    let slant = vec2f(length(toward.xz), abs(toward.y));
    let half_m = vec3f(card.form.x, dot(card.form.yx, slant), dot(card.form.xy, slant));
    let corner = vec2f(f32(number & 1u) * 2.0 - 1.0, f32(number & 2u) - 1.0);
    let relative = card.middle_relative + right * corner.x * half_m.x + cross(toward, right) * corner.y * half_m.y;
    let own = fract(card.form.z * vec3f(7.0, 13.0, 29.0));
    // Each tree changes its picture at its own angle, so that no line of change sweeps through a forest.
    let rise = clamp(floor((toward.y - FIRST_RISE) / RISE_STEP + 0.3 + 0.4 * own.x), 0.0, f32(RISES - 1));
    let mirror = select(-1.0, 1.0, own.y < 0.5);
    let blur = log2(0.5 * TEXELS * pixel_m / sqrt(half_m.x * half_m.y)) - 0.5;
    let picture = vec4f(rise + select(0.0, f32(RISES), own.z < 0.5), blur, mirror, half_m.z);
    return Stood(vec4f(relative, 1.0), 0.5 + 0.5 * corner * vec2f(mirror, 1.0), picture, toward, vec2f(card.share, card.form.z - 0.5));
}

@vertex
fn in_view(@builtin(vertex_index) number: u32, card: Card) -> Stood {
    let pixel_m = length(card.middle_relative) * pixel_rad();
    var corner = stood(card, number, -normalize(card.middle_relative), pixel_m);
    corner.at = view.clip_from_relative * corner.at;
    return corner;
}

@fragment
fn paint(card: Stood) -> Material {
    let color = textureSampleLevel(colors, clamped, card.uv, i32(card.picture.x), card.picture.y);
    if color.a < 0.3 + 0.3 * frame_dither(card.at.yx) || is_given_up(card.share_and_shade.x, card.at.xy) {
        discard;
    }
    let form = textureSampleLevel(forms, clamped, card.uv, i32(card.picture.x), card.picture.y) / color.a;
    let seen = 2.0 * form.xyz - 1.0;
    let right = normalize(vec3f(card.toward.z + 1e-4, 0.0, -card.toward.x));
    let normal = right * seen.x * card.picture.z + cross(card.toward, right) * seen.y + card.toward * sqrt(max(1.0 - dot(seen.xy, seen.xy), 0.01));
    let depth_m = max(depth_of_fragment(card.at) + seen.z * card.picture.w * dot(card.toward, view.forward), 0.1);
    return Material(depth_m, vec4f(tinted(color.rgb / color.a, card.share_and_shade.y), form.w), vec4f(0.5 + 0.5 * normal, 0.85), vec4f(0.4, 0.0, 1.0, 0.5));
}

@vertex
fn in_map(@builtin(vertex_index) number: u32, card: Card) -> Stood {
    let rows = transpose(map_from_relative);
    var corner = stood(card, number, -normalize(rows[2].xyz), 1.5e-3 / length(rows[0].xyz));
    corner.at = map_from_relative * corner.at;
    // What lies before the map's near plane still stands in the way.
    corner.at.z = max(corner.at.z, 0.0);
    corner.picture.w *= length(rows[2].xyz);
    return corner;
}

@fragment
fn cut_out(card: Stood) -> @builtin(frag_depth) f32 {
    let covered = textureSampleLevel(colors, clamped, card.uv, i32(card.picture.x), card.picture.y).a;
    if covered < 0.4 {
        discard;
    }
    let nearness = 2.0 * textureSampleLevel(forms, clamped, card.uv, i32(card.picture.x), card.picture.y).z / covered - 1.0;
    // Set back a little, as the tree that it shades is not quite the one that it shows.
    return saturate(card.at.z - (nearness - 0.2) * card.picture.w);
}
