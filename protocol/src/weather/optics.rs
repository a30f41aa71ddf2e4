//! How far one sees, and how fast things fall.

use super::{PrecipitationKind, Weather};

impl Weather {
    /// Koschmieder's constant: at the visibility, a dark object keeps 2% of its contrast.
    pub const CONTRAST_LOSS: f32 = 3.912;

    /// The light lost in each metre to what is falling.
    pub fn precipitation_extinction_per_m(&self) -> f32 {
        let snow_mm_h = self.precipitation_mm_h * self.snow_share();
        let rain_mm_h = self.precipitation_mm_h - snow_mm_h;
        (0.365 * rain_mm_h.powf(0.63) + 1.9 * snow_mm_h.powf(0.78)) / 1000.0
    }

    /// The light lost in each metre to dust. A full storm leaves 300 m of visibility.
    pub fn dust_extinction_per_m(&self) -> f32 {
        0.013 * self.dust * self.dust
    }

    /// The speed at which a typical drop, flake or stone sinks.
    fn fall_speed_ms(&self) -> f32 {
        match self.precipitation_kind {
            PrecipitationKind::Hail => 14.0,
            _ => {
                // The drop that carries the median of the water, in Marshall and Palmer's spread, at Atlas's speed.
                let diameter_mm = 0.9 * self.precipitation_mm_h.max(0.1).powf(0.21);
                crate::math::lerp(9.65 - 10.3 * (-0.6 * diameter_mm).exp(), 1.1, self.snow_share())
            }
        }
    }

    /// The unit vector along which precipitation falls near the ground, and along which shelter is judged.
    pub fn fall_direction(&self) -> [f32; 3] {
        let ([east, south], fall_ms) = (self.downwind(), self.fall_speed_ms());
        // What flies flatter than this follows the air round an obstacle and into its lee, flakes sooner than drops.
        let flattest = crate::math::lerp(3.0, 1.2, self.snow_share());
        let drift_ms = (Self::NEAR_GROUND_WIND * self.wind_speed_ms).min(flattest * fall_ms);
        let speed_ms = drift_ms.hypot(fall_ms);
        [east * drift_ms / speed_ms, -fall_ms / speed_ms, south * drift_ms / speed_ms]
    }

    /// The wind at head height as a share of that at 10 m, by the logarithmic profile over grass.
    pub const NEAR_GROUND_WIND: f32 = 0.7;
}
