// What the ground is made of, and what grows on it.

#import air
#import ground_spot
#import rock
#import standing

struct Bare {
    albedo: vec3f,
    // What to add to the normal.
    bumps: vec3f,
    roughness: f32,
    porosity: f32,
    // 1 where water forms a sheet, 0 where it hides among blades.
    sealed: f32,
}

struct Growth {
    bare: Bare,
    rocky: f32,
    wooded: f32,
    // Where a wood shows least snow.
    gaps: f32,
    // The height of the blades that show, over that of the tallest.
    blades: f32,
}

fn blend(one: Bare, other: Bare, share: f32) -> Bare {
    let numbers = mix(vec3f(one.roughness, one.porosity, one.sealed), vec3f(other.roughness, other.porosity, other.sealed), share);
    return Bare(mix(one.albedo, other.albedo, share), mix(one.bumps, other.bumps, share), numbers.x, numbers.y, numbers.z);
}

// `plot` differs from one meadow to the next.
fn grass(grain: Grain, hollow: f32, altitude: f32, plot: f32) -> Bare {
    let dry = saturate(0.2 + 0.55 * land.dormancy + 0.45 * altitude + 0.7 * grain.hill.r + 0.55 * grain.field.r + 0.4 * grain.tuft.r - 0.6 * hollow + 0.5 * plot);
    var albedo = mix(vec3f(0.052, 0.095, 0.028), vec3f(0.165, 0.15, 0.062), dry);
    // Heath and scrub, in patches.
    albedo = mix(albedo, vec3f(0.035, 0.055, 0.024), 0.7 * altitude * ramp(0.05, 0.3, grain.field.r - 0.5 * grain.hill.a + 0.3 * grain.tuft.a));
    albedo *= 1.0 + 0.3 * grain.tuft.a + 0.5 * grain.grit.r + 0.3 * grain.grit.a;
    return Bare(albedo, level(0.1 * grain.field.gb + 0.25 * grain.tuft.gb + 0.5 * grain.grit.gb), 0.9, 0.75, 0.0);
}

// Woods that are too far off for a world to plant trees there: dark crowns, and darker gaps.
fn woods(grain: Grain) -> Bare {
    let albedo = vec3f(0.017, 0.032, 0.015) * saturate(0.8 + 1.5 * grain.field.a + 0.6 * grain.hill.r);
    return Bare(albedo, level(0.5 * grain.field.gb), 1.0, 0.3, 0.0);
}

fn soil(grain: Grain, altitude: f32) -> Bare {
    let albedo = mix(vec3f(0.15, 0.115, 0.08), vec3f(0.24, 0.225, 0.205), altitude) * (1.0 + 0.3 * grain.field.r + 0.3 * grain.tuft.a + 0.5 * grain.grit.a);
    return Bare(albedo, level(0.25 * grain.tuft.gb + 0.6 * grain.grit.gb), 0.85, 0.9, 0.55);
}

fn stone(rock: Rock, grain: Grain) -> Bare {
    let tint = mix(vec3f(0.135, 0.138, 0.145), vec3f(0.23, 0.195, 0.155), saturate(0.35 + 0.8 * grain.hill.r + 0.7 * rock.shades.x));
    return Bare(tint * (0.92 + 0.35 * rock.shades.x + 0.5 * rock.shades.y) * (1.0 - 0.7 * rock.joint) * (1.0 + clamp(0.55 * rock.bumps.y, -0.4, 0.4)), rock.bumps, 0.75, 0.7, 0.7);
}

fn asphalt(grain: Grain, road: vec4f, pixel_m: f32) -> Bare {
    let worn = ruts(road) * road.w;
    var albedo = vec3f(0.082, 0.082, 0.086) * (1.0 + 0.25 * grain.field.r + 0.16 * grain.tuft.r + 0.45 * grain.grit.a + 0.07 * worn);
    let soft_m = 0.01 + 0.5 * pixel_m;
    let middle = ramp(0.065 + soft_m, 0.065 - soft_m, abs(road.y)) * ramp(0.1, 0.2, road.z);
    let edge = ramp(0.06 + soft_m, 0.06 - soft_m, abs(road.x + 0.35));
    let paint = max(middle, edge) * ramp(0.6, 0.9, road.w) * min(1.0, 0.1 / soft_m) * saturate(0.85 + 0.8 * grain.grit.r + 0.5 * grain.tuft.r);
    return Bare(mix(albedo, vec3f(0.6, 0.6, 0.57), paint), level(0.012 * grain.tuft.gb + 0.11 * grain.grit.gb), 0.72, mix(0.95, 0.3, paint), 1.0);
}

fn growth_at(spot: Spot) -> Growth {
    let grain = spot.grain;
    let depth_m = dot(spot.relative, view.forward);
    let altitude = ramp(-500.0, 250.0, spot.position_m.y - land.treeline_m + 300.0 * grain.hill.r);
    let barren = ramp(250.0, 900.0, spot.position_m.y - land.treeline_m + 500.0 * grain.hill.r);
    let rock = rock_at(spot.position_m, spot.form, grain.field.ar, spot.blur);
    let ragged = mix(0.5 * grain.field.r + 0.3 * grain.tuft.r + 0.12 * grain.grit.a, 0.3 * rock.shades.y - 0.5 * rock.bumps.y, spot.is_cliff);
    let steep = 1.0 - spot.rough_form.y;
    let rocky = ramp(0.4, 0.56, 0.42 * spot.shares.y + 1.05 * steep + 0.35 * barren + (0.45 * ragged - 0.2 * spot.hollow) * ramp(0.02, 0.2, steep + spot.shares.y + barren));
    let scree = ramp(0.42, 0.62, spot.shares.x + barren + (0.9 * steep + 0.5 * spot.hollow) * altitude * ramp(0.05, 0.2, steep) + 0.5 * ragged * ramp(0.0, 0.3, spot.shares.x + steep));

    var bare = blend(grass(grain, spot.hollow, altitude, rock.shades.x * ramp(0.9, 0.97, spot.form.y)), soil(grain, max(altitude, 0.4 * spot.verge)), max(scree, spot.verge));
    let is_far_off = ramp(500.0, 1100.0, depth_m) * max(ramp(-0.3, 0.3, beyond_terrain_m(spot.place_m) / land.seam_m), ramp(15.0, 30.0, land.survey_m));
    let stand = 1.1 * noise_at(spot.place_m, 7300.0, spot.blur + 3.0).r + 0.55 * grain.hill.r + 0.2 * grain.hill.a + 0.2 * grain.field.a + 0.25 * spot.hollow + 0.4 * ramp(0.0, 0.08, steep) - 0.2 - 1.1 * altitude;
    let crowding = ramp(-0.2, 0.15, stand) * is_far_off * (1.0 - rocky) * (1.0 - spot.shares.w);
    var wooded = ramp(0.35, 0.75, crowding);
    var forest = woods(grain);
    var blades = 0.0;
    var gaps = 0.5 * grain.field.a;
    if QUALITY > 0u {
        let is_tree = depth_m > 200.0;
        let apart_m = select(0.035, 11.0, is_tree);
        let standing = cones_at(spot.place_m, spot.back, apart_m, select(0.085 + 0.06 * grain.tuft.a, 26.0, is_tree), select(1.0, crowding, is_tree), spot.pixel_m, spot.pixel);
        let is_seen = ramp(2.2 * apart_m, 0.7 * apart_m, spot.pixel_m);
        let trees = is_seen * f32(is_tree);
        wooded = mix(wooded, max(standing.cover, ramp(0.5, 1.0, crowding)), trees);
        let crown = Bare(vec3f(0.022, 0.042, 0.018) * (0.25 + 2.0 * standing.height) * (0.7 + 0.7 * standing.shade), standing.normal - spot.rough_form, 1.0, 0.3, 0.0);
        forest = blend(forest, crown, trees);
        gaps = mix(gaps, 0.36 - 0.4 * standing.height, trees);
        let tufts = is_seen * f32(!is_tree) * (1.0 - max(scree, spot.verge));
        blades = tufts * standing.cover * standing.height * (1.0 - spot.paved) * (1.0 - rocky);
        bare.albedo *= mix(vec3f(1.0), (0.42 + 1.35 * standing.height) * mix(vec3f(0.8, 0.95, 0.8), vec3f(1.35, 1.1, 1.2), standing.shade), tufts);
    }
    bare = blend(bare, forest, wooded);
    bare = blend(bare, stone(rock, grain), rocky);
    bare = blend(bare, asphalt(grain, spot.road, spot.pixel_m), spot.paved);
    bare.albedo = mix(bare.albedo, 0.35 * DUST_COLOR, dustiness() * saturate(0.55 - 0.3 * spot.paved + 0.3 * grain.tuft.r));
    return Growth(bare, rocky, wooded, gaps, blades);
}
