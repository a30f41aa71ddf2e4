// The light of the sky and of lamps. Illuminance is in lux and radiance in cd/m², both times the exposure.

#import view

struct Light {
    // Toward the sun, or the moon by night.
    key: vec3f,
    // What a lit window gives.
    window: f32,
    // Normal to the beam, before cloud and fog.
    key_lux: vec3f,
    // How much of the sky is cloud.
    overcast: f32,
    // The same at the clouds, which the sun leaves later.
    cloud_lux: vec3f,
    // Multiplies `sky_view`.
    sky_scale: f32,
    // The mean radiance from above, and from below.
    sky: vec3f,
    stars: f32,
    bounce: vec3f,
    lamp_count: u32,
    sun: vec3f,
    // The strength of a lightning flash, and where it is.
    flash: f32,
    flash_relative: vec3f,
    moon_radiance: f32,
    moon: vec3f,
    sun_radiance: f32,
    // The radiance of a cloud's shaded side.
    cloud_shade: vec3f,
    // How much brighter the sky is toward the key; 0 while the sun gives way to the moon.
    key_side: f32,
    star_from_world: mat3x3f,
    lamps: array<Lamp, 32>,
}

struct Lamp {
    relative: vec3f,
    // 1 if it shines every way.
    spill: f32,
    candela: vec3f,
    radius_m: f32,
    direction: vec3f,
    // The cosine of the angle at which its beam ends.
    edge: f32,
}

@group(0) @binding(5) var<uniform> light: Light;
@group(0) @binding(6) var sky_view: texture_2d<f32>;

const FLASH_COLOR = vec3f(0.8, 0.82, 1.0);

// The cloudless sky. Below the horizon it is as at the horizon.
fn clear_sky(direction: vec3f) -> vec3f {
    let azimuth = atan2(direction.x, -direction.z) / TAU;
    let row = clamp(sqrt(max(direction.y, 0.0)), 0.0125, 0.9875);
    return light.sky_scale * textureSampleLevel(sky_view, repeating, vec2f(azimuth, row), 0.0).rgb;
}

// The illuminance that a lamp gives, normal to its beam, at a point from which the lamp lies at `toward_m`.
fn lamp_lux(lamp: Lamp, toward_m: vec3f) -> vec3f {
    let squared = dot(toward_m, toward_m) + lamp.radius_m * lamp.radius_m;
    let in_beam = ramp(lamp.edge, 1.0, -dot(toward_m, lamp.direction) * inverseSqrt(squared));
    return lamp.candela * (mix(in_beam, 1.0, lamp.spill) / squared);
}

fn flash_lux(relative: vec3f) -> f32 {
    // A bolt reaches to the ground, so height counts for less.
    let toward_km = (light.flash_relative - relative) * vec3f(1.0, 0.55, 1.0) / 1000.0;
    return light.flash / (dot(toward_km, toward_km) + 0.12);
}

// Henyey and Greenstein's phase function, times 4 pi.
fn phase(cosine: f32, forwardness: f32) -> f32 {
    let spread = 1.0 + forwardness * forwardness - 2.0 * forwardness * cosine;
    return (1.0 - forwardness * forwardness) / (spread * sqrt(spread));
}

// A filmic curve, with a toe and a long shoulder, and then the display's own: the answer is sRGB.
fn tone(radiance: vec3f) -> vec3f {
    let lit = max(radiance, vec3f(0.0));
    // Very bright light of one colour spills into the others, as it does in film.
    let spilt = lit + 0.02 * luminance(lit);
    let steep = spilt * sqrt(sqrt(spilt));
    let root = sqrt(min(1.03 * steep / (steep + 0.36), vec3f(1.0)));
    return saturate(0.585 * root + 0.783 * sqrt(root) - 0.368 * sqrt(sqrt(root)));
}
