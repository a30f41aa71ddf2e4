// The ground's shape. Its colour comes later, in `ground.wgsl`, once for each pixel that shows it.

#import land
#import maps

@group(0) @binding(1) var<uniform> map_from_relative: mat4x4f;

struct Corner {
    @location(0) position_m: vec3f,
    // The corner of the next coarser mesh that it slides onto, and the distance at which it has.
    @location(1) coarser_m: vec3f,
    @location(2) range_m: f32,
}

fn raised(corner: Corner) -> vec3f {
    let distance_m = length(vec3f(corner.position_m.xz - view.eye_m.xz, land.eye_height_m));
    let bare_m = mix(corner.position_m, corner.coarser_m, saturate((distance_m / corner.range_m - 0.76) / 0.22));
    let relative = bare_m - view.eye_m;
    let cover = cover_at(bare_m);
    let snow_m = cover.x * snow_share(relative);
    return relative + vec3f(0.0, snow_m - dent_m(snow_m) * track_at(bare_m.xz) + 0.001 * (cover.z + cover.w), 0.0);
}

// Snow thins toward what stands over it, in a slope that a coarse mesh can follow.
fn snow_share(relative: vec3f) -> f32 {
    let aside_m = vec3f(0.3 + maps.overhead_texel_m, 0.0, 0.0);
    let open = vec4f(
        open_overhead(relative + aside_m, 1.2),
        open_overhead(relative - aside_m, 1.2),
        open_overhead(relative + aside_m.yzx, 1.2),
        open_overhead(relative - aside_m.yzx, 1.2),
    );
    return ramp(0.0, 1.0, dot(open, vec4f(0.25)));
}

@vertex
fn in_view(corner: Corner) -> @builtin(position) vec4f {
    return view.clip_from_relative * vec4f(raised(corner), 1.0);
}

@vertex
fn in_map(corner: Corner) -> @builtin(position) vec4f {
    return map_from_relative * vec4f(raised(corner), 1.0);
}

@fragment
fn mark(@builtin(position) at: vec4f) -> @location(0) f32 {
    return -depth_of_fragment(at);
}
