//! Draws a [`Scene`] to any texture, window or not. See `docs/architecture.md` for the order of the passes.

pub mod bench;
pub mod gpu;
pub mod settings;

mod camera;
mod depth_maps;
mod land;
mod noise;
mod particles;
mod picture;
mod pipeline;
mod props;
mod quads;
mod recording;
mod scene;
mod screens;
mod sky;
mod stage;
mod targets;
#[cfg(test)]
mod tests;
mod variants;

pub use camera::Camera;
pub use picture::save_png;
pub use recording::Timings;
pub use scene::Scene;
pub use settings::{Quality, Settings};

use camera::{Sample, View};
use depth_maps::{DepthMaps, Needs};
use gpu::{Gpu, size_of_view};
use land::Landscape;
use particles::Particles;
use pipeline::Studio;
use props::{Batch, Choice, Props};
use recording::Recording;
use scene::Moment;
use screens::{Contents, Screens};
use sky::Sky;
use squall_protocol::tile::Layer;
use std::sync::Arc;
use targets::Targets;
use wgpu::{TextureFormat, TextureView};

/// The format of a picture that is to be read back. Like any output, it takes sRGB as it is.
pub const PICTURE_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
/// After a longer wait than this, or a jump further than this, nothing of the last frame is kept.
const LONGEST_STEP_S: f64 = 5.0;
const LONGEST_JUMP_M: f32 = 400.0;

pub struct Renderer {
    studio: Studio,
    output_format: TextureFormat,
    view: wgpu::Buffer,
    screens: Screens,
    sky: Sky,
    props: Props,
    seen_props: Batch,
    depth_maps: DepthMaps,
    particles: Particles,
    landscape: Option<Landscape>,
    targets: Option<Targets>,
    /// The last frame's camera and time, and the frames that have been averaged since the history was last dropped.
    last: Option<(Camera, f64)>,
    frames: u32,
    /// Whether the moment last prepared has any open water, or wet or icy ground; and any snow.
    has_mirrors: bool,
    has_snow: bool,
}

impl Renderer {
    pub fn new(gpu: &Gpu, quality: Quality, output: TextureFormat) -> Self {
        let mut studio = Studio::new(gpu.clone(), quality);
        let plain = studio.clone();
        let ((screens, props), (sky, depth_maps, particles)) = rayon::join(
            || (Screens::new(&plain, output), Props::new(&plain)),
            || {
                noise::share(&mut studio);
                (Sky::new(&mut studio), DepthMaps::new(&mut studio), Particles::new(&mut studio, output))
            },
        );
        Self {
            output_format: output,
            view: studio.share_uniform::<View>("view"),
            screens,
            sky,
            props,
            seen_props: Batch::new(&studio),
            depth_maps,
            particles,
            landscape: None,
            targets: None,
            last: None,
            frames: 0,
            has_mirrors: false,
            has_snow: false,
            studio,
        }
    }

    pub fn quality(&self) -> Quality {
        self.studio.quality
    }

    /// Draws the next frame of a moving picture. If `is_timed`, it waits for each pass and answers their times.
    pub fn draw(&mut self, scene: &Scene, output: &TextureView, is_timed: bool) -> Timings {
        let mut recording = Recording::new(&self.studio.gpu, is_timed);
        let step_s = self.last.and_then(|(camera, last_s)| {
            let step_s = scene.animation_s - last_s;
            ((0.0..LONGEST_STEP_S).contains(&step_s) && camera.eye_m.distance(scene.camera.eye_m) < LONGEST_JUMP_M)
                .then_some(step_s as f32)
        });
        let moment = self.prepare(&mut recording, scene, output, step_s);
        // At a low frame rate, old frames are soon too old.
        let most = moment.step_s.map_or(0.0, |step_s| (1.0 - 3.0 * step_s).clamp(0.8, 0.92));
        let sample =
            Sample { number: self.frames % 64, history: (self.frames as f32 / (self.frames as f32 + 1.0)).min(most) };
        self.draw_scene(&mut recording, &moment, sample, false);
        self.finish(recording, &moment, output)
    }

    /// Draws one moment by itself, in full flow, as the average of several frames. The same scene gives the same picture.
    pub fn draw_still(&mut self, scene: &Scene, output: &TextureView) {
        let mut recording = Recording::new(&self.studio.gpu, false);
        let moment = self.prepare(&mut recording, scene, output, None);
        // The first frame only gives the others something to mirror.
        let first = u32::from(!self.has_mirrors);
        for number in first..=self.studio.quality.pick(4, 6, 8) {
            self.draw_scene(
                &mut recording,
                &moment,
                Sample { number, history: 1.0 - 1.0 / number.max(1) as f32 },
                true,
            );
            recording.submit();
        }
        self.finish(recording, &moment, output);
    }

    /// All that is done once for a moment, however many frames of it are averaged.
    fn prepare<'a>(
        &mut self,
        recording: &mut Recording,
        scene: &Scene<'a>,
        output: &TextureView,
        step_s: Option<f32>,
    ) -> Moment<'a> {
        let (studio, size) = (&mut self.studio, size_of_view(output));
        let is_new_land =
            self.landscape.take_if(|landscape| !Arc::ptr_eq(&landscape.shape.land, &scene.world.land)).is_some();
        let moment = Moment::new(scene, size, step_s.filter(|_| !is_new_land));
        if self.targets.take_if(|targets| targets.output_size != size).is_some() || moment.step_s.is_none() {
            (self.frames, self.last) = (0, None);
        }
        let targets = self.targets.get_or_insert_with(|| Targets::new(studio, size, self.output_format));
        let (gpu, props) = (studio.gpu.clone(), &mut self.props);
        let landscape = self.landscape.get_or_insert_with(|| {
            rayon::join(|| Landscape::new(studio, scene.world.land.clone()), || props.load(&gpu, scene.world)).0
        });

        self.sky.prepare(studio, &moment, targets.scene_size());
        landscape.prepare(studio, recording, &moment, self.sky.lighting.key);
        self.props.prepare(studio, &moment);
        let near_trees_m = studio.quality.pick(40.0, 110.0, 170.0);
        self.props.choose(
            studio,
            &mut self.seen_props,
            &moment,
            Choice { frustum: moment.frustum, still: true, moving: true, near_trees_m, is_seen: true },
        );
        let view = View::new(
            &moment.camera,
            &moment.camera,
            [targets.scene_size(), size],
            moment.animation_s,
            Sample::default(),
        );
        studio.gpu.write(&self.view, &[view]);
        recording.mark("prepare");
        self.particles.prepare(studio, &moment, &self.sky.lighting, size);
        recording.mark("particles: cull");

        let is_wet = is_wet(&moment);
        self.has_mirrors = is_wet || landscape.has_open_water;
        self.has_snow =
            land::has_any(&moment.world.replica, Layer::SnowDepthM) || self.has_snow && landscape.cover.is_easing();
        let needs = Needs {
            key: self.sky.lighting.casts_shadows.then_some(self.sky.lighting.key),
            fall: self.particles.need_shelter() || is_wet,
        };
        self.depth_maps.update(studio, recording, &moment, &needs, (&self.props, &landscape.mesh));
        self.sky.clouds.refresh_ring(studio, recording, &moment);
        recording.mark("cloud ring");
        moment
    }

    fn draw_scene(&mut self, recording: &mut Recording, moment: &Moment, sample: Sample, is_still: bool) {
        let (studio, Some(targets), Some(landscape)) = (&self.studio, &mut self.targets, &self.landscape) else {
            return;
        };
        let last = self.last.map_or(moment.camera, |(camera, _)| camera);
        studio.gpu.write(
            &self.view,
            &[View::new(
                &moment.camera,
                &last,
                [targets.scene_size(), targets.output_size],
                moment.animation_s,
                sample,
            )],
        );

        self.props.draw(studio, &mut targets.props_pass(recording), &self.seen_props, self.has_snow);
        recording.mark("props");
        landscape.mesh.draw(studio, &mut targets.ground_pass(recording), &moment.frustum, moment.camera.eye_m, None);
        recording.mark("terrain");
        self.sky.draw_near(studio, recording);
        let contents = Contents {
            props: !self.seen_props.is_empty(),
            beam: self.sky.lighting.casts_shadows,
            mirrors: self.frames > 0 && self.has_mirrors,
            loose_cover: self.has_snow || moment.around.dust > 0.0,
            fog_or_dust: self.sky.has_fog_or_dust,
            near_clouds: self.sky.clouds.has_near,
        };
        self.screens.light(studio, recording, targets, &contents);
        self.screens.resolve(studio, recording, targets, is_still);
        self.frames = self.frames.saturating_add(1);
    }

    fn finish(&mut self, mut recording: Recording, moment: &Moment, output: &TextureView) -> Timings {
        if let Some(targets) = &self.targets {
            self.screens.present(&self.studio, &mut recording, targets, output);
            self.particles.draw(&self.studio, &mut recording, output);
        }
        self.last = Some((moment.camera, moment.animation_s));
        recording.finish()
    }
}

/// Whether any ground that is held is wet or icy.
fn is_wet(moment: &Moment) -> bool {
    [Layer::Wetness, Layer::WaterMm, Layer::IceMm].into_iter().any(|layer| land::has_any(&moment.world.replica, layer))
}
