// Near particles, effects, lightning and the halos of lamps, as quads that face the eye and stretch with their motion.

#import sprite

@group(0) @binding(30) var atlas: texture_2d<f32>;
@group(0) @binding(31) var<storage> sprites: array<Sprite>;

const ATLAS_TILES = vec2f(8.0, 4.0);
const TILE_TEXELS = 64.0;
// Flames hide part of what is behind them, or they would add up to white; later shapes hide nothing.
const FIRST_FLAME = 24.0;
const FIRST_GLOWING = 29.0;
// A thinner quad would fall between pixels, so it is drawn this wide, and fainter.
const THINNEST_PX = 2.2;

struct Unpacked {
    relative: vec3f,
    size_and_turn: vec2f,
    streak_and_shape: vec4f,
    // Its radiance and its opacity.
    color: vec4f,
}

fn unpacked(packed: Sprite) -> Unpacked {
    let streak_and_shape = vec4f(unpack2x16float(packed.streak_xy), unpack2x16float(packed.streak_z_and_shape));
    let color = vec4f(unpack2x16float(packed.color_rg), unpack2x16float(packed.color_ba));
    return Unpacked(packed.relative, unpack2x16float(packed.size_and_turn), streak_and_shape, color);
}

struct Quad {
    @builtin(position) at: vec4f,
    @location(0) @interpolate(linear) uv: vec2f,
    @location(1) @interpolate(flat) color: vec4f,
    // Its depth, one over the distance in which it fades into what is behind it, and how blurred it is.
    @location(2) @interpolate(flat) depth: vec3f,
}

@vertex
fn stand(@builtin(vertex_index) number: u32) -> Quad {
    let sprite = unpacked(sprites[number >> 2u]);
    let to_view = transpose(mat3x3f(view.right, view.up, view.forward));
    let in_view = to_view * sprite.relative;
    let motion = to_view * sprite.streak_and_shape.xyz;
    let depth_m = max(in_view.z, 0.05);
    let px_per_m = view.focal_px / depth_m;
    let streak_px = (motion.xy - in_view.xy * motion.z / depth_m) * px_per_m;
    let size_px = sprite.size_and_turn.x * px_per_m;
    let length_px = length(streak_px);
    let drawn_px = max(vec2f(size_px, size_px + length_px), vec2f(THINNEST_PX));

    let corner = vec2f(f32(number & 1u) - 0.5, 0.5 * f32(number & 2u) - 0.5);
    let along = select(vec2f(0.0, 1.0), streak_px / length_px, length_px > 1e-3);
    let at_px = in_view.xy * px_per_m + vec2f(along.y, -along.x) * corner.x * drawn_px.x + along * corner.y * drawn_px.y;
    // Every shape lies within the circle of its tile, so the picture can turn within the quad.
    let turn = vec2f(cos(TAU * sprite.size_and_turn.y), sin(TAU * sprite.size_and_turn.y));
    let within = vec2f(corner.x * turn.x - corner.y * turn.y, -corner.x * turn.y - corner.y * turn.x);
    let shape = sprite.streak_and_shape.w;
    let tile = vec2f(shape % ATLAS_TILES.x, floor(shape / ATLAS_TILES.x));

    // Its light is spread over all that it sweeps.
    let opacity = min(sprite.color.a * size_px * size_px / (drawn_px.x * drawn_px.y), 1.0) * f32(in_view.z > 0.05);
    var quad: Quad;
    quad.at = vec4f(2.0 * at_px / view.output_px, 0.5, 1.0) * f32(opacity > 0.004);
    quad.uv = (tile + 0.5 + within / sqrt(2.0)) / ATLAS_TILES;
    quad.color = opacity * vec4f(tone(sprite.color.rgb), select(0.7 * f32(shape < FIRST_GLOWING), 1.0, shape < FIRST_FLAME));
    quad.depth = vec3f(in_view.z, 1.0 / (0.03 + 0.4 * sprite.size_and_turn.x), clamp(log2(0.5 * TILE_TEXELS / drawn_px.x), 0.0, 3.0));
    return quad;
}

@fragment
fn paint(quad: Quad) -> @location(0) vec4f {
    let scene_m = abs(depth_at(quad.at.xy / view.output_px * view.scene_px));
    let shape = textureSampleLevel(atlas, clamped, quad.uv, quad.depth.z);
    // The green channel shades the shape: the lumps of a puff, the facets of a stone.
    return quad.color * vec4f(vec3f(shape.g), 1.0) * (shape.r * saturate((scene_m - quad.depth.x) * quad.depth.y + 0.3));
}
