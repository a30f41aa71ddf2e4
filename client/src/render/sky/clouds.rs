//! Clouds: those near the eye are marched in every frame, and the rest are cached in a ring of impostors.
//!
//! A ring is all the sky, seen from one place at one moment, in tiles. While the next ring is drawn a few tiles a
//! frame, the picture fades from the one before last to the last, so nothing pops and no seam shows. Only tiles
//! in view are drawn, and none while nothing changes.

use super::cloud_kinds::{Kinds, TOWER_M};
use super::weather_map;
use crate::render::gpu::{layer_of, size_of_view};
use crate::render::pipeline::{Draw, Drawing, Studio};
use crate::render::recording::Recording;
use crate::render::scene::Moment;
use crate::render::settings::Part;
use crate::render::targets::LIGHT_FORMAT;
use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2, Vec3, Vec3Swizzles};
use squall_protocol::{CloudPattern, Weather, Zone};
use std::f32::consts::{FRAC_PI_2, TAU};
use wgpu::{TextureFormat, TextureView};

const TILES: UVec2 = UVec2::new(32, 16);
/// The frames over which a ring is drawn, and the fewest when the eye outruns it.
const FRAMES: f32 = 16.0;
const FEWEST_FRAMES: f32 = 2.0;
/// A ring serves until the eye has moved this far through the clouds.
const SHIFT_LIMIT_M: f32 = 200.0;
/// As in `common/cloud_maps.wgsl`.
const NEAR_CLOUDS_M: f32 = 900.0;
/// As in `clouds.wgsl`.
const ALOFT: u32 = 3;
const SHADOW_WIDTH_M: f32 = 16_000.0;

/// `Survey` in `clouds.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
struct Survey {
    eye_m: Vec3,
    layer: u32,
    key: Vec3,
    base_m: f32,
    top_m: f32,
    stratus_m: f32,
    tower_m: f32,
    risen_m: f32,
    cover: f32,
    cirrus: f32,
    texels: Vec2,
    shadow_corner_m: Vec2,
    shadow_width_m: f32,
    cirrus_m: f32,
}

/// `Clouds` in `common/cloud_maps.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    older_shift_m: Vec3,
    older_layer: u32,
    newer_shift_m: Vec3,
    newer_layer: u32,
    eye_m: Vec3,
    blend: f32,
    shadow: Vec3,
    base_m: f32,
    top_m: f32,
    has_any: f32,
    through_cirrus: f32,
    padding: f32,
}

struct Ring {
    survey: Survey,
    uniform: wgpu::Buffer,
    /// What its weather map was made from.
    made_for: (f64, Kinds, Weather, Vec<Zone>),
    drawn: Vec<bool>,
}

pub struct Clouds {
    /// For the ring, the near clouds and the shadow.
    pipelines: [Draw; 3],
    uniform: wgpu::Buffer,
    near_survey: wgpu::Buffer,
    shadow_survey: wgpu::Buffer,
    weather: TextureView,
    ring_texture: TextureView,
    shadow: TextureView,
    near: Option<TextureView>,
    rings: [Ring; 3],
    /// Which rings are faded between, and which is being drawn, with how far both have got.
    older: usize,
    newer: usize,
    next: Option<usize>,
    progress: f32,
    shadow_is_stale: bool,
    pub has_near: bool,
    has_any: bool,
    /// Draws every tile in view in every frame, for the benchmark to compare with.
    pub caches_nothing: bool,
}

impl Clouds {
    pub fn new(studio: &mut Studio) -> Self {
        let (shader, gpu) = (studio.shader("clouds"), studio.gpu.clone());
        let ring = |()| Ring {
            survey: Survey::default(),
            uniform: gpu.uniform::<Survey>(),
            made_for: Default::default(),
            drawn: Vec::new(),
        };
        let passes = [("ring", LIGHT_FORMAT), ("near", LIGHT_FORMAT), ("shadow", TextureFormat::R8Unorm)];
        Self {
            pipelines: passes.map(|(entry, format)| studio.drawing(&shader, &Drawing::screen(entry, &[format]))),
            uniform: studio.share_uniform::<Uniform>("clouds"),
            near_survey: gpu.uniform::<Survey>(),
            shadow_survey: gpu.uniform::<Survey>(),
            weather: studio.share_texture(
                "weather_map",
                gpu.array([CloudPattern::SIDE as u32; 2], 2 * ALOFT, TextureFormat::Rgba8Unorm),
            ),
            ring_texture: studio.share_texture(
                "cloud_ring",
                gpu.array(studio.quality.pick([1024, 384], [2048, 768], [3072, 1280]), 3, LIGHT_FORMAT),
            ),
            shadow: studio.share_texture(
                "cloud_shadow",
                gpu.target([studio.quality.pick(128, 256, 384); 2], TextureFormat::R8Unorm),
            ),
            near: None,
            rings: [(); 3].map(ring),
            older: 0,
            newer: 0,
            next: None,
            progress: 1.0,
            shadow_is_stale: true,
            has_near: false,
            has_any: false,
            caches_nothing: false,
        }
    }

    pub fn prepare(&mut self, studio: &mut Studio, moment: &Moment, kinds: &Kinds, key: Vec3, scene_size: [u32; 2]) {
        let now = self.survey(moment, kinds, key);
        self.turn_rings(studio, moment, kinds, &now);

        let (older, newer) = (&self.rings[self.older].survey, &self.rings[self.newer].survey);
        let is_cloudy = |survey: &Survey| survey.cover > 0.0 || !moment.air.zones.is_empty();
        self.has_any = moment.settings.shows(Part::Clouds)
            && [older, newer].iter().any(|survey| is_cloudy(survey) || survey.cirrus > 0.0);
        // Whether any line of sight meets the layer in which clouds can be, before the ring takes over.
        let (up, reach) = (moment.camera.pitch_rad, 0.6 * moment.camera.field_deg.to_radians());
        let climb_m = |angle: f32| NEAR_CLOUDS_M * angle.clamp(0.0, FRAC_PI_2).sin();
        let is_near =
            now.base_m - 60.0 - now.eye_m.y < climb_m(reach + up) && now.eye_m.y - now.top_m < climb_m(reach - up);
        self.has_near = self.has_any && is_cloudy(newer) && is_near;

        let near_size = scene_size.map(|side| side.div_ceil(studio.quality.pick(5, 3, 2)));
        self.near.take_if(|near| size_of_view(near) != near_size);
        self.near
            .get_or_insert_with(|| studio.share_texture("near_clouds", studio.gpu.target(near_size, LIGHT_FORMAT)));
        studio.gpu.write(
            &self.near_survey,
            &[Survey { layer: newer.layer, texels: UVec2::from(near_size).as_vec2(), ..now }],
        );
        let uniform = Uniform {
            older_shift_m: shift_m(older, &now),
            older_layer: older.layer,
            newer_shift_m: shift_m(newer, &now),
            newer_layer: newer.layer,
            eye_m: now.eye_m,
            blend: self.progress,
            shadow: (newer.shadow_corner_m - newer.eye_m.xz() - shift_m(newer, &now).xz())
                .extend(SHADOW_WIDTH_M.recip()),
            base_m: now.base_m,
            top_m: now.top_m,
            has_any: self.has_any.into(),
            through_cirrus: 1.0 - 0.35 * kinds.cirrus,
            padding: 0.0,
        };
        studio.gpu.write(&self.uniform, &[uniform]);
    }

    fn survey(&self, moment: &Moment, kinds: &Kinds, key: Vec3) -> Survey {
        let drift_m = Vec2::from(moment.air.drift.offset_at(moment.air.elapsed_s));
        let carried_m = (moment.camera.eye_m.xz() - drift_m).rem_euclid(Vec2::splat(CloudPattern::PERIOD_M));
        let shadow_texel_m = SHADOW_WIDTH_M / self.shadow.texture().width() as f32;
        let shadow_centre_m = carried_m + key.xz() * (kinds.base_m - moment.ground_m).max(0.0) / key.y.max(0.2);
        Survey {
            eye_m: Vec3::new(carried_m.x, moment.camera.eye_m.y, carried_m.y),
            layer: 0,
            key,
            base_m: kinds.base_m,
            top_m: if moment.air.zones.is_empty() { kinds.top_m() } else { kinds.base_m + TOWER_M + 150.0 },
            stratus_m: kinds.stratus_m,
            tower_m: TOWER_M,
            // Both sizes of billow repeat in this height.
            risen_m: (0.5 * moment.air.elapsed_s).rem_euclid(22_400.0) as f32,
            cover: kinds.world_cover,
            cirrus: kinds.cirrus,
            texels: UVec2::from(size_of_view(&self.ring_texture)).as_vec2(),
            shadow_corner_m: (shadow_centre_m / shadow_texel_m).round() * shadow_texel_m - SHADOW_WIDTH_M / 2.0,
            shadow_width_m: SHADOW_WIDTH_M,
            cirrus_m: moment.world.land.station_height_m + 8000.0,
        }
    }

    /// Moves the fade on, takes a finished ring into use, and begins another if the last no longer serves.
    fn turn_rings(&mut self, studio: &Studio, moment: &Moment, kinds: &Kinds, now: &Survey) {
        let strayed = shift_m(&self.rings[self.newer].survey, now).length() / SHIFT_LIMIT_M;
        if moment.step_s.is_none() || strayed > 10.0 || self.caches_nothing {
            self.begin(studio, moment, kinds, now, self.newer);
            (self.older, self.next, self.progress, self.shadow_is_stale) = (self.newer, None, 1.0, true);
            return;
        }
        if self.progress >= 1.0 {
            self.older = self.newer;
            if let Some(next) = self.next.take() {
                (self.newer, self.progress, self.shadow_is_stale) = (next, 0.0, true);
            }
            let Ring { survey, made_for: (elapsed_s, was_kinds, weather, zones), .. } = &self.rings[self.newer];
            let still_serves = shift_m(survey, now).length() < 0.1 * SHIFT_LIMIT_M
                && survey.key.distance(now.key) < 0.003
                && (moment.air.elapsed_s - elapsed_s).abs() < 4.0
                && (was_kinds, weather) == (kinds, &moment.air.weather)
                && zones.iter().eq(moment.air.zones.iter().copied());
            if !still_serves {
                self.next = (0..3).find(|ring| ![self.older, self.newer].contains(ring));
                self.next.into_iter().for_each(|next| self.begin(studio, moment, kinds, now, next));
                self.progress = 0.0;
            }
        }
        self.progress = (self.progress + (strayed.max(1.0) / FRAMES).min(1.0 / FEWEST_FRAMES)).min(1.0);
    }

    fn begin(&mut self, studio: &Studio, moment: &Moment, kinds: &Kinds, now: &Survey, number: usize) {
        let (ring, side) = (&mut self.rings[number], CloudPattern::SIDE as u32);
        ring.survey = Survey { layer: number as u32, ..*now };
        ring.made_for =
            (moment.air.elapsed_s, *kinds, moment.air.weather, moment.air.zones.iter().copied().cloned().collect());
        ring.drawn = vec![false; TILES.element_product() as usize];
        studio.gpu.write(&ring.uniform, &[ring.survey]);
        for (layer, texels) in [0, ALOFT].into_iter().zip(weather_map::texels(moment, kinds, now.eye_m.xz())) {
            studio.gpu.write_texels(&self.weather, 0, [0, 0, number as u32 + layer], [side, side, 1], &texels);
        }
    }

    /// Draws the tiles in view that the shown rings lack, and the next ring's share for this frame.
    pub fn refresh_ring(&mut self, studio: &Studio, recording: &mut Recording, moment: &Moment) {
        if std::mem::take(&mut self.shadow_is_stale) {
            let survey =
                Survey { texels: Vec2::splat(self.shadow.texture().width() as f32), ..self.rings[self.newer].survey };
            studio.gpu.write(&self.shadow_survey, &[survey]);
            studio.cover_screen(
                &mut recording.pass(&[(&self.shadow, None)], None),
                &self.pipelines[2],
                &[("survey", (&self.shadow_survey).into())],
            );
        }
        let (count, size) = (TILES.element_product(), UVec2::from(size_of_view(&self.ring_texture)) / TILES);
        for (number, share) in
            [(self.older, 1.0), (self.newer, 1.0)].into_iter().chain(self.next.map(|next| (next, self.progress)))
        {
            // A ring is read a little aside from where it was drawn, once the eye has moved.
            let margin = if moment.step_s.is_some() && !self.caches_nothing { 0.08 } else { 0.005 };
            let is_in_view = |tile: &UVec2| {
                let [middle, top, bottom] = [[0.5, 0.5], [0.0, 0.0], [0.0, 1.0]]
                    .map(|within| ring_direction((tile.as_vec2() + Vec2::from(within)) / TILES.as_vec2()));
                moment.frustum.sees_ball(middle, middle.distance(top).max(middle.distance(bottom)) + margin)
            };
            // In a scattered order, so that each frame's share has about as much cloud as another's.
            let due = (0..(count as f32 * share).ceil() as u32)
                .map(|at| at * 197 % count)
                .map(|at| UVec2::new(at % TILES.x, at / TILES.x));
            let (ring, mut lacking) = (&mut self.rings[number], Vec::new());
            for tile in due.filter(|_| self.has_any) {
                let is_drawn = &mut ring.drawn[(tile.y * TILES.x + tile.x) as usize];
                if !*is_drawn && is_in_view(&tile) {
                    *is_drawn = true;
                    lacking.push(tile * size);
                }
            }
            if !lacking.is_empty() {
                let mut pass = recording.pass(&[(&layer_of(&self.ring_texture, number as u32), None)], None);
                studio.set(&mut pass, &self.pipelines[0], &[("survey", (&ring.uniform).into())]);
                for corner in lacking {
                    pass.set_scissor_rect(corner.x, corner.y, size.x, size.y);
                    pass.draw(0..3, 0..1);
                }
            }
        }
    }

    pub fn draw_near(&self, studio: &Studio, recording: &mut Recording) {
        if let Some(near) = self.near.as_ref().filter(|_| self.has_near) {
            studio.cover_screen(
                &mut recording.pass(&[(near, None)], None),
                &self.pipelines[1],
                &[("survey", (&self.near_survey).into())],
            );
        }
    }
}

/// How far the eye has moved through the clouds since a survey, the short way round their period.
fn shift_m(then: &Survey, now: &Survey) -> Vec3 {
    let shift_m = now.eye_m - then.eye_m;
    shift_m - (shift_m / CloudPattern::PERIOD_M).round().with_y(0.0) * CloudPattern::PERIOD_M
}

/// As in `common/cloud_maps.wgsl`.
fn ring_direction(uv: Vec2) -> Vec3 {
    let ((east, north), warped) = ((TAU * uv.x).sin_cos(), 0.5 - uv.y);
    let (up, level) = (0.8 * warped / (0.9 - warped.abs()) * FRAC_PI_2).sin_cos();
    Vec3::new(level * east, up, -level * north)
}
