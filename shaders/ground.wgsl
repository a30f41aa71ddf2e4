// The material, the weather and the light of each pixel that shows the ground.

#import ground_snow
#import ground_water

@fragment
fn light_ground(@builtin(position) at: vec4f) -> Shaded {
    let spot = spot_at(at.xy);
    let grain = spot.grain;
    let growth = growth_at(spot);
    let bare = growth.bare;
    var surface = Surface(spot.relative, bare.albedo, normalize(spot.rough_form + bare.bumps), bare.roughness, mix(0.008, 0.04, bare.sealed), spot.openness, 0.2 * (1.0 - bare.sealed), vec3f(0.0));

    // Shifted by the noise, so that the cells of the server's grid do not show.
    let cell_m = land.ground_cell_m * exp2(ground_level(spot.place_m));
    let stray_m = cell_m * mix(0.5 * grain.tuft.ra, 0.9 * grain.field.ra, ramp(3.0, 12.0, cell_m.x)) * (1.0 - spot.paved);
    let cover = cover_on_slope(spot.position_m + vec3f(stray_m.x, 0.0, stray_m.y), spot.rough_form.z - 0.5 * spot.hollow);
    let aside_m = vec3f(grain.tuft.r + 0.4 * grain.grit.r, 0.0, grain.tuft.a + 0.4 * grain.grit.a) * (0.2 + maps.overhead_texel_m) + vec3f(0.3, 0.0, 0.3);
    let overhead = 0.5 * (open_overhead(spot.relative + aside_m, 1.0) + open_overhead(spot.relative - aside_m.zyx, 1.0));
    // Little grows under eaves and boughs.
    surface.albedo *= mix(vec3f(1.0), vec3f(0.8, 0.55, 0.7), (1.0 - overhead) * (1.0 - bare.sealed));
    let struck = rained_on(spot.relative, spot.form, at.xy, overhead);

    let bearing = ramp(0.05, 0.7, overhead) * (1.0 - open_water_at(spot) * (1.0 - frozen_by(cover.w * struck)));
    let covered = snowy(watered(surface, spot, growth, cover, struck), spot, growth, cover, bearing);
    return shade(covered.surface, spot.form, terrain_light(spot.position_m).y, covered.glint, at.xy);
}
