// Footprints and tyre marks, pressed into a map round the camera.

#import land

struct Stretch {
    @location(0) from_m: vec2f,
    @location(1) to_m: vec2f,
    // The distance between left and right, how much of it is left, and 1 for feet.
    @location(2) form: vec3f,
}

struct Pressed {
    @builtin(position) at: vec4f,
    // Along the stretch from its start, and to the right of it.
    @location(0) within_m: vec2f,
    // With the stretch's length.
    @location(1) @interpolate(flat) form: vec4f,
}

const MARGIN_M = 0.3;
const STRIDE_M = 1.4;

@vertex
fn lay(@builtin(vertex_index) corner: u32, stretch: Stretch) -> Pressed {
    let length_m = max(distance(stretch.from_m, stretch.to_m), 0.01);
    let along = (stretch.to_m - stretch.from_m) / length_m;
    let within_m = vec2f(f32(corner & 1u) * (length_m + 2.0 * MARGIN_M) - MARGIN_M, (f32(corner & 2u) - 1.0) * (0.5 * stretch.form.x + MARGIN_M));
    let uv = (stretch.from_m + along * within_m.x + vec2f(-along.y, along.x) * within_m.y - land.tracks.xy) * land.tracks.z;
    return Pressed(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), within_m, vec4f(stretch.form, length_m));
}

@fragment
fn press(pressed: Pressed) -> @location(0) vec4f {
    let along_m = pressed.within_m.x;
    let length_m = pressed.form.w;
    let aside_m = abs(pressed.within_m.y) - 0.5 * pressed.form.x;
    let beyond_m = max(max(-along_m, along_m - length_m), 0.0);
    let rut = ramp(0.24, 0.1, length(vec2f(aside_m, beyond_m))) * (0.93 + 0.07 * cos(TAU * along_m / 0.19));

    // A whole number of strides, so that stretches join without a stumble.
    let stride_m = length_m / max(round(length_m / STRIDE_M), 1.0);
    let from_print_m = (fract(along_m / stride_m + select(0.25, 0.75, pressed.within_m.y > 0.0)) - 0.5) * stride_m;
    let is_within = abs(along_m - from_print_m - 0.5 * length_m) < 0.5 * length_m;
    // The toes turn out, and the heel has scuffed the snow on its way in.
    let sole = ramp(0.1, 0.045, length(vec2f(aside_m - 0.15 * from_print_m, max(abs(from_print_m) - 0.12, 0.0))));
    let scuff = 0.4 * ramp(0.09, 0.02, abs(aside_m + 0.02)) * ramp(-0.6, -0.1, from_print_m) * step(from_print_m, 0.0);
    let foot = max(sole, scuff) * f32(is_within);
    return vec4f(mix(rut, foot, pressed.form.z) * pressed.form.y);
}
