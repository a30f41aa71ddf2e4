// What varies from place to place in the air, summed along each line of sight into a small volume: the optical
// depth of precipitation; and, of the air that shows, how much the key light reaches, how much is precipitation, and
// how much of the sky's light it gets.

#import cloud_maps
#import gusts
#import shaft_slices

@group(0) @binding(30) var shafts_out: texture_storage_3d<rgba16float, write>;

// The extinction that a full channel of the weather map stands for.
const HEAVIEST_PER_M = 0.016;

@compute @workgroup_size(8, 8)
fn gather(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(shafts_out);
    let direction = normalize(ray_through((vec2f(id.xy) + 0.5) / vec2f(size.xy) * view.scene_px));
    let stagger = frame_dither(vec2f(id.xy));
    var from_m = 0.0;
    var falling = 0.0;
    var hidden = 0.0;
    var shown = vec4f(0.0);
    for (var slice = 0u; slice < size.z; slice++) {
        let to_m = slice_distance_m((f32(slice) + 0.5) / f32(size.z));
        let along_m = mix(from_m, to_m, mix(0.5, stagger, 0.3));
        let relative = direction * along_m;
        let position_m = view.eye_m + relative;

        // A shaft leans, as the wind below the cloud lags behind it.
        let carried_m = clouds.eye_m.xz + relative.xz + 0.02 * air.wind_ms.xz * max(clouds.base_m - position_m.y, 0.0) * ramp(200.0, 1500.0, along_m);
        let rate = mix(weather_at(carried_m, clouds.older_layer).g, weather_at(carried_m, clouds.newer_layer).g, clouds.blend);
        // The curtains of a shower, or the masses of a dust storm.
        let is_dust = dustiness();
        let mass = select(carried_m.xxy * vec3f(1.0, 0.0, 1.0) / 2000.0, (position_m - air.blown_m) / 1024.0, is_dust > 0.1);
        let eddy = textureSampleLevel(billows, repeating, mass, 0.0).g;
        let mapped_per_m = HEAVIEST_PER_M * rate * rate * rate * mix(1.0, 3.2 * eddy * eddy, ramp(500.0, 1200.0, along_m));
        let under_cloud = ramp(clouds.base_m + 700.0, clouds.base_m + 100.0, position_m.y);
        var per_m = mix(air.precipitation_per_m, mapped_per_m * under_cloud, ramp(150.0, 600.0, along_m));
        // Better qualities march the gusts for each pixel.
        if QUALITY == 0u {
            per_m += gust_at(relative).x;
        }
        falling += per_m * (to_m - from_m);

        let depth = per_m * (to_m - from_m) + dot(optical_depths(view.eye_m.y + direction.y * from_m, view.eye_m.y + direction.y * to_m, to_m - from_m, vec3f(0.0)), vec3f(1.0));
        let weight = exp(-hidden) * (1.0 - exp(-depth)) + 1e-7;
        // Air that is under the ground stands for the air just above it, which a neighbouring pixel sees.
        let terrain = terrain_light(position_m);
        // The heavier a shower, the thicker the cloud over it. A full sky of cloud has dimmed all the light already.
        let skylit = mix(1.0, 0.3, ramp(0.1, 0.55, rate) * ramp(40.0, 400.0, along_m) * (1.0 - light.overcast * light.overcast * light.overcast)) * mix(1.0, 0.25 + 2.6 * eddy * eddy, ramp(0.1, 1.0, is_dust));
        shown += weight * vec4f(max(terrain.x, terrain.y) * cloud_light(relative, light.key, light.overcast), per_m * (to_m - from_m) / (depth + 1e-6), skylit, 1.0);
        hidden += depth;
        from_m = to_m;
        // As a mean over the way, which is even where the sum is not, and so interpolates truly.
        textureStore(shafts_out, vec3u(id.xy, slice), vec4f(1000.0 * falling / to_m, shown.xyz / shown.w));
    }
}
