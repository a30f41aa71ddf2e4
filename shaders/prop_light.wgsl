// Weather and light on each pixel that shows a prop.

#import noise
#import shading

@group(0) @binding(30) var material_color: texture_2d<f32>;
@group(0) @binding(31) var material_normal: texture_2d<f32>;
@group(0) @binding(32) var material_finish: texture_2d<f32>;

@fragment
fn light_props(@builtin(position) at: vec4f) -> Shaded {
    let depth_m = depth_at(at.xy);
    let color = textureLoad(material_color, vec2i(at.xy), 0);
    let normal_and_roughness = textureLoad(material_normal, vec2i(at.xy), 0);
    let finish = textureLoad(material_finish, vec2i(at.xy), 0);
    let relative = ray_through(at.xy) * depth_m;
    let position_m = view.eye_m + relative;
    let form = normalize(2.0 * normal_and_roughness.xyz - 1.0);
    let is_tree = finish.z;
    let is_snow = step(0.9, finish.w);
    let is_impostor = step(0.25, finish.w) * is_tree;
    let blur = log2(depth_m * pixel_rad());
    let grain = noise_at(position_m.xz + position_m.y * vec2f(0.37, 0.23), 5.3, blur);

    // The size of boughs on a tree, and of grains of snow on all else.
    let boughs = noise_at(vec2f(position_m.x + position_m.z, 2.2 * position_m.y + position_m.z * (1.0 - is_tree)), mix(2.3, 23.0, is_tree), blur);
    let albedo = (1.0 + is_tree * 0.6 * boughs.a) * mix(1.0, 0.5 + 0.5 * color.a, is_impostor) * color.rgb * color.rgb * (0.7 + 0.3 * color.rgb);
    // A smooth thing that glows is a window, which by day is dark glass.
    let is_glass = f32(finish.y > 0.0 && normal_and_roughness.w < 0.2);
    let glow = albedo * finish.y * light.window * (1.0 + is_glass * 0.9 * grain.r) * mix(3.0, 1.0, is_glass);
    let shine = mix(mix(0.04, 0.1, is_glass), 0.004, is_tree);
    var surface = Surface(relative, mix(albedo * (1.0 + 0.14 * grain.r), vec3f(0.015), is_glass), form, normal_and_roughness.w, shine, mix(color.a, 1.0, 0.3 * is_tree * (1.0 - is_snow)), 0.35 * is_tree, glow);

    let cover = cover_at(position_m);
    let overhead = max(open_overhead(relative + form * (0.1 + maps.overhead_texel_m), 0.3 + maps.overhead_texel_m), is_tree);
    // A wall is wetted only by what is blown against it.
    let struck = rained_on(relative, form, at.xy, overhead) * ramp(-0.1, 0.35, 0.15 * grain.r - dot(form, maps.fall_direction));
    surface = wetted(surface, max(cover.y, saturate(cover.w)) * struck, finish.x);
    surface.roughness = mix(surface.roughness, 0.08, saturate(0.6 * cover.w) * struck);
    // Needles mirror nothing, however wet.
    surface.roughness = max(surface.roughness, 0.6 * is_tree);

    if !HAS_LOOSE_COVER {
        return shade(surface, form, terrain_light(position_m).x, 0.0, at.xy);
    }
    let held = ramp(0.3, 0.7, form.y) * overhead * kept_by_prop(position_m.y, is_tree);
    // Needles hold snow only in clumps, however much has fallen. A near tree also has those of `props.wgsl`.
    let lying = mix(min(cover.x / mix(0.014, 0.06, land.hail), 2.0), min(cover.x / 0.05, mix(0.28, 0.5, is_impostor)) * ramp(0.0, 0.55, color.a), is_tree) * held;
    let softness = 0.45 - 0.27 * is_tree + 0.4 * ramp(-4.0, 0.0, blur);
    let snowed = max(ramp(-softness, softness, lying - 0.55 + 0.35 * grain.r + 0.1 * grain.a + mix(0.55, 0.8, is_tree) * boughs.a) * saturate(6.0 * lying), is_snow);
    surface = snowed_on(surface, snowed, 1.0, form + 0.13 * vec3f(grain.g, 0.0, grain.b));
    return shade(surface, form, terrain_light(position_m).x, is_snow * snow_glint(position_m, relative), at.xy);
}
