//! Particles: precipitation, the effects that the server places, and lights too small to be anything but sprites.
//!
//! All are drawn over the finished picture, at its full size, so that anti-aliasing smears none of them.

pub mod emitters;
pub mod flurries;
pub mod lattices;

mod atlas;
mod effects;
mod glows;

use super::pipeline::{Draw, Drawing, Studio};
use super::recording::Recording;
use super::scene::Moment;
use super::sky::Lighting;
use bytemuck::{Pod, Zeroable};
use emitters::Emitters;
use glam::Vec3;
use half::f16;
use lattices::Lattices;
use wgpu::{BlendState, TextureFormat, TextureView};

/// The time for which motion is drawn.
pub const EXPOSURE_S: f32 = 1.0 / 45.0;

/// `Sprite` in `common/sprite.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Sprite {
    relative: Vec3,
    size_and_turn: [f16; 2],
    streak_and_shape: [f16; 4],
    color: [f16; 4],
}

pub struct Particles {
    sprites: Draw,
    pub lattices: Lattices,
    pub emitters: Emitters,
    weather: flurries::Flurries,
    glows: wgpu::Buffer,
    glow_count: u32,
    /// Drawn in place of the weather's own, by the benchmark and by tests.
    pub reference: Option<flurries::Flurry>,
}

impl Particles {
    pub fn new(studio: &mut Studio, output: TextureFormat) -> Self {
        studio.share_texture("atlas", atlas::texture(&studio.gpu));
        let (targets, blend) = ([output], Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING));
        let drawing = Drawing { vertex: "stand", blend, ..Drawing::screen("paint", &targets) };
        Self {
            sprites: studio.drawing(&studio.shader("sprites"), &drawing),
            lattices: Lattices::new(studio, output),
            emitters: Emitters::new(studio),
            weather: flurries::Flurries::default(),
            glows: studio.gpu.buffer(size_of::<Sprite>(), wgpu::BufferUsages::STORAGE),
            glow_count: 0,
            reference: None,
        }
    }

    pub fn prepare(&mut self, studio: &Studio, moment: &Moment, lighting: &Lighting, size: [u32; 2]) {
        let flurries =
            self.reference.map_or_else(|| self.weather.of(moment, studio.quality), |reference| vec![reference]);
        self.lattices.prepare(studio, moment, lighting, &flurries, size);
        let mut sources = effects::placed(moment, studio.quality);
        sources.extend(
            self.reference
                .is_none()
                .then(|| effects::landings(moment, &self.weather, studio.quality))
                .into_iter()
                .flatten(),
        );
        self.emitters.prepare(studio, moment, lighting, sources);
        let glows = glows::sprites(moment, lighting);
        studio.gpu.refill(&mut self.glows, &glows);
        self.glow_count = glows.len() as u32;
    }

    pub fn need_shelter(&self) -> bool {
        self.lattices.are_falling() || self.emitters.any_lands()
    }

    pub fn draw(&self, studio: &Studio, recording: &mut Recording, output: &TextureView) {
        self.emitters.step(studio, recording);
        recording.mark("emitters");
        if self.glow_count > 0 || !self.emitters.is_empty() {
            let mut pass = recording.pass(&[(output, None)], None);
            studio.set(&mut pass, &self.sprites, &[("sprites", (&self.glows).into())]);
            studio.quads.draw(&mut pass, 0..self.glow_count);
            self.emitters.draw(studio, &mut pass, &self.sprites);
        }
        recording.mark("effects and splashes");
        self.lattices.draw(studio, recording, output, &self.sprites);
    }
}
