// Clouds, marched through baked noise within the outlines that the server's field gives.
//
// A march answers, all premultiplied by opacity: the key light scattered, the sky's light scattered, the distance
// in kilometres, and the opacity itself. Colour is put on later, so a cached cloud follows the light at once.

#import cloud_maps
#import light
#import noise

// The clouds at one moment, seen from one place.
struct Survey {
    eye_m: vec3f,
    layer: i32,
    key: vec3f,
    base_m: f32,
    // Of the highest cloud, of a layer of stratus, and of a storm tower.
    top_m: f32,
    stratus_m: f32,
    tower_m: f32,
    // How far the billows have risen.
    risen_m: f32,
    cover: f32,
    cirrus: f32,
    // The size of the target, and the width of the shadow map.
    texels: vec2f,
    shadow_corner_m: vec2f,
    shadow_width_m: f32,
    cirrus_m: f32,
}

@group(0) @binding(1) var<uniform> survey: Survey;

// So many layers on, the weather map has the depth into an anvil in place of that into cloud.
const ALOFT = 3;
const FURTHEST_M = 48000.0;
const EXTINCTION_PER_M = 0.022;
// The weather map's depths, from 0 to 1, span these distances.
const DEPTH_SPAN_M = 2800.0;
const TOWER_SPAN_M = 9000.0;

struct Body {
    // About the distance to the cloud's surface; less than 0 outside it.
    inside_m: f32,
    flatness: f32,
    // 1 where it has no sharp surface: in an anvil, and in the shreds outside a cloud's outline.
    wispiness: f32,
    // 1 in an anvil.
    icy: f32,
    // 1 in a storm tower, and close round it.
    stormy: f32,
    rain: f32,
    heap: f32,
}

fn body(at_m: vec3f) -> Body {
    let up_m = at_m.y - survey.base_m;
    let height = up_m / survey.tower_m;
    let is_aloft = height > 0.55;
    let weather = weather_at(at_m.xz, survey.layer + ALOFT * i32(is_aloft));
    let heap = textureSampleLevel(billows, repeating, (at_m - vec3f(0.0, survey.risen_m, 0.0)) / vec3f(6400.0, 5600.0, 6400.0), 0.0).r - 0.5;
    let depth_m = (weather.r - 0.5) * DEPTH_SPAN_M;

    // Within a cluster the heaps stay apart, until the sky is nearly full or they rain.
    let crowding_m = 40.0 + 620.0 * survey.cover * survey.cover * survey.cover + 900.0 * weather.g;
    let cumulus_m = min(depth_m, crowding_m + 0.12 * depth_m) + 1050.0 * heap + 85.0 - up_m * (0.1 + up_m / 3400.0);

    // A tower narrows as it rises, and spreads into an anvil where it can rise no further.
    let within_m = (weather.b - 0.5) * TOWER_SPAN_M;
    let flare = ramp(0.55, 1.0, height);
    let tower_m = 0.8 * (within_m + 600.0 - 900.0 * height + 1300.0 * flare + 2300.0 * heap * (1.0 - 0.6 * flare));
    let plume_m = (weather.r - 0.5) * TOWER_SPAN_M + 1100.0 * heap;
    let anvil_m = min(0.17 * (plume_m + 2600.0), 0.6 * (up_m - 0.84 * survey.tower_m + 0.4 * plume_m));
    let icy = flare * ramp(300.0, -900.0, tower_m);
    let storm_m = min(max(tower_m, min(select(0.0, anvil_m, is_aloft), up_m - 0.62 * survey.tower_m)), 0.8 * (survey.tower_m - up_m) + 60.0 * heap);
    let heaped_m = min(max(cumulus_m, storm_m), 4.0 * (up_m - 15.0 + 25.0 * heap));

    let stratus_m = min(min(depth_m + 700.0 * heap, 1.7 * (up_m - 70.0 + 130.0 * heap)), survey.stratus_m - up_m + 380.0 * heap);
    let wispiness = max(1.6 * icy, ramp(60.0, -160.0, max(depth_m, within_m + 900.0)));
    return Body(mix(heaped_m, stratus_m, weather.a), weather.a, wispiness, icy, ramp(-2600.0, -900.0, within_m), weather.g, heap * (1.0 - 0.8 * icy));
}

fn coarse_density(at_m: vec3f) -> f32 {
    return saturate((body(at_m).inside_m - 20.0) / 110.0);
}

// The billows on a heap, from 0 in a crease to 1. The finest fade where a step of `step_m` would miss them.
fn billow(at_m: vec3f, step_m: f32) -> f32 {
    let risen_m = at_m - vec3f(0.0, 2.0 * survey.risen_m, 0.0);
    var fine = textureSampleLevel(billows, repeating, risen_m / 1280.0, 0.0).g;
    if QUALITY > 0u {
        fine += 0.42 * ramp(110.0, 30.0, step_m) * (textureSampleLevel(billows, repeating, risen_m.zyx / 400.0, 0.0).g - 0.5);
    }
    return fine;
}

// The optical depth toward the key light.
fn shadowing(at_m: vec3f) -> f32 {
    var depth = 0.0;
    var length_m = select(70.0, 150.0, QUALITY == 0u);
    var from_m = 0.0;
    for (var tap = 0u; tap < select(4u, 3u, QUALITY == 0u); tap++) {
        depth += length_m * coarse_density(at_m + survey.key * (from_m + 0.5 * length_m));
        from_m += length_m;
        length_m *= 2.7;
    }
    return depth * EXTINCTION_PER_M;
}

fn march(direction: vec3f, nearest_m: f32, furthest_m: f32, stagger: f32) -> vec4f {
    let rise = select(-1.0, 1.0, direction.y >= 0.0) * max(abs(direction.y), 1e-4);
    let ends_m = (vec2f(survey.base_m - 60.0, survey.top_m) - survey.eye_m.y) / rise;
    let end_m = min(max(ends_m.x, ends_m.y), furthest_m);
    var along_m = max(min(ends_m.x, ends_m.y), nearest_m);
    let stride = select(select(0.0035, 0.006, QUALITY == 1u), 0.011, QUALITY == 0u);
    along_m += stagger * stride * (4000.0 + along_m);

    let toward_key = dot(direction, survey.key);
    let rim = 0.035 + 0.055 * phase(toward_key, 0.7);
    let glow = 0.25 - 0.08 * survey.cover * survey.cover + 0.04 * phase(toward_key, 0.3);
    var sum = vec4f(0.0);
    var steps = 48 + 48 * i32(QUALITY);
    while along_m < end_m && sum.a < 0.985 && steps > 0 {
        // Empty air is crossed in long, cheap steps.
        var here: Body;
        loop {
            here = body(survey.eye_m + direction * along_m);
            steps--;
            if here.inside_m > 0.0 || along_m >= end_m || steps <= 0 {
                break;
            }
            along_m += max(-0.75 * here.inside_m, 1.5 * stride * (4000.0 + along_m));
        }
        let at_m = survey.eye_m + direction * along_m;
        let step_m = stride * (4000.0 + along_m) * (1.0 + 1.5 * sum.a);
        // Ice is drawn out along the wind.
        let stretch = select(vec3f(1.0), vec3f(0.1, 1.0, 0.5), here.icy > 0.35);
        let fine = billow(at_m * stretch, step_m);
        let inside_m = here.inside_m - (1.0 - fine) * mix(230.0, 200.0, here.flatness) * (1.0 - 0.5 * here.icy);
        let soft_m = mix(max(45.0, 1.5 * step_m), 110.0, here.flatness) + 520.0 * here.wispiness;
        // A crumb that the billows leave far outside the body is only a wisp.
        let density = saturate(inside_m / soft_m) * mix(0.15, 1.0, ramp(30.0, 130.0, here.inside_m)) * (1.0 - 0.85 * here.icy) * f32(along_m < end_m);
        let taken = (1.0 - sum.a) * (1.0 - exp(-density * EXTINCTION_PER_M * step_m));

        let depth = (shadowing(at_m) + 0.012 * max(inside_m, 0.0)) * (1.0 - 0.6 * here.wispiness);
        // The side of a billow that faces the light is the side on which it falls away.
        var facing = 0.0;
        if QUALITY > 0u {
            facing = clamp(3.0 * (fine - billow(at_m + 30.0 * survey.key, step_m)), -0.6, 0.6) * ramp(0.35, 0.0, here.icy);
        }
        // The larger drops of a storm's lower part swallow more of the light.
        let underside = mix(0.35 - 0.27 * here.stormy, 1.0, max(ramp(0.0, 330.0 + 2000.0 * here.stormy, at_m.y - survey.base_m), here.flatness));
        // Light that has been scattered many times goes much deeper than the beam, and is weakest in the creases.
        let keyed = rim * exp(-depth) + glow * underside * (0.8 * exp(-0.26 * depth) + 0.2 * exp(-0.06 * depth) * (1.0 - here.flatness)) * (0.6 + 0.6 * fine + facing);
        let heaped = mix(0.36, 1.1, ramp(0.0, 700.0 + 1500.0 * here.stormy, at_m.y - survey.base_m)) * (0.8 + 0.4 * fine) * saturate(0.78 + 1.1 * here.heap);
        // The underside of a sheet hangs in long, low rolls.
        var rolls = 0.0;
        if QUALITY > 0u {
            rolls = noise_at(at_m.xz * vec2f(0.25, 1.0) + 160.0 * here.heap, 2000.0, log2(0.4 * step_m)).r;
        }
        let skylit = mix(heaped, 0.72 - 0.4 * here.heap - 0.35 * (fine - 0.5) - 0.6 * rolls, here.flatness) * (1.0 - 0.6 * here.rain * (1.0 - here.flatness));
        // A low sun cannot get under a full sheet, whose far parts the short march toward it does not reach.
        let reached = 1.0 - here.flatness * ramp(0.8, 1.0, survey.cover) * ramp(0.2, 0.08, survey.key.y) * f32(rise > 0.0);
        sum += taken * vec4f(keyed * reached, skylit, along_m / 1000.0, 1.0);
        along_m += step_m;
    }
    // What is all but opaque is made so, or the sun's disc would burn through it.
    sum *= min(1.0 / 0.985, 1.0 / max(sum.a, 1e-4));

    // Where the march gave out, the rest of the way is as cloudy as the sky on average.
    let is_cut_short = furthest_m == FURTHEST_M && max(ends_m.x, ends_m.y) > max(along_m, nearest_m);
    let rest = f32(is_cut_short) * (1.0 - sum.a) * ramp(0.1, 0.9, survey.cover);
    return sum + rest * vec4f(0.08 * (1.0 - survey.cover), 1.0, min(along_m, FURTHEST_M) / 1000.0, 1.0);
}

// Ice that the wind has combed into long, hooked strands.
fn cirrus(direction: vec3f) -> vec4f {
    let along_m = (survey.cirrus_m - survey.eye_m.y) / max(direction.y, 0.02);
    let place_m = survey.eye_m.xz + direction.xz * along_m;
    let blur = log2(max(along_m, 1.0) * 3.0 / survey.texels.x / max(direction.y, 0.05));
    let sweep = noise_at(place_m, WEATHER_PERIOD_M, max(blur, 11.0));
    let combed_m = vec2f(0.125 * place_m.x, place_m.y + place_m.x + 2600.0 * sweep.r);
    let strands = noise_at(combed_m, 8000.0, blur).r + 0.6 * noise_at(combed_m * vec2f(2.0, 0.5) + 900.0 * sweep.a, 16000.0, blur).r;
    let tufts = noise_at(place_m, 64000.0, blur).r;
    let veil = ramp(-0.1, 1.7, 1.15 * survey.cirrus - 0.45 + 1.5 * tufts + 0.75 * strands + 0.35 * noise_at(place_m + 1500.0 * sweep.ra, 16000.0, blur).r) * saturate(8.0 * survey.cirrus);
    let opacity = 0.7 * veil * sqrt(veil) * ramp(0.02, 0.14, direction.y) * f32(along_m > 0.0);
    return opacity * vec4f(0.2 + 0.04 * phase(dot(direction, survey.key), 0.65), 0.9, min(along_m / 1000.0, 40.0), 1.0);
}

@fragment
fn ring(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let direction = ring_direction(at.xy / survey.texels);
    let low = march(direction, NEAR_CLOUDS_M, FURTHEST_M, dither(at.xy));
    return low + (1.0 - low.a) * cirrus(direction);
}

@fragment
fn near(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return march(normalize(ray_through(at.xy / survey.texels * view.scene_px)), 0.0, NEAR_CLOUDS_M, frame_dither(at.xy));
}

@fragment
fn shadow(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let place_m = survey.shadow_corner_m + at.xy / survey.texels * survey.shadow_width_m;
    let way = survey.key / max(survey.key.y, 0.08);
    var depth = 0.0;
    var up_m = 90.0;
    for (var tap = 0; tap < 8 && up_m < survey.top_m - survey.base_m; tap++) {
        depth += 0.7 * up_m * coarse_density(vec3f(place_m.x + way.x * up_m, survey.base_m + up_m, place_m.y + way.z * up_m));
        up_m *= 1.8;
    }
    return vec4f(exp(-depth * EXTINCTION_PER_M));
}
