// Where the clouds are. All their maps lie in a frame that the wind carries.

#import view

struct Clouds {
    // For the older and the newer ring: how far the eye has moved through the clouds since, and its layer.
    older_shift_m: vec3f,
    older_layer: i32,
    newer_shift_m: vec3f,
    newer_layer: i32,
    // The eye's place in the carried frame.
    eye_m: vec3f,
    // From the older ring to the newer.
    blend: f32,
    // The corner of the shadow map, from the eye, and one over its width.
    shadow: vec3f,
    base_m: f32,
    top_m: f32,
    // 1 if any clouds were drawn.
    has_any: f32,
    // The share of the beam that cirrus lets through.
    through_cirrus: f32,
}

@group(0) @binding(15) var<uniform> clouds: Clouds;
// For each ring: depth into cloud, extinction by precipitation, depth into a storm tower, and flatness.
@group(0) @binding(16) var weather_map: texture_2d_array<f32>;
@group(0) @binding(17) var cloud_shadow: texture_2d<f32>;

const WEATHER_PERIOD_M = 64000.0;
// Nearer clouds are marched in every frame, and further ones come from the ring.
const NEAR_CLOUDS_M = 900.0;

fn weather_at(carried_m: vec2f, layer: i32) -> vec4f {
    return textureSampleLevel(weather_map, repeating, carried_m / WEATHER_PERIOD_M + 0.5 / 256.0, layer, 0.0);
}

// The share of the key light that the clouds let through to a point.
fn cloud_light(relative: vec3f, key: vec3f, overcast: f32) -> f32 {
    let height_m = view.eye_m.y + relative.y;
    let at_base_m = relative.xz + key.xz * ((clouds.base_m - height_m) / max(key.y, 0.08));
    let uv = (at_base_m - clouds.shadow.xy) * clouds.shadow.z;
    let away = abs(uv - 0.5);
    // Beyond the map, and in a light so low that it would draw stripes, the clouds are taken as even.
    let through = mix(textureSampleLevel(cloud_shadow, clamped, uv, 0.0).r, 1.0 - overcast, max(ramp(0.42, 0.5, max(away.x, away.y)), ramp(0.2, 0.08, key.y)));
    return clouds.through_cirrus * mix(through, 1.0, ramp(clouds.base_m + 200.0, clouds.top_m, height_m));
}

// The ring's rows crowd toward the horizon, where most of the clouds are seen.
fn ring_uv(direction: vec3f) -> vec2f {
    let rise = atan2(direction.y, length(direction.xz)) * (2.0 / PI);
    return vec2f(atan2(direction.x, -direction.z) / TAU, clamp(0.5 - 0.9 * rise / (0.8 + abs(rise)), 0.002, 0.998));
}

fn ring_direction(uv: vec2f) -> vec3f {
    let warped = 0.5 - uv.y;
    let elevation = 0.8 * warped / (0.9 - abs(warped)) * (PI / 2.0);
    return vec3f(cos(elevation) * sin(TAU * uv.x), sin(elevation), -cos(elevation) * cos(TAU * uv.x));
}
