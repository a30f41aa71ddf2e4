// Rock, as blocks with flat faces, from the size of a buttress to that of a chip.

#import noise

// A shade, the slopes of the faces, and joints.
@group(0) @binding(20) var crags: texture_2d<f32>;

struct Rock {
    // About 0, at the size of a cliff and at that of a boulder.
    shades: vec2f,
    // 1 in a crack.
    joint: f32,
    // What to add to the normal.
    bumps: vec3f,
}

fn crag_at(place_m: vec2f, tile_m: f32, blur: f32) -> vec4f {
    return textureSampleLevel(crags, repeating, place_m / tile_m, blur + log2(NOISE_TEXELS / tile_m)) * vec4f(2.0, 2.0, 2.0, 1.0) - vec4f(1.0, 1.0, 1.0, 0.0);
}

// The pattern is laid on along whichever axis the land faces. `ragged` moves the seams, which read as joints.
fn rock_at(position_m: vec3f, form: vec3f, ragged: vec2f, blur: f32) -> Rock {
    let is_level = form.y + 0.1 * ragged.y > 0.84;
    let is_along_z = abs(form.x) + 0.4 * ragged.x > abs(form.z) && !is_level;
    let across = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), is_along_z);
    let upward = select(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, 1.0), is_level);
    let face_m = vec2f(dot(position_m, across), dot(position_m, upward));
    // Buttresses stand upright, and the beds in them dip.
    let large = crag_at(face_m * vec2f(1.0, 0.6), 610.0, blur);
    let bedded_m = vec2f(face_m.x, 1.5 * face_m.y + 0.3 * face_m.x);
    let middle = crag_at(bedded_m, 83.0, blur);
    var slopes = 1.1 * large.gb + 0.9 * middle.gb;
    var rock = Rock(vec2f(large.r, middle.r), max(0.5 * large.a * ramp(-2.0, 1.0, blur), middle.a), vec3f(0.0));
    if QUALITY > 0u {
        let small = crag_at(bedded_m, 9.7, blur);
        let ledges = noise_at(vec2f(0.12 * face_m.x, position_m.y + 0.09 * (position_m.x + position_m.z) + 14.0 * large.r), 900.0, blur);
        slopes += 0.6 * small.gb + vec2f(0.0, ledges.b * ramp(-0.2, 0.3, large.r) * 0.7 * f32(!is_level));
        rock.shades += vec2f(0.6 * ledges.r, 0.7 * small.r);
        rock.joint = max(rock.joint, 0.8 * small.a);
    }
    // Faces that overhang would be black dashes from afar.
    rock.bumps = -slopes.x * across - min(slopes.y, 0.35) * upward;
    return rock;
}
