// What varies from place to place in the air, summed along each line of sight into a small volume: the optical
// depth of precipitation, that of gusts, and the share of the way that the key light reaches.

#import air
#import cloud_maps
#import land
#import shaft_slices

@group(0) @binding(30) var shafts_out: texture_storage_3d<rgba16float, write>;
@group(0) @binding(31) var billows: texture_3d<f32>;

// The extinction that a full channel of the weather map stands for.
const HEAVIEST_PER_M = 0.016;

@compute @workgroup_size(8, 8)
fn gather(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(shafts_out);
    let direction = normalize(ray_through((vec2f(id.xy) + 0.5) / vec2f(size.xy) * view.scene_px));
    let stagger = frame_dither(vec2f(id.xy));
    var from_m = 0.0;
    var falling = vec2f(0.0);
    var hidden = 0.0;
    var lit = vec2f(0.0);
    for (var slice = 0u; slice < size.z; slice++) {
        let to_m = slice_distance_m((f32(slice) + 0.5) / f32(size.z));
        let along_m = mix(from_m, to_m, mix(0.5, stagger, 0.3));
        let relative = direction * along_m;
        let position_m = view.eye_m + relative;

        // A shaft leans, as the wind below the cloud lags behind it.
        let carried_m = clouds.eye_m.xz + relative.xz + 0.02 * air.wind_ms.xz * max(clouds.base_m - position_m.y, 0.0) * ramp(200.0, 1500.0, along_m);
        let rate = mix(weather_at(carried_m, clouds.older_layer).g, weather_at(carried_m, clouds.newer_layer).g, clouds.blend);
        // Eddies near the eye, and the curtains of a shower far from it.
        let is_far = along_m > 500.0;
        let eddy = textureSampleLevel(billows, repeating, select((position_m - air.blown_m) / vec3f(128.0, 40.0, 128.0), carried_m.xxy * vec3f(1.0, 0.0, 1.0) / 2000.0, is_far), 0.0).g;
        let mapped_per_m = HEAVIEST_PER_M * rate * rate * rate * mix(1.0, 3.2 * eddy * eddy, ramp(500.0, 1200.0, along_m));
        let under_cloud = ramp(clouds.base_m + 700.0, clouds.base_m + 100.0, position_m.y);
        var per_m = mix(air.precipitation_per_m, mapped_per_m * under_cloud, ramp(150.0, 600.0, along_m));
        let gusts_per_m = air.gusts_per_m * ramp(0.6, 0.8, eddy) * ramp(350.0, 80.0, along_m) * ramp(4.0, 20.0, along_m) * exp(-abs(position_m.y - air.ground_m) / mix(9.0, 30.0, dustiness()));
        falling += vec2f(per_m, gusts_per_m) * (to_m - from_m);
        per_m += gusts_per_m;

        let depth = per_m * (to_m - from_m) + dot(optical_depths(view.eye_m.y + direction.y * from_m, view.eye_m.y + direction.y * to_m, to_m - from_m, vec3f(0.0)), vec3f(1.0));
        let weight = exp(-hidden) * (1.0 - exp(-depth)) + 1e-7;
        // Air that is under the ground stands for the air just above it, which a neighbouring pixel sees.
        let terrain = terrain_light(position_m);
        lit += weight * vec2f(max(terrain.x, terrain.y) * cloud_light(relative, light.key, light.overcast), 1.0);
        hidden += depth;
        from_m = to_m;
        // As a mean over the way, which is even where the sum is not, and so interpolates truly.
        textureStore(shafts_out, vec3u(id.xy, slice), vec4f(1000.0 * falling.x / to_m, lit.x / lit.y, 1000.0 * falling.y / to_m, 0.0));
    }
}
