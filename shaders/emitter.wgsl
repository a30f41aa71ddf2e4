// One emitter of the dynamic system: smoke, fire, sparks, splashes, bouncing hail and spindrift.
//
// Each slot lives, dies, waits and is born again. The wait is drawn from an exponential distribution and what is
// left of a frame is carried over, so the chance of birth is exact however long a frame is.

#import air
#import cloud_maps
#import land
#import maps
#import random
#import sprite

struct Emitter {
    // Where it is. States are kept from `anchor`, which stays put when an emitter follows the eye.
    origin_m: vec3f,
    radius_m: f32,
    anchor_relative: vec3f,
    // 0 is a ball, 1 a disc, 2 a ring, and 3 wherever precipitation lands.
    form: u32,
    wind_ms: vec3f,
    drag_per_s: f32,
    life_s: vec2f,
    speed_ms: vec2f,
    size_m: vec2f,
    // The cosine of the widest angle from straight up.
    spread: f32,
    gravity_ms2: f32,
    colors: array<vec4f, 4>,
    turbulence_ms: f32,
    spin_per_s: f32,
    // Slots below `burst` are born once, at the start; the rest in turn, each every `cycle_s` on average.
    burst: u32,
    slots: u32,
    cycle_s: f32,
    // The share of births that take place; 0 once the emitter has ended.
    share: f32,
    step_s: f32,
    // The animation clock at the end of the step, and the time into the step at which the emitter ends.
    seconds: f32,
    ends_after_s: f32,
    is_new: u32,
    seed: u32,
    // The share of its speed that a particle keeps when it hits the floor.
    bounce: f32,
    floor_m: f32,
    shape: f32,
    shapes: f32,
    // What one that gives light gives; 0 if it is lit.
    radiance: f32,
    // The time for which its motion is drawn.
    exposure_s: f32,
    is_sorted: u32,
    // Of the air between it and the eye.
    extinction_per_m: f32,
    // Raises a sprite by this share of its size, to stand on its place.
    stands: f32,
    // The sprites that trace the arc behind each particle, and their shape.
    trail: u32,
    trail_shape: f32,
}

struct State {
    position_m: vec3f,
    // Less than 0 while it waits to be born.
    age_s: f32,
    velocity_ms: vec3f,
    // The same for a birth that did not take place, but negative.
    life_s: f32,
    seed: u32,
    floor_m: f32,
}

@group(0) @binding(1) var<uniform> emitter: Emitter;
@group(0) @binding(31) var<storage, read_write> states: array<State>;
@group(0) @binding(32) var<storage, read_write> sprites: array<Sprite>;

const NEVER_S = -1e9;
const LONGEST_STEP_S = 0.05;

fn born(seed: u32, is_over: bool) -> State {
    let place = units(hash(seed + 1u));
    let launch = units(hash(seed + 2u));
    let fate = units(hash(seed + 3u));
    let round = vec2f(cos(TAU * place.x), sin(TAU * place.x));
    let rise = select(0.0, 2.0 * place.y - 1.0, emitter.form == 0u);
    // Under the eye, what lands is crowded toward the middle, where it can be seen.
    let reach = select(select(sqrt(place.z), 1.0, emitter.form == 2u), sqrt(place.z * sqrt(place.z)), emitter.form == 3u);
    var position_m = emitter.origin_m + emitter.radius_m * reach * vec3f(round.x * sqrt(1.0 - rise * rise), rise, round.y * sqrt(1.0 - rise * rise));
    let past_m = past_landing_m(emitter.anchor_relative + position_m);
    position_m -= maps.fall_direction * (past_m + 0.02) * f32(emitter.form == 3u);

    let upward = mix(1.0, emitter.spread, launch.x);
    let aside = sqrt(1.0 - upward * upward) * vec2f(cos(TAU * launch.y), sin(TAU * launch.y));
    let velocity_ms = vec3f(aside.x, upward, aside.y) * mix(emitter.speed_ms.x, emitter.speed_ms.y, launch.z);
    let takes_place = fate.y < emitter.share && !is_over && (emitter.form != 3u || abs(past_m) < 60.0);
    let life_s = mix(emitter.life_s.x, emitter.life_s.y, fate.x) * select(-1.0, 1.0, takes_place);
    return State(position_m, 0.0, velocity_ms, life_s, seed, select(emitter.floor_m, position_m.y, emitter.form == 3u));
}

fn moved(before: State, step_s: f32, seconds: f32) -> State {
    var state = before;
    let eddy = waves(state.position_m.yzx * vec3f(0.31, 0.43, 0.37) + 0.25 * units(state.seed) + seconds * vec3f(0.375, 0.5, 0.4375));
    let kept = exp(-emitter.drag_per_s * step_s);
    state.velocity_ms = mix(emitter.wind_ms, state.velocity_ms, kept) + (2.0 * emitter.turbulence_ms * eddy - vec3f(0.0, emitter.gravity_ms2, 0.0)) * step_s;
    state.position_m += 0.5 * (before.velocity_ms + state.velocity_ms) * step_s;
    if state.position_m.y < state.floor_m {
        state.position_m.y = state.floor_m;
        state.velocity_ms = emitter.bounce * vec3f(state.velocity_ms.x, abs(state.velocity_ms.y), state.velocity_ms.z);
    }
    return state;
}

@compute @workgroup_size(64)
fn live(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= emitter.slots {
        return;
    }
    var state = states[id.x];
    if opaque(emitter.is_new, state.life_s) == 1u {
        state.seed = hash(emitter.seed + hash(id.x));
        state.age_s = -1e-6 - select(emitter.cycle_s * unit(state.seed), 0.0, id.x < emitter.burst);
    }
    let mean_wait_s = emitter.cycle_s - 0.5 * (emitter.life_s.x + emitter.life_s.y);
    var done_s = 0.0;
    // Each turn goes to the next birth, death or end of a short step.
    for (var turn = 0; turn < 600 && done_s < emitter.step_s; turn++) {
        let left_s = emitter.step_s - done_s;
        if state.age_s < 0.0 {
            let waited_s = min(-state.age_s, left_s);
            done_s += waited_s;
            state.age_s += waited_s;
            if state.age_s >= 0.0 {
                state = born(hash(state.seed), done_s > emitter.ends_after_s && id.x >= emitter.burst);
            }
        } else {
            let to_live_s = abs(state.life_s) - state.age_s;
            let step_s = min(min(LONGEST_STEP_S, left_s), to_live_s);
            done_s += step_s;
            state = moved(state, step_s, emitter.seconds - emitter.step_s + done_s);
            state.age_s += step_s;
            if step_s >= to_live_s {
                state.age_s = select(mean_wait_s * log(1.0 - unit(hash(state.seed + 4u))) - 1e-6, NEVER_S, id.x < emitter.burst);
            }
        }
    }
    states[id.x] = state;
}

@compute @workgroup_size(64)
fn dress(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= emitter.slots {
        return;
    }
    let state = states[id.x];
    // Its place in the order from back to front is the number of those behind it.
    var place = id.x * (1u - emitter.is_sorted);
    for (var other = 0u; other < opaque(emitter.slots * emitter.is_sorted, state.life_s); other++) {
        // One difference, so that the two agree on it however a GPU rounds.
        let further_m = dot(states[other].position_m - state.position_m, view.forward);
        place += u32(other != id.x && (further_m > 0.0 || (further_m == 0.0 && other < id.x)));
    }

    let age = saturate(state.age_s / abs(state.life_s));
    let traits = units(hash(state.seed + 5u));
    let stage = 3.0 * age;
    var color = mix(mix(mix(emitter.colors[0], emitter.colors[1], saturate(stage)), emitter.colors[2], saturate(stage - 1.0)), emitter.colors[3], saturate(stage - 2.0));
    let size_m = mix(emitter.size_m.x, emitter.size_m.y, age) * (0.7 + 0.6 * traits.x);
    let relative = emitter.anchor_relative + state.position_m + vec3f(0.0, emitter.stands * size_m, 0.0);

    let position_m = view.eye_m + relative;
    let key = cloud_light(relative, light.key, light.overcast) * terrain_light(position_m).x * beam_through_air(position_m.y);
    let lit = 0.8 * light.sky + 0.35 * light.bounce + light.key_lux * key * (0.13 + 0.05 * phase(dot(normalize(relative), light.key), 0.5));
    let radiance = select(vec3f(emitter.radiance), lit * mix(vec3f(1.0), 1.3 * DUST_COLOR, dustiness() * f32(emitter.form != 3u)) + lamplit(relative) + FLASH_COLOR * 0.2 * flash_lux(relative), emitter.radiance == 0.0);
    // It fades in, so that nothing pops, and out before the eye can enter it.
    let distance_m = length(relative);
    color.a *= saturate(age * 14.0 + emitter.bounce) * saturate(distance_m / size_m - 0.6) * exp(-emitter.extinction_per_m * distance_m);
    color.a *= f32(state.age_s >= 0.0 && state.life_s > 0.0);

    let turn = (traits.y + state.age_s * emitter.spin_per_s * (2.0 * traits.z - 1.0)) * f32(emitter.stands == 0.0);
    let shape = emitter.shape + floor(fract(17.0 * traits.y) * emitter.shapes);
    let slot = place * (emitter.trail + 1u) + emitter.trail - id.y;
    if id.y == 0u {
        sprites[slot] = sprite(relative, size_m, fract(turn), state.velocity_ms * emitter.exposure_s * f32(emitter.trail == 0u), shape, vec4f(color.rgb * radiance, color.a));
        return;
    }
    // Back along the arc of free flight, as far as the last bounce.
    let ago_s = (f32(id.y) - 0.5) * emitter.exposure_s;
    let then_ms = state.velocity_ms + vec3f(0.0, emitter.gravity_ms2 * ago_s, 0.0);
    let back_m = -0.5 * (state.velocity_ms + then_ms) * ago_s;
    let streak_m = 1.5 * then_ms * emitter.exposure_s;
    let opacity = min(color.a, 1.0) * 0.36 * (1.0 - f32(id.y - 1u) / f32(emitter.trail)) * f32(state.position_m.y + back_m.y > state.floor_m);
    sprites[slot] = sprite(relative + back_m, 0.85 * size_m, 0.0, streak_m, emitter.trail_shape, vec4f(color.rgb * radiance, opacity * (1.0 + length(streak_m) / (0.85 * size_m))));
}
