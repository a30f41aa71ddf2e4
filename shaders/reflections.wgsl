// What wet and icy ground mirrors of the picture, in place of the sky that it was first given.

#import shading

@group(0) @binding(30) var mirrors: texture_2d<f32>;
@group(0) @binding(31) var history: texture_2d<f32>;

fn bounced(ray: vec3f, tilt: vec2f) -> vec3f {
    return reflect(normalize(ray), normalize(vec3f(tilt.x, sqrt(max(1.0 - dot(tilt, tilt), 0.1)), tilt.y)));
}

@fragment
fn mirror_scene(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let mirror = textureLoad(mirrors, vec2i(at.xy), 0);
    let relative = ray_through(at.xy) * abs(depth_at(at.xy));
    let noise = frame_dither(at.xy);
    // A rough mirror is many smooth ones: each pixel of each frame tries another. At low quality the grain would show.
    let tilt = 2.0 * mirror.xy - 1.0;
    var direction = bounced(relative, tilt + spoke(noise) * mirror.w * mirror.w * select(0.9, 0.2, QUALITY == 0u) * fract(11.7 * noise));
    direction.y = max(direction.y, 0.01);

    // A straight line on the screen, along which one over the depth is even.
    let start = view.clip_from_relative * vec4f(relative + vec3f(0.0, 0.03, 0.0), 1.0);
    let way = view.clip_from_relative * vec4f(direction, 0.0);
    let end = start + way * select(20000.0, min(-0.9 * start.w / way.w, 20000.0), way.w < 0.0);
    let first = vec3f(uv_of(start), 1.0 / start.w);
    var line = vec3f(uv_of(end), 1.0 / end.w) - first;
    let room = (step(vec2f(0.0), line.xy) * 0.998 + 0.001 - first.xy) / line.xy;
    line *= saturate(min(abs(room.x), abs(room.y)));

    let steps = f32(7u + 12u * QUALITY);
    var clear = 0.0;
    var blocked = -1.0;
    var halvings = 2u + QUALITY;
    var step_count = fract(3.1 * noise);
    loop {
        step_count += 1.0;
        let share = select(0.5 * (clear + blocked), pow(min(step_count / steps, 1.0), 1.5), blocked < 0.0);
        let point = first + line * share;
        let scene_m = depth_at(point.xy * view.scene_px);
        // Only a little of what lies behind a prop is that prop.
        let behind = 1.0 - abs(scene_m) * point.z;
        let is_hit = behind > 0.0 && scene_m < SKY_M && (behind < 0.5 || blocked >= 0.0);
        halvings -= u32(blocked >= 0.0);
        blocked = select(blocked, share, is_hit);
        clear = select(share, clear, is_hit);
        if halvings == 0u || (blocked < 0.0 && step_count >= steps) {
            break;
        }
    }

    // A ray that meets nothing shows what lies at its far end: a mountain, or a cloud.
    let found = first + line * select(1.0, blocked, blocked >= 0.0);
    let hit = ray_through(found.xy * view.scene_px) * abs(depth_at(found.xy * view.scene_px));
    let uv = uv_of(view.last_clip_from_relative * vec4f(hit, 1.0));
    let from_edge = 0.5 - abs(uv - 0.5);
    let trust = ramp(0.0, 0.04, min(from_edge.x, from_edge.y)) * f32(way.w > 0.0 || blocked >= 0.0) * ramp(0.45, 0.3, mirror.w);
    let seen = textureSampleLevel(history, clamped, uv, 0.0).rgb;
    return vec4f((seen - mirrored_sky(bounced(relative, tilt))) * (mirror.z - 0.002) * trust, 0.0);
}
