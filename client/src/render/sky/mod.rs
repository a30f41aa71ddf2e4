//! All that is above the ground but particles: light, haze, fog and clouds.

pub mod lightning;

mod atmosphere;
mod cloud_kinds;
mod clouds;
mod haze;
mod lamps;
mod lighting;
mod weather_map;

pub use lighting::{Lighting, luminance};

use super::pipeline::Studio;
use super::recording::Recording;
use super::scene::Moment;

pub struct Sky {
    pub lighting: Lighting,
    pub clouds: clouds::Clouds,
    pub has_fog_or_dust: bool,
    kinds: cloud_kinds::Kinds,
    daylight: lighting::Daylight,
    haze: haze::Haze,
}

impl Sky {
    pub fn new(studio: &mut Studio) -> Self {
        let (clouds, daylight, haze) =
            (clouds::Clouds::new(studio), lighting::Daylight::new(studio), haze::Haze::new(studio));
        Self {
            lighting: Lighting::default(),
            clouds,
            has_fog_or_dust: false,
            kinds: cloud_kinds::Kinds::default(),
            daylight,
            haze,
        }
    }

    pub fn prepare(&mut self, studio: &mut Studio, moment: &Moment, scene_size: [u32; 2]) {
        self.kinds.ease(moment);
        let air = self.haze.update(&studio.gpu, moment);
        self.has_fog_or_dust = air.has_fog_or_dust();
        self.lighting = self.daylight.update(studio, moment, &self.kinds, &air);
        self.clouds.prepare(studio, moment, &self.kinds, self.lighting.key, scene_size);
    }

    /// What is drawn again for each frame: the clouds near the eye, and the shafts of rain and light.
    pub fn draw_near(&self, studio: &Studio, recording: &mut Recording) {
        self.clouds.draw_near(studio, recording);
        recording.mark("near clouds");
        self.haze.gather_shafts(studio, recording);
        recording.mark("shafts");
    }
}
