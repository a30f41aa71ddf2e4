//! The weather as a field: what the world's weather, its zones and its drifting clouds make at one place.

mod pattern;
mod zone;

pub use pattern::{CloudPattern, Drift};
pub use zone::Zone;

use crate::hash::wander;
use crate::math::{lerp, smoothstep};
use crate::{LAPSE_C_PER_M, Land, Weather};

/// The air over the whole world at one moment. The ground, point queries and viewers all ask this.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Air<'a> {
    /// The world's weather.
    pub weather: Weather,
    /// Later zones lie over earlier ones.
    pub zones: Vec<&'a Zone>,
    /// Where cloud comes first.
    pub pattern: &'a CloudPattern,
    /// How far the wind has carried the pattern.
    pub drift: Drift,
    /// World seconds since the world was made.
    pub elapsed_s: f64,
}

impl<'a> Air<'a> {
    /// Air with no zones, until some are put in [`zones`](Self::zones).
    pub fn new(weather: Weather, pattern: &'a CloudPattern, drift: Drift, elapsed_s: f64) -> Self {
        Self { weather, zones: Vec::new(), pattern, drift, elapsed_s }
    }

    /// The weather of the region round a place, at station height: zones count, single clouds do not.
    pub fn around(&self, x_m: f32, z_m: f32) -> Weather {
        self.zones.iter().fold(self.weather, |weather, zone| match zone.weight(x_m, z_m, self.elapsed_s) {
            0.0 => weather,
            weight => weather.blend(&zone.weather.over(&weather).settled(), weight).settled(),
        })
    }

    /// The weather at a place, at station height, with the cloud and the precipitation right over it.
    pub fn over(&self, x_m: f32, z_m: f32) -> Weather {
        Self::under_rank(self.around(x_m, z_m), self.rank(x_m, z_m))
    }

    /// What the weather of a region comes to at a place of some [`rank`](Self::rank).
    pub fn under_rank(mut weather: Weather, rank: f32) -> Weather {
        let cloud = cloud_at_rank(weather.cloud_cover, rank);
        weather.precipitation_mm_h = (weather.precipitation_mm_h * shower_at_rank(&weather, rank) * cloud).min(300.0);
        weather.cloud_cover = cloud;
        weather
    }

    /// The weather at a point: colder with height, windier on a ridge, and clear above the fog.
    pub fn at(&self, land: &Land, [x_m, y_m, z_m]: [f32; 3]) -> Weather {
        let mut weather = self.over(x_m, z_m);
        let above_station_m = y_m - land.station_height_m;
        weather.temperature_c -= LAPSE_C_PER_M * above_station_m;
        let exposure = land.wind_exposure(x_m, z_m);
        weather.wind_speed_ms *= exposure;
        weather.gust_ms *= exposure;
        if weather.fog_top_m > 0.0 && above_station_m > weather.fog_top_m {
            weather.visibility_m = weather.visibility_m.max(Weather::default().visibility_m);
        }
        weather
    }

    /// Where a place stands in the order in which the sky clouds over: 1 is the heart of a storm, 0 the last gap.
    pub fn rank(&self, x_m: f32, z_m: f32) -> f32 {
        let [east_m, south_m] = self.drift.offset_at(self.elapsed_s);
        self.pattern.rank(x_m - east_m, z_m - south_m, self.elapsed_s)
    }
}

/// Cloud takes the top `cover` of the ranks, with a soft edge.
fn cloud_at_rank(cover: f32, rank: f32) -> f32 {
    let edge = cover.min(1.0 - cover).min(0.08);
    if edge < 1e-4 { cover.round() } else { smoothstep(1.0 - cover - edge, 1.0 - cover + edge, rank) }
}

/// The local rate over the mean rate. Its mean over all ranks is 1, so patchiness moves water and makes none.
fn shower_at_rank(weather: &Weather, rank: f32) -> f32 {
    let share = weather.wet_share();
    let depth = (rank - (1.0 - share)) / share;
    if depth < 0.0 { 0.0 } else { lerp(1.0, 2.0 * depth, (4.0 * weather.patchiness).min(1.0)) / share }
}

/// How far the wind is from its mean (0) toward its peak (1) or its lull (-1). Gusts travel downwind.
pub fn gust_share(weather: &Weather, x_m: f32, z_m: f32, at_s: f64) -> f32 {
    const GUST_SPEED_MS: f32 = 10.0;
    let [east, south] = weather.downwind();
    let at_s = at_s - f64::from((x_m * east + z_m * south) / GUST_SPEED_MS);
    (2.0 * (wander(1, at_s / 5.3) - 0.5) + (wander(2, at_s / 1.7) - 0.5)).clamp(-1.0, 1.0)
}

#[cfg(test)]
mod tests;
