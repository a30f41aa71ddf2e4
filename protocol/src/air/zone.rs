//! Local weather.

use crate::WeatherPatch;
use crate::math::smoothstep;
use serde::{Deserialize, Serialize};

/// A disc with a weather of its own, which may move and expire.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Zone {
    /// The name under which it was placed.
    pub id: String,
    /// Its centre (x, z) at `start_elapsed_s`.
    pub centre_m: [f32; 2],
    /// Within this distance its weather holds fully.
    pub radius_m: f32,
    /// Over this further distance it gives way to the weather round it.
    pub blend_m: f32,
    /// Its speed (x, z), in world time.
    pub velocity_ms: [f32; 2],
    /// When it was placed, in world seconds since the world was made.
    pub start_elapsed_s: f64,
    /// How many world seconds it lasts.
    pub duration_s: Option<f64>,
    /// What differs from the weather round it.
    pub weather: WeatherPatch,
}

impl Zone {
    /// Its centre (x, z) at a moment.
    pub fn centre_at(&self, elapsed_s: f64) -> [f32; 2] {
        let age_s = (elapsed_s - self.start_elapsed_s) as f32;
        [0, 1].map(|axis| self.centre_m[axis] + self.velocity_ms[axis] * age_s)
    }

    /// Whether its time is up.
    pub fn has_expired(&self, elapsed_s: f64) -> bool {
        self.duration_s.is_some_and(|duration_s| elapsed_s >= self.start_elapsed_s + duration_s)
    }

    /// How far, from 0 to 1, its weather holds at a place.
    pub(super) fn weight(&self, x_m: f32, z_m: f32, elapsed_s: f64) -> f32 {
        if self.has_expired(elapsed_s) {
            return 0.0;
        }
        let [centre_x, centre_z] = self.centre_at(elapsed_s);
        let distance_m = ((x_m - centre_x).powi(2) + (z_m - centre_z).powi(2)).sqrt();
        smoothstep(self.blend_m.max(0.01), 0.0, distance_m - self.radius_m)
    }
}
