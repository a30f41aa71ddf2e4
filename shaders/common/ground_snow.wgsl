// Snow and hail on the ground, and what the wind drives along it.

#import ground_bare
#import shading

struct Snowy {
    surface: Surface,
    glint: f32,
}

// Snow or dust that the wind drives along the ground, in long, winding ribbons.
fn ribbons(place_m: vec2f, blur: f32) -> f32 {
    let along_m = dot(place_m, land.downwind) - 12.0 * view.seconds;
    let across_m = dot(place_m, vec2f(-land.downwind.y, land.downwind.x));
    let winding_m = dot(waves(vec3f(along_m / 6.0 + across_m / 3.7, along_m / 16.0 - across_m / 5.3, along_m / 2.0 + across_m / 1.3)), vec3f(0.16, 0.35, 0.03));
    let strands = noise_at(vec2f(along_m / 8.0, across_m + winding_m), 12.0, max(blur, -5.0)).r;
    return ramp(-0.1, 0.55, strands) * ramp(0.0, 0.02, air.gusts_per_m);
}

// The slope that tracks and drifts give the snow.
fn depth_slope(spot: Spot, snow_m: f32, track: f32) -> vec2f {
    let step_m = 0.07 + spot.pixel_m;
    // Toward the light and across it; low quality makes do with the first.
    let ahead = normalize(light.key.xz + vec2f(1e-3, 0.0));
    var snow_slope = -dent_m(snow_m) / step_m * ahead * (track_at(spot.place_m + step_m * ahead) - track);
    if QUALITY > 0u {
        let across = vec2f(-ahead.y, ahead.x);
        snow_slope -= dent_m(snow_m) / step_m * across * (track_at(spot.place_m + step_m * across) - track);
        let held = floor(ground_level(spot.place_m));
        let apart_m = land.ground_cell_m * exp2(held);
        let corner_m = spot.place_m - 0.5 * apart_m;
        let beside_m = vec2f(ground_at_level(corner_m + vec2f(apart_m.x, 0.0), held).x, ground_at_level(corner_m + vec2f(0.0, apart_m.y), held).x);
        snow_slope += (beside_m - ground_at_level(corner_m, held).x) / apart_m * f32(beyond_terrain_m(spot.place_m) <= 0.0);
    }
    return snow_slope;
}

// `cover` is as `cover_at` gives it, and `bearing` 0 under a roof and on open water.
fn snowy(under: Surface, spot: Spot, growth: Growth, cover: vec4f, bearing: f32) -> Snowy {
    let grain = spot.grain;
    var surface = under;
    // Snow shows first in the hollows between tufts and stones, and cannot hold on the faces of a crag.
    let perennial_m = ramp(-250.0, 250.0, spot.position_m.y - land.snowline_m + 400.0 * grain.hill.r + 200.0 * spot.hollow) * ramp(0.0, 4.0 * land.seam_m, beyond_terrain_m(spot.place_m));
    let holds = ramp(0.62, 0.76, mix(spot.rough_form.y, normalize(spot.rough_form + growth.bare.bumps).y, 0.8 * growth.rocky) + 0.1 * spot.hollow);
    var track = 0.0;
    if HAS_LOOSE_COVER {
        track = track_at(spot.place_m);
    }
    let snow_m = max(cover.x, perennial_m) * holds * bearing;
    // A road has kept the day's warmth, and traffic wears the first snow off it.
    let hiding_m = mix(mix(0.03, 0.09, growth.rocky), 0.035, spot.paved) * (1.0 + 1.5 * ramp(0.1, 2.0, spot.pixel_m));
    let lying = max(snow_m * (1.0 - 0.85 * track) - 0.012 * spot.paved, 0.0) / hiding_m;
    let patchy = (1.0 - 0.8 * spot.is_cliff) * (0.6 * grain.grit.r + 0.3 * grain.grit.a + 0.55 * grain.tuft.r + (0.35 + 0.5 * ramp(0.1, 2.0, spot.pixel_m)) * grain.field.r) - 0.3 * spot.hollow;
    let softness = (0.26 + 0.1 * ramp(0.004, 0.1, spot.pixel_m)) * (1.0 - 0.6 * spot.is_cliff);
    var snowed = ramp(-softness, softness, sqrt(lying) - 0.62 - patchy) * saturate(12.0 * lying) * (1.0 - growth.wooded * saturate(1.15 - 0.55 * kept_by_prop(spot.position_m.y, 1.0) + growth.gaps));
    if !HAS_LOOSE_COVER {
        return Snowy(snowed_on(surface, snowed, 1.0, mix(spot.form, spot.rough_form, 0.35)), 0.0);
    }
    // Perennial snow gets none of what follows, so that it looks the same when that is compiled out.
    let is_fallen = saturate(500.0 * cover.x);
    // Between patches of snow the ground is sodden.
    surface.albedo *= 1.0 - mix(0.4, 0.65, cover.y) * saturate(200.0 * lying) * is_fallen * (1.0 - growth.rocky) * (1.0 - growth.wooded);
    snowed *= 1.0 - ramp(0.0, 0.15, growth.blades - 0.25 - 11.0 * snow_m);
    // Stones roll off a road's crown, and gather in dips.
    let is_hail = land.hail * step(perennial_m, 0.0) * ramp(0.04, 0.015, snow_m);
    let hailed = snow_m * (90.0 - 70.0 * ramp(0.1, -0.9, spot.road.x) * spot.paved) * saturate(0.6 - 2.2 * grain.tuft.r);
    let stones = stones_at(spot.place_m, spot.back, hailed);
    let is_stone_seen = is_hail * ramp(0.05, 0.02, spot.pixel_m);
    surface.albedo *= 1.0 - 0.7 * stones.shade * is_stone_seen;
    snowed = mix(mix(snowed, 0.3 * saturate(hailed), is_hail), stones.cover, is_stone_seen);

    let thin = ramp(0.15, 0.02, snow_m) * is_fallen;
    let snow_slope = depth_slope(spot, snow_m, track) + (0.12 * grain.field.gb + 0.2 * grain.tuft.gb) * (1.0 - 0.45 * spot.paved) + (0.09 + 0.2 * thin + 0.25 * track) * grain.grit.gb;
    let snow_normal = mix(mix(spot.form, spot.rough_form, 0.35) + level(snow_slope) * spot.form.y * is_fallen, stones.normal, is_stone_seen);
    surface = snowed_on(surface, snowed, (1.0 - 0.14 * thin - 0.2 * track) * mix(1.0, 0.3 + 0.55 * saturate(stones.normal.y), is_stone_seen), snow_normal);
    // Under an even sky it is its dips, which see less of that sky, that give snow a shape.
    surface.openness *= 1.0 - snowed * is_fallen * (0.25 * track + saturate(0.08 - 0.25 * grain.tuft.r - 0.2 * grain.field.r - 0.08 * grain.grit.r));
    let blown = saturate(0.5 + 0.9 * grain.grit.r + 0.5 * grain.tuft.a) * ribbons(spot.place_m, spot.blur) * ramp(0.55, 0.8, spot.form.y);
    surface.albedo = mix(surface.albedo, mix(vec3f(1.0), 0.9 * DUST_COLOR, lifted_dust()), blown);
    surface.openness = mix(surface.openness, 1.1, blown);
    return Snowy(surface, snowed * snow_glint(spot.position_m, spot.relative));
}
