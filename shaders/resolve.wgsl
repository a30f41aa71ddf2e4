// Averages this frame with those before, each of which was shifted by a part of a pixel.

#import view

@group(0) @binding(30) var lit: texture_2d<f32>;
@group(0) @binding(31) var history: texture_2d<f32>;

fn lit_at(pixel: vec2f) -> vec3f {
    return max(textureLoad(lit, vec2i(pixel), 0).rgb, vec3f(0.0));
}

// A bright pixel counts for less, or one glint would outweigh a whole edge.
fn weight(radiance: vec3f) -> f32 {
    return 1.0 / (1.0 + 0.5 * luminance(radiance));
}

fn blend(now: vec3f, then: vec3f, history: f32) -> vec4f {
    let weights = vec2f(1.0 - history, history) * vec2f(weight(now), weight(then));
    return vec4f((now * weights.x + then * weights.y) / (weights.x + weights.y), 1.0);
}

// The history between its pixels. A plain blend of four would blur it a little more in each frame; this is Catmull and
// Rom's cubic without its corners, in five looks.
fn history_at(uv: vec2f) -> vec3f {
    let middle = floor(uv * view.scene_px - 0.5) + 0.5;
    let past = uv * view.scene_px - middle;
    let before = past * (past - 0.5 - 0.5 * past * past);
    let after = 0.5 * past * past * (past - 1.0);
    let between = 1.0 - before - after;
    let at = middle + past * (0.5 + past * (2.0 - 1.5 * past)) / between;
    let sum = between.x * between.y * texel(at)
        + between.y * (before.x * texel(vec2f(middle.x - 1.0, at.y)) + after.x * texel(vec2f(middle.x + 2.0, at.y)))
        + between.x * (before.y * texel(vec2f(at.x, middle.y - 1.0)) + after.y * texel(vec2f(at.x, middle.y + 2.0)));
    return sum.rgb / sum.a;
}

fn texel(pixel: vec2f) -> vec4f {
    return vec4f(textureSampleLevel(history, clamped, pixel / view.scene_px, 0.0).rgb, 1.0);
}

// For a picture in which nothing moves.
@fragment
fn still(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return blend(lit_at(at.xy), textureLoad(history, vec2i(at.xy), 0).rgb, view.history);
}

@fragment
fn moving(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let now = lit_at(at.xy);
    var least = now;
    var most = now;
    var round = vec3f(0.0);
    // An edge moves with the nearer of the things that it parts.
    var nearest_m = abs(depth_at(at.xy));
    for (var corner = 0u; corner < 4u; corner++) {
        let pixel = clamp(at.xy + vec2f(f32(corner & 1u) * 2.0 - 1.0, f32(corner & 2u) - 1.0), vec2f(0.0), view.scene_px - 1.0);
        let beside = lit_at(pixel);
        if QUALITY > 0u || corner % 3u == 0u {
            nearest_m = min(nearest_m, abs(depth_at(pixel)));
        }
        least = min(least, beside);
        most = max(most, beside);
        round += beside;
    }
    let relative = ray_through(at.xy) * nearest_m;
    let last = view.last_clip_from_relative * vec4f(relative, 1.0);
    let uv = uv_of(last) + view.jitter * vec2f(0.5, -0.5);
    var then: vec3f;
    if QUALITY > 0u {
        then = history_at(uv);
    } else {
        // The blur of a plain blend is made up for with some of this frame's contrast.
        let past = fract(uv * view.scene_px - 0.5);
        then = texel(uv * view.scene_px).rgb + 0.3 * dot(past, 1.0 - past) * (now - 0.25 * round);
    }
    // What was there before counts only as far as it is like something that is there now.
    then = clamp(then, least, most);
    // Less is kept while the picture moves, as what comes into view has no history.
    let is_known = last.w > 0.0 && all(uv == saturate(uv));
    return blend(now, then, f32(is_known) * view.history * mix(1.0, 0.88, saturate(distance(uv * view.scene_px, at.xy))));
}
