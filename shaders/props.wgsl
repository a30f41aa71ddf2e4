// The shape and material of props and trees, and the snow that lies thick on them.

#import land
#import maps
#import material

@group(0) @binding(1) var<uniform> map_from_relative: mat4x4f;
// A model's own picture, or the built-in patterns.
@group(1) @binding(0) var picture: texture_2d_array<f32>;

// The layer of the patterns that shapes the snow on a bough.
const CLUMPS = 6;

struct Corner {
    @location(0) position_m: vec3f,
    @location(1) normal: vec3f,
    // With the layer of the picture.
    @location(2) uv: vec3f,
    @location(3) color: vec4f,
    // Roughness, porosity, glow, and the alpha below which there is a hole.
    @location(4) finish: vec4f,
}

struct SnowCorner {
    @location(0) position_m: vec3f,
    @location(1) normal: vec3f,
    // Where it goes for each metre of snow, and the depth that its face can hold.
    @location(2) lift: vec4f,
    // Its place on a bough, and the share of the sky that it sees there; 0 if it lies on none.
    @location(3) bough: vec3f,
}

struct Placing {
    @location(5) relative: vec3f,
    // Of its pixels, as a tree gives way to its impostor.
    @location(6) share: f32,
    @location(7) scale: vec3f,
    @location(8) shade: f32,
    // The cosine and sine of its yaw, how far the wind bends it, and 1 for a tree.
    @location(9) turn: vec4f,
}

struct Painted {
    @builtin(position) at: vec4f,
    @location(0) normal: vec3f,
    @location(1) uv: vec3f,
    @location(2) color: vec4f,
    @location(3) @interpolate(flat) finish: vec4f,
    @location(4) @interpolate(flat) share_and_tree: vec2f,
}

fn turned(vector: vec3f, placing: Placing) -> vec3f {
    let turn = placing.turn;
    return vec3f(vector.x * turn.x - vector.z * turn.y, vector.y, vector.x * turn.y + vector.z * turn.x);
}

fn placed(position_m: vec3f, placing: Placing) -> vec3f {
    let offset_m = turned(position_m * placing.scale, placing);
    let bend_m = placing.turn.z * offset_m.y * offset_m.y;
    return placing.relative + offset_m + vec3f(land.downwind.x * bend_m, 0.0, land.downwind.y * bend_m);
}

@vertex
fn in_view(corner: Corner, placing: Placing) -> Painted {
    let at = view.clip_from_relative * vec4f(placed(corner.position_m, placing), 1.0);
    let color = vec4f(tinted(corner.color.rgb, placing.shade), corner.color.a);
    return Painted(at, turned(corner.normal / placing.scale, placing), corner.uv, color, corner.finish, vec2f(placing.share, placing.turn.w));
}

fn material(painted: Painted, texel: vec4f, side: f32) -> Material {
    let finish = vec4f(painted.finish.yz, painted.share_and_tree.y, 0.0);
    let normal = normalize(painted.normal) * side;
    return Material(depth_of_fragment(painted.at), painted.color * vec4f(texel.rgb, 1.0), vec4f(0.5 + 0.5 * normal, painted.finish.x), finish);
}

@fragment
fn paint_solid(painted: Painted) -> Material {
    return material(painted, textureSample(picture, repeating, painted.uv.xy, i32(painted.uv.z + 0.5)), 1.0);
}

@fragment
fn paint(painted: Painted, @builtin(front_facing) is_front: bool) -> Material {
    let texel = textureSample(picture, repeating, painted.uv.xy, i32(painted.uv.z + 0.5));
    if texel.a < painted.finish.w || is_given_up(painted.share_and_tree.x, painted.at.xy) {
        discard;
    }
    return material(painted, texel, select(-1.0, 1.0, is_front || painted.share_and_tree.y > 0.0));
}

struct Capped {
    @builtin(position) at: vec4f,
    @location(0) normal: vec3f,
    @location(1) depth_m: f32,
    @location(2) @interpolate(flat) share_and_tree: vec2f,
    // Its place in the picture of clumps, and how far they have spread; 2 if it lies on no bough.
    @location(3) clumps: vec3f,
    @location(4) @interpolate(flat) outward: vec3f,
    @location(5) openness: f32,
}

@vertex
fn snow_in_view(corner: SnowCorner, placing: Placing) -> Capped {
    let relative = placed(corner.position_m, placing);
    let most_m = min(corner.lift.w * min(placing.scale.x, placing.scale.z), 0.7);
    let open = max(open_overhead(relative, 1.2 + 2.0 * maps.overhead_texel_m), placing.turn.w);
    // The first centimetres are a dusting, which is painted on.
    let fallen_m = max(cover_at(view.eye_m + placing.relative).x - 0.02, 0.0) * open * kept_by_prop(view.eye_m.y + relative.y, placing.turn.w);
    let depth_m = most_m * fallen_m / (0.7 * most_m + fallen_m + 1e-4);
    let at = view.clip_from_relative * vec4f(relative + turned(corner.lift.xyz, placing) * depth_m, 1.0);
    let clumps = vec3f(corner.bough.xy, select(2.0, fallen_m / (fallen_m + 0.04) * (0.42 + 0.25 * corner.bough.z), corner.bough.z > 0.0));
    let outward = turned(normalize(vec3f(corner.position_m.x + 1e-3, 0.0, corner.position_m.z)), placing) * sign(corner.bough.z);
    return Capped(at, turned(corner.normal, placing), depth_m, vec2f(placing.share, placing.turn.w), clumps, outward, select(1.0, 0.1 + 0.8 * corner.bough.z, corner.bough.z > 0.0));
}

@fragment
fn paint_snow(capped: Capped) -> Material {
    let clump = textureSample(picture, repeating, capped.clumps.xy, CLUMPS);
    if capped.depth_m < 0.004 || clump.a + capped.clumps.z < 1.0 || is_given_up(capped.share_and_tree.x, capped.at.xy) {
        discard;
    }
    let normal = capped.normal + cross(capped.outward, vec3f(0.0, 1.0, 0.0)) * (2.0 * clump.r - 1.0) + capped.outward * (2.0 * clump.g - 1.0);
    return Material(depth_of_fragment(capped.at), vec4f(vec3f(1.0), capped.openness * mix(1.0, 0.45 + 0.7 * clump.a, length(capped.outward))), vec4f(0.5 + 0.5 * normalize(normal), 1.0), vec4f(0.0, 0.0, capped.share_and_tree.y, 1.0));
}

struct Cast {
    @builtin(position) at: vec4f,
    @location(0) uv: vec3f,
    @location(1) @interpolate(flat) cutoff: f32,
}

@vertex
fn in_map(corner: Corner, placing: Placing) -> Cast {
    var at = map_from_relative * vec4f(placed(corner.position_m, placing), 1.0);
    // What lies before the map's near plane still stands in the way.
    at.z = max(at.z, 0.0);
    return Cast(at, corner.uv, corner.finish.w);
}

@fragment
fn cut_holes(shape: Cast) {
    if textureSample(picture, repeating, shape.uv.xy, i32(shape.uv.z + 0.5)).a < shape.cutoff {
        discard;
    }
}
