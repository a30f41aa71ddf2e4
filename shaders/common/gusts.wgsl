// Snow or dust that the wind lifts from the ground, in sheets and billows.

#import air
#import cloud_maps
#import land
#import noise

const GUSTS_REACH_M = 420.0;

// The extinction at a point, and how bright it is there.
fn gust_at(relative: vec3f) -> vec2f {
    let position_m = view.eye_m + relative;
    let over_m = max(position_m.y - terrain_height_m(position_m.xz), 0.0);
    let is_dust = lifted_dust();
    // The wind is faster higher up, so all leans with it.
    let carried_m = position_m.xz - air.blown_m.xz - land.downwind * over_m * mix(1.6, 0.6, is_dust);
    let at_m = vec3f(carried_m.x, mix(3.0 * position_m.y + 0.7 * over_m, 1.3 * position_m.y, is_dust), carried_m.y);
    var heap = textureSampleLevel(billows, repeating, at_m / 128.0, 0.0).r;
    var facing = 0.0;
    if QUALITY > 0u {
        facing = heap - textureSampleLevel(billows, repeating, (at_m + 3.0 * light.key + vec3f(0.0, 2.0, 0.0)) / 128.0, 0.0).r;
        let curl = textureSampleLevel(billows, repeating, at_m / 32.0, 0.0).g - 0.5;
        heap += 0.3 * curl;
        facing += 0.15 * curl;
    }
    // Near the ground there is nearly always some; only the strongest gusts reach high.
    let needed = mix(0.61, 0.53, is_dust) + mix(0.22, 0.2, is_dust) * over_m / (over_m + mix(12.0, 26.0, is_dust));
    let distance_m = length(relative);
    let shown = ramp(GUSTS_REACH_M, 0.3 * GUSTS_REACH_M, distance_m) * ramp(3.0, 40.0, distance_m) * ramp(110.0, 30.0, over_m);
    let brightness = clamp(1.0 + mix(1.6, 4.5, is_dust) * facing + is_dust * (0.01 * over_m - 0.3), 0.25, 2.0);
    return vec2f(air.gusts_per_m * shown * ramp(0.0, 0.12, heap - needed), brightness);
}

fn gust_color() -> vec3f {
    return mix(vec3f(1.3), 0.5 * DUST_COLOR * vec3f(1.0, 0.82, 0.7), lifted_dust());
}

// The light that gusts add within a distance, and the share that they let through.
fn gusts_within(direction: vec3f, distance_m: f32, pixel: vec2f) -> vec4f {
    let steps = select(0u, 14u * QUALITY, air.gusts_per_m > 0.0);
    let reach_m = min(distance_m, GUSTS_REACH_M);
    var sum = vec4f(0.0, 0.0, 0.0, 1.0);
    for (var step = 0u; step < opaque(steps, distance_m); step++) {
        let share = (f32(step) + frame_dither(pixel)) / f32(steps);
        let along_m = reach_m * share * share;
        let gust = gust_at(direction * along_m);
        // Far gusts are themselves seen through the air.
        let per_m = gust.x * exp(-0.5 * (air.precipitation_per_m + dot(air.extinction_per_m, vec3f(1.0, air.buried, 1.0))) * along_m);
        let taken = sum.a * (1.0 - exp(-per_m * 2.0 * reach_m * share / f32(steps)));
        sum += taken * vec4f(gust.y * mix(vec3f(1.0), vec3f(1.0, 0.85 + 0.15 * gust.y, 0.7 + 0.3 * gust.y), lifted_dust()), -1.0);
    }
    let sunlit = light.key_lux * cloud_light(vec3f(0.0), light.key, light.overcast) * glow_within(dot(direction, light.key));
    return vec4f(sum.rgb * gust_color() * (0.8 * light.sky + 0.25 * light.bounce + sunlit), sum.a);
}
