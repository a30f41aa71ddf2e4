// Wetness, puddles, ponds and ice on the ground.

#import ground_bare
#import shading

fn open_water_at(spot: Spot) -> f32 {
    return ramp(0.4, 0.6, spot.shares.w);
}

fn frozen_by(ice_mm: f32) -> f32 {
    return ramp(0.05, 1.0, ice_mm);
}

// The slope of the rings that drops leave: one ring at a time in each cell of a few offset grids.
fn rings(place_m: vec2f) -> vec2f {
    var slope = vec2f(0.0);
    for (var grid = 0; grid < select(1, 2 + i32(QUALITY), QUALITY > 0u); grid++) {
        let at = place_m * (2.6 + 0.5 * f32(grid)) + f32(grid) * vec2f(0.37, 0.61);
        let cell = vec3i(vec2i(floor(at)), grid);
        let time = 1.25 * view.seconds + unit(hash_cell(cell));
        let drop = units(hash_cell(cell + vec3i(0, 0, 8 * (i32(time) % 320))));
        let away = fract(at) - 0.35 - 0.3 * drop.xy;
        let distance = length(away) + 1e-3;
        let behind = (0.35 * fract(time) - distance) * 7.0;
        let height = waves(vec3f(2.0 * behind - 0.25)).x * saturate(4.0 * behind) * saturate(1.0 - behind) * (1.0 - fract(time));
        slope += away / distance * height * step(drop.z, air.rain);
    }
    return 0.7 * slope;
}

// `cover` is as `cover_at` gives it, and `struck` the share of the precipitation that reaches the spot.
fn watered(dry: Surface, spot: Spot, growth: Growth, cover: vec4f, struck: f32) -> Surface {
    let grain = spot.grain;
    let bare = growth.bare;
    var surface = dry;
    // Water first gathers in the dips, and in the ruts and gutters of a road.
    let dip = saturate(0.5 + 0.75 * grain.field.a * (1.0 - spot.paved) + 0.9 * grain.tuft.r + 0.1 * grain.grit.r - spot.paved * spot.road.w * (0.1 * ruts(spot.road) + 0.22 * ramp(-1.0, 0.0, spot.road.x)));
    let is_level = ramp(0.975, 0.996, spot.form.y);
    let open_water = open_water_at(spot);
    let standing_mm = (cover.z + cover.w) * struck;
    let filled = standing_mm / (standing_mm + mix(16.0, 1.3, bare.sealed * bare.sealed));
    let puddle = max(ramp(-0.07, 0.09, 1.06 * filled - 0.05 - dip) * is_level, open_water);
    let frozen = frozen_by(cover.w * struck);
    surface = wetted(surface, saturate(max(cover.y, frozen) * struck * (1.0 + 0.5 * grain.tuft.r * (1.0 - cover.y)) + puddle), bare.porosity);
    surface.roughness = mix(surface.roughness, 0.5, (1.0 - bare.sealed) * 0.6);
    surface.roughness = mix(surface.roughness, min(surface.roughness, 0.16), frozen);
    // Far off, one pixel holds rock that faces every way.
    surface.roughness = max(surface.roughness, 0.7 * growth.rocky * ramp(0.3, 3.0, spot.pixel_m));
    surface.shine = mix(surface.shine, 0.025, max(puddle, frozen));
    let ripples = (rings(spot.place_m) * ramp(0.06, 0.012, spot.pixel_m) + 0.02 * air.rain * grain.grit.gb) * struck * (1.0 - frozen);
    let swell = open_water * (1.0 - frozen) * min(0.008 * length(air.wind_ms), 0.1) * ramp(0.6, 0.05, spot.pixel_m) * waves(grain.tuft.rar * 3.0 + 0.5 * view.seconds).xy;
    surface.normal = normalize(mix(surface.normal + level(0.25 * ripples * bare.sealed), vec3f(0.0, 1.0, 0.0) + level(ripples + swell + 0.02 * frozen * grain.tuft.gb), puddle));
    surface.roughness = mix(surface.roughness, mix(0.03, 0.1 + 0.1 * grain.tuft.a, frozen), puddle);
    let deep = max(open_water, ramp(20.0, 200.0, standing_mm));
    var depths = vec3f(0.008, 0.018, 0.018);
    if QUALITY > 0u {
        // A pond's bed shows near its shore.
        let on = mapped(spot.place_m);
        let offshore = textureSampleLevel(land_surface, clamped, on.uv, on.layer, log2(max(spot.pixel_m, 22.0) * 0.5 * land.map_texels / on.half_m)).w;
        depths = mix(depths, vec3f(0.05, 0.075, 0.04), open_water * ramp(1.0, 0.45, offshore + 0.2 * grain.field.r));
    }
    let ice = vec3f(0.2, 0.26, 0.3) * (1.0 + 0.6 * grain.field.r - 0.5 * grain.tuft.a);
    surface.albedo = mix(surface.albedo, mix(depths, ice, frozen), max(deep, 0.2 * frozen * puddle));
    return surface;
}
