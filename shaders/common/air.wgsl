// Haze, fog and dust. Each is even below a height, and thins out above it.

#import light

struct Air {
    // For haze, fog and dust in turn.
    extinction_per_m: vec3f,
    // The share of the haze that the clear sky does not already show.
    murk: f32,
    even_below_m: vec3f,
    // Of what is falling at the camera.
    precipitation_per_m: f32,
    thinning_m: vec3f,
    // How deep in fog or dust the camera is, from 0 to 1.
    buried: f32,
    fog_color: vec3f,
    // Rain at the camera, from 0 to 1.
    rain: f32,
    // How far the wind has carried its eddies.
    blown_m: vec3f,
    // Of gusts of snow or dust along the ground.
    gusts_per_m: f32,
    wind_ms: vec3f,
    ground_m: f32,
}

@group(0) @binding(7) var<uniform> air: Air;

const DUST_COLOR = vec3f(0.72, 0.5, 0.28);

// 1 if what the wind lifts is dust, and 0 if it is snow.
fn lifted_dust() -> f32 {
    return saturate(14.0 * air.extinction_per_m.z / (air.gusts_per_m + 1e-9));
}

// 1 in dust thick enough to colour all things.
fn dustiness() -> f32 {
    return ramp(0.0, 0.002, air.extinction_per_m.z);
}

// The optical depth of haze, fog and dust along a straight path between two heights.
fn optical_depths(from_m: f32, to_m: f32, length_m: f32, raised_m: vec3f) -> vec3f {
    // A level path would give 0/0.
    let rise_m = max(abs(to_m - from_m), 0.5);
    let low_m = min(from_m, to_m) - air.even_below_m - raised_m;
    let high_m = low_m + rise_m;
    let even_m = min(high_m, vec3f(0.0)) - min(low_m, vec3f(0.0));
    let thin = exp(-max(low_m, vec3f(0.0)) / air.thinning_m) - exp(-max(high_m, vec3f(0.0)) / air.thinning_m);
    return air.extinction_per_m * (even_m + air.thinning_m * thin) * (length_m / rise_m);
}

// The share of the key light that comes straight through the air above a height.
fn beam_through_air(height_m: f32) -> f32 {
    let over_m = air.even_below_m - height_m;
    let column_m = max(over_m, vec3f(0.0)) + air.thinning_m * exp(min(over_m, vec3f(0.0)) / air.thinning_m);
    // Drops and dust scatter much of what they stop only a little aside.
    return exp(-dot(air.extinction_per_m * column_m, vec3f(0.6 * air.murk, 0.5, 0.8)) / max(light.key.y, 0.12));
}

// The radiance of deep fog or dust, seen from within at a cosine from the key light, for each lux of that.
fn glow_within(toward_key: f32) -> f32 {
    return max(light.key.y, 0.15) * (0.11 + 0.03 * phase(toward_key, 0.55));
}
