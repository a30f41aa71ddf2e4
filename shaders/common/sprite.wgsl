// A sprite as the compute passes leave it for `sprites.wgsl`, and the light that a particle catches.

#import light

struct Sprite {
    relative: vec3f,
    // Its width in metres, and its turn.
    size_and_turn: u32,
    // Its motion in one exposure, and its shape in the atlas.
    streak_xy: u32,
    streak_z_and_shape: u32,
    // Its radiance and its opacity.
    color_rg: u32,
    color_ba: u32,
}

fn sprite(relative: vec3f, size_m: f32, turn: f32, streak_m: vec3f, shape: f32, unbounded: vec4f) -> Sprite {
    // The most that 16 bits hold.
    let color = min(unbounded, vec4f(6e4));
    let streak = vec2u(pack2x16float(streak_m.xy), pack2x16float(vec2f(streak_m.z, shape)));
    return Sprite(relative, pack2x16float(vec2f(size_m, turn)), streak.x, streak.y, pack2x16float(color.rg), pack2x16float(color.ba));
}

// The radiance of a white particle in the light of the nearest lamps. It scatters most of it onward.
fn lamplit(relative: vec3f) -> vec3f {
    var lux = vec3f(0.0);
    for (var lamp = 0u; lamp < min(opaque(light.lamp_count, relative.x), 3u + 2u * QUALITY); lamp++) {
        lux += lamp_lux(light.lamps[lamp], light.lamps[lamp].relative - relative);
    }
    return 0.7 * lux;
}
