//! What the air holds: haze, fog, dust, and the veil of what falls.

use crate::render::gpu::Gpu;
use crate::render::pipeline::{Compute, Studio};
use crate::render::recording::Recording;
use crate::render::scene::Moment;
use crate::render::settings::{Part, linear};
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use squall_protocol::Weather;
use squall_protocol::math::{lerp, smoothstep};

/// The clear sky's table already shows the haze of air in which one sees this far.
const CLEAR_VISIBILITY_M: f32 = 45_000.0;
/// The eddies repeat in this distance, and so does the fog's swell, which drifts an eighth as fast.
const BLOWN_PERIOD_M: f64 = 32_768.0;

/// `Air` in `common/air.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Air {
    extinction_per_m: Vec3,
    murk: f32,
    even_below_m: Vec3,
    precipitation_per_m: f32,
    thinning_m: Vec3,
    buried: f32,
    fog_color: Vec3,
    rain: f32,
    blown_m: Vec3,
    gusts_per_m: f32,
    wind_ms: Vec3,
    ground_m: f32,
}

impl Air {
    /// The optical depth of haze, fog and dust straight up from a height.
    fn columns(&self, height_m: f32) -> Vec3 {
        let over_m = self.even_below_m - height_m;
        self.extinction_per_m
            * (over_m.max(Vec3::ZERO) + self.thinning_m * (over_m.min(Vec3::ZERO) / self.thinning_m).exp())
    }

    pub fn has_fog_or_dust(&self) -> bool {
        self.extinction_per_m.y + self.extinction_per_m.z > 1e-6
    }

    /// What dust leaves of each colour of the light that comes down through it.
    pub fn tint(&self, height_m: f32) -> Vec3 {
        (-self.columns(height_m).z.min(2.0) * Vec3::new(0.3, 0.52, 0.85)).exp()
    }

    /// As `beam_through_air` in the shaders.
    pub fn beam(&self, height_m: f32, sine: f32) -> f32 {
        (-self.columns(height_m).dot(Vec3::new(0.6 * self.murk, 0.5, 0.8)) / sine.max(0.12)).exp()
    }
}

pub struct Haze {
    uniform: wgpu::Buffer,
    gather: Compute,
    shafts: wgpu::TextureView,
    blown_m: DVec3,
    /// Eased, so that flying over a cliff or out of a zone changes nothing at a stroke.
    ground_m: f32,
    precipitation_per_m: f32,
    dust_per_m: f32,
    log_visibility: f32,
}

impl Haze {
    pub fn new(studio: &mut Studio) -> Self {
        let size = studio.quality.pick([40, 24, 16], [96, 56, 28], [160, 96, 40]);
        let shafts = studio.gpu.texture(
            size,
            1,
            wgpu::TextureFormat::Rgba16Float,
            wgpu::TextureViewDimension::D3,
            wgpu::TextureUsages::STORAGE_BINDING,
        );
        Self {
            uniform: studio.share_uniform::<Air>("air"),
            gather: studio.computing(&studio.shader("shafts"), "gather"),
            shafts: studio.share_texture("shafts", shafts),
            blown_m: DVec3::ZERO,
            ground_m: 0.0,
            precipitation_per_m: 0.0,
            dust_per_m: 0.0,
            log_visibility: 0.0,
        }
    }

    pub fn update(&mut self, gpu: &Gpu, moment: &Moment) -> Air {
        let (weather, here, eye_m, shown) =
            (&moment.around, &moment.here, moment.camera.eye_m, moment.settings.shows(Part::Fog));
        let (station_m, wind_ms) = (moment.world.land.station_height_m, moment.wind_ms(eye_m));
        self.blown_m = moment
            .step_s
            .map_or(wind_ms.as_dvec3() * moment.animation_s, |step_s| self.blown_m + (wind_ms * step_s).as_dvec3())
            % BLOWN_PERIOD_M;
        let ground_m = moment.ease(&mut self.ground_m, moment.ground_m, 3.0);
        let visibility_m =
            moment.ease(&mut self.log_visibility, if shown { weather.visibility_m } else { 1e5 }.ln(), 0.4).exp();
        let dust_per_m = moment.ease(&mut self.dust_per_m, weather.dust_extinction_per_m() * f32::from(shown), 0.4);

        // A layer of fog takes over the stated visibility from the haze, and leaves clear air above it.
        let (whole_per_m, layered) = (Weather::CONTRAST_LOSS / visibility_m, smoothstep(0.0, 15.0, weather.fog_top_m));
        let haze_per_m =
            lerp(whole_per_m, whole_per_m.min(Weather::CONTRAST_LOSS / Weather::default().visibility_m), layered);
        let murk = (1.0 - Weather::CONTRAST_LOSS / CLEAR_VISIBILITY_M / haze_per_m).max(0.0);
        let soft_m = (0.1 * weather.fog_top_m).clamp(2.0, 20.0);
        let mut air = Air {
            extinction_per_m: Vec3::new(haze_per_m, whole_per_m - haze_per_m, dust_per_m),
            murk: murk * murk,
            even_below_m: Vec3::new(
                ground_m.max(station_m) + 20.0,
                station_m + weather.fog_top_m - 2.0 * soft_m,
                ground_m + 30.0,
            ),
            precipitation_per_m: moment.ease(
                &mut self.precipitation_per_m,
                here.precipitation_extinction_per_m() * f32::from(shown),
                1.0,
            ),
            thinning_m: Vec3::new((2.0 / haze_per_m).clamp(60.0, 1600.0), soft_m, 170.0),
            buried: 0.0,
            fog_color: linear(moment.settings.fog_color),
            rain: smoothstep(0.0, 1.0, (here.precipitation_mm_h * (1.0 - here.snow_share()) / 10.0).sqrt()),
            blown_m: self.blown_m.as_vec3(),
            gusts_per_m: (0.05 * moment.spindrift() + 14.0 * dust_per_m) * f32::from(shown),
            wind_ms,
            ground_m: moment.ground_m,
        };
        air.buried = 1.0 - (-air.columns(eye_m.y).dot(Vec3::new(air.murk * air.murk, 1.0, 1.0))).exp();
        gpu.write(&self.uniform, &[air]);
        air
    }

    pub fn gather_shafts(&self, studio: &Studio, recording: &mut Recording) {
        let size = self.shafts.texture().size();
        studio.dispatch(
            &mut recording.compute(),
            &self.gather,
            &[("shafts_out", (&self.shafts).into())],
            [size.width / 8, size.height / 8],
        );
    }
}
