// The sky behind everything: its own light, the sun, the moon and the stars.

#import light
#import noise
#import random

// Both are drawn larger than their true 0.0047, as they seem to the eye.
const SUN_RADIUS = 0.007;
const MOON_RADIUS = 0.021;

fn sun(direction: vec3f, pixel: f32) -> vec3f {
    let away = distance(direction, light.sun);
    let disc = ramp(SUN_RADIUS + pixel, SUN_RADIUS - pixel, away);
    // The aureole is too narrow for the sky's table.
    let aureole = 0.012 / (1.0 + 9000.0 * away * away) + 0.0005 / (1.0 + 120.0 * away * away);
    return light.key_lux * light.sun_radiance * (disc * 2.0 + 80.0 * aureole) * ramp(-0.02, 0.0, direction.y);
}

// The alpha is how much of the pixel it covers. Its phase follows from where the sun really is.
fn moon(direction: vec3f, pixel: f32) -> vec4f {
    let within = (direction - light.moon) / MOON_RADIUS;
    let squared = dot(within, within);
    let normal = within - light.moon * sqrt(max(1.0 - squared, 0.0));
    let on_sphere = light.star_from_world * within;
    let seas = noise_at(on_sphere.xy + on_sphere.z, 9.0, -6.0);
    let lit = ramp(-0.03, 0.22, dot(normal, light.sun)) * (0.85 + 0.55 * seas.r) + 0.006;
    let disc = ramp(1.0 + pixel / MOON_RADIUS, 1.0 - pixel / MOON_RADIUS, sqrt(squared)) * ramp(-0.02, 0.0, direction.y);
    let halo = (0.5 - 0.5 * dot(light.moon, light.sun)) * 0.05 / (1.0 + 0.25 * squared);
    return vec4f(vec3f(1.0, 0.97, 0.9) * light.moon_radiance * (lit * disc + halo * (1.0 - disc)), disc);
}

// At most one star in each cell of a lattice that turns with the heavens.
fn stars(direction: vec3f, pixel: f32) -> vec3f {
    const CELLS = 90.0;
    let fixed = light.star_from_world * direction;
    let cell = floor(fixed * CELLS);
    let bits = hash_cell(vec3i(cell));
    let star = (cell + 0.25 + 0.5 * units(bits)) / CELLS;
    let kind = units(hash(bits));
    let galaxy = exp(-30.0 * pow(abs(dot(fixed, vec3f(-0.868, -0.198, 0.456))), 2.0));
    let brightness = 0.012 * (1.0 + galaxy) / (kind.x + 0.006) * step(kind.x, 0.3) * step(abs(length(star) - 1.0), 0.25 / CELLS);
    let width = min(0.75 * pixel, 0.2 / CELLS);
    let away = distance(normalize(star), fixed) / width;
    let color = mix(vec3f(1.0, 0.8, 0.62), vec3f(0.72, 0.84, 1.0), kind.y);
    let dust = noise_at(fixed.xy + 0.6 * fixed.z, 2.0, -8.0);
    return light.stars * (color * brightness * exp(-away * away) + 0.007 * galaxy * saturate(0.6 + dust.r)) * ramp(0.0, 0.25, direction.y);
}

@fragment
fn paint_sky(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let direction = normalize(ray_through(at.xy));
    let pixel = pixel_rad();
    let moon = moon(direction, pixel);
    return vec4f(clear_sky(direction) + (sun(direction, pixel) + stars(direction, pixel)) * (1.0 - moon.a) + moon.rgb, 1.0);
}
