//! A world at one moment, for reading while the simulation goes on.

use super::State;
use super::ground::{Cover, Readings};
use super::scene::Shelter;
use super::setting::Setting;
use schemars::JsonSchema;
use serde::Serialize;
use squall_protocol::{Air, CloudPattern, Surface, Weather, gust_share};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Snapshot {
    pub setting: Arc<Setting>,
    pub state: State,
    pub cover: Cover,
    pub pattern: Arc<CloudPattern>,
    /// Grows with each change that somebody asked for.
    pub revision: u64,
    /// The time scale, or less while the machine cannot keep up with it.
    pub actual_time_scale: f64,
}

/// All that is known of one point.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Sample {
    /// The height of the bare ground above sea level.
    pub ground_y_m: f32,
    /// Whether something lies between the point and the sky, along the direction of fall.
    pub sheltered: bool,
    /// What the bare ground is made of.
    pub surface: Surface,
    /// The weather at the point, with the cloud right over it and the kind of precipitation resolved.
    pub weather: Weather,
    /// The wind (x, z) at this instant, gusts included, 10 m above the ground.
    pub wind_ms: [f32; 2],
    /// What lies on the surface that the sky sees there.
    pub ground: Readings,
}

impl Snapshot {
    pub fn weather(&self, real_s: f64) -> Weather {
        self.state.atmosphere.weather(&self.state.clock, real_s)
    }

    pub fn air(&self, real_s: f64) -> Air<'_> {
        self.state.atmosphere.air(self.weather(real_s), &self.pattern, &self.state.clock)
    }

    /// A function that samples (x, z) at a height, or just above the ground. Making it places every prop once.
    pub fn sampler(&self, real_s: f64) -> impl Fn(f32, Option<f32>, f32) -> Sample + Sync {
        let (land, air) = (&self.setting.land, self.air(real_s));
        let shelter = Shelter::new(&self.setting, &self.state.scene, real_s);
        move |x_m, y_m, z_m| {
            let ground_y_m = land.height_m(x_m, z_m);
            let local = air.at(land, [x_m, y_m.unwrap_or(ground_y_m), z_m]);
            let wind_now_ms = local.wind_speed_ms
                + (local.gust_ms - local.wind_speed_ms) * gust_share(&local, x_m, z_m, air.elapsed_s);
            Sample {
                ground_y_m,
                sheltered: shelter.covers([x_m, y_m.unwrap_or(ground_y_m + 0.1), z_m], local.fall_direction()),
                surface: land.surface(x_m, z_m),
                weather: Weather { precipitation_kind: local.resolved_kind(), ..local },
                wind_ms: local.downwind().map(|part| part * wind_now_ms.max(0.0)),
                ground: self.cover.readings(x_m, z_m),
            }
        }
    }
}
