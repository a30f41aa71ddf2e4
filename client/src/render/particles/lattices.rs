//! Each flurry as a lattice of cells that moves with it: which cells are in view, and the passes that draw them.

use super::flurries::Flurry;
use super::{EXPOSURE_S, Sprite};
use crate::render::gpu::{Gpu, size_of_view};
use crate::render::pipeline::{Compute, Draw, Drawing, Studio};
use crate::render::quads::Quads;
use crate::render::recording::Recording;
use crate::render::scene::Moment;
use crate::render::settings::System;
use crate::render::sky::{Lighting, luminance};
use crate::render::variants::Variants;
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, I64Vec3, IVec3, Vec3};
use std::collections::BTreeMap;
use wgpu::{BufferUsages, TextureView};

const WORDS: wgpu::TextureFormat = wgpu::TextureFormat::R32Uint;
/// Anything wider is drawn as a sprite.
const WIDEST_SPLAT_PX: f32 = 2.7;

/// `Lattice` in `precipitation.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    corner_relative: Vec3,
    per_cell: u32,
    cell_m: Vec3,
    count: u32,
    first_cell: IVec3,
    seed: u32,
    per_half_m: Vec3,
    fades: f32,
    streak_m: Vec3,
    opacity: f32,
    radiance: Vec3,
    shape: f32,
    tint: Vec3,
    shapes: f32,
    size_m: [f32; 2],
    present: [f32; 2],
    sway_m: f32,
    swirl_m: f32,
    fill: f32,
    step_s: f32,
    room: u32,
    nearest_m: f32,
    near_count: u32,
    widest_splat_px: f32,
    longest_splat_px: f32,
    padding: [f32; 3],
}

struct Lattice {
    uniform: wgpu::Buffer,
    /// A row of texels, which a software driver reads faster than it does a buffer.
    jobs: TextureView,
    /// The sum of all its motion, so that a change of wind bends paths and moves nothing at a stroke.
    carried_m: DVec3,
    count: u32,
    near_count: u32,
    /// Of the dynamic system: the states, and the cell whose particles each slot of them held in the last frame.
    states: Option<wgpu::Buffer>,
    tenants: Vec<Option<I64Vec3>>,
}

pub struct Lattices {
    /// Of the static system, and of the dynamic.
    falls: [Variants<Compute, 2>; 2],
    has_lamps: bool,
    finish: Compute,
    /// Without lamps, and with them.
    lay_splats: [Draw; 2],
    lattices: BTreeMap<u32, Lattice>,
    splats: wgpu::Buffer,
    /// A copy of them, which is quicker to read.
    splatted: TextureView,
    tints: wgpu::Buffer,
    near_sprites: wgpu::Buffer,
    near_draw: wgpu::Buffer,
}

impl Lattices {
    pub fn new(studio: &Studio, output: wgpu::TextureFormat) -> Self {
        let (shader, gpu, targets) = (studio.shader("precipitation"), &studio.gpu, [output]);
        let splats = studio.shader("splats");
        let over = Drawing {
            vertex: "tone_tints",
            blend: Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            ..Drawing::screen("lay_splats", &targets)
        };
        Self {
            falls: [(); 2].map(|()| Variants::new(shader.clone(), ["HAS_SPRITES", "HAS_LAMPS"])),
            has_lamps: false,
            finish: studio.computing(&shader, "finish"),
            lay_splats: [0.0, 1.0]
                .map(|lamps| studio.drawing(&splats, &Drawing { constants: &[("HAS_LAMPS", lamps)], ..over })),
            lattices: BTreeMap::new(),
            splats: gpu.buffer(256, BufferUsages::STORAGE | BufferUsages::COPY_SRC),
            tints: gpu.uniform::<[f32; 8]>(),
            near_sprites: gpu.buffer(Quads::MOST as usize * size_of::<Sprite>(), BufferUsages::STORAGE),
            near_draw: gpu.buffer(20, BufferUsages::STORAGE | BufferUsages::INDIRECT),
            splatted: gpu.target([1, 1], WORDS),
        }
    }

    pub fn are_falling(&self) -> bool {
        self.lattices.values().any(|lattice| lattice.count > 0)
    }

    /// The memory that precipitation takes on the GPU.
    pub fn bytes(&self) -> u64 {
        let own = self.lattices.values().flat_map(|lattice| [&lattice.uniform].into_iter().chain(&lattice.states));
        own.chain([&self.splats, &self.splats, &self.near_sprites]).map(wgpu::Buffer::size).sum()
    }

    pub fn prepare(
        &mut self,
        studio: &Studio,
        moment: &Moment,
        lighting: &Lighting,
        flurries: &[Flurry],
        [width, height]: [u32; 2],
    ) {
        let (gpu, focal_px) = (&studio.gpu, moment.camera.focal_px([width, height]));
        self.has_lamps = !lighting.lamps.is_empty();
        self.lattices.retain(|id, _| moment.step_s.is_some() && flurries.iter().any(|flurry| flurry.id == *id));
        for flurry in flurries {
            let new = || Lattice {
                uniform: gpu.uniform::<Uniform>(),
                jobs: gpu.target([1, 1], WORDS),
                carried_m: flurry.velocity_ms.as_dvec3() * moment.animation_s,
                count: 0,
                near_count: 0,
                states: None,
                tenants: Vec::new(),
            };
            self.lattices.entry(flurry.id).or_insert_with(new).prepare(studio, moment, lighting, flurry, focal_px);
        }
        if self.are_falling() && size_of_view(&self.splatted) != [width, height] {
            let bytes = 4 * width.next_multiple_of(64) as usize * height as usize;
            self.splats = gpu.buffer(bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
            self.splatted = gpu.target([width, height], WORDS);
        }
        // Far particles are too small to tell apart, so all have the mean colour, and that of the chief lamp.
        let weight = |flurry: &Flurry| flurry.count * flurry.present[0] * flurry.opacity * flurry.size_m[1].powi(2);
        let tint = flurries.iter().map(|flurry| flurry.tint * weight(flurry)).sum::<Vec3>()
            / flurries.iter().map(weight).sum::<f32>().max(1e-12);
        let lamp = lighting
            .lamps
            .iter()
            .map(|lamp| lamp.candela)
            .find(|candela| luminance(*candela) > 0.0)
            .map_or(Vec3::ONE, |candela| candela / candela.y.max(0.2 * luminance(candela)));
        gpu.write(&self.tints, &[(tint * lighting.particle).extend(0.0), (tint * lamp).extend(0.0)]);
        self.forget_sprites(gpu);
    }

    pub fn forget_sprites(&self, gpu: &Gpu) {
        gpu.write(&self.near_draw, &[0u32, 1, 0, 0, 0]);
    }

    fn fall(&self, studio: &Studio, is_dynamic: bool, has_sprites: bool) -> &Compute {
        self.falls[usize::from(is_dynamic)].get([has_sprites, self.has_lamps], |shader, switches| {
            studio.computing_with(shader, if is_dynamic { "fall_dynamic" } else { "fall_static" }, switches)
        })
    }

    pub fn draw(&self, studio: &Studio, recording: &mut Recording, output: &TextureView, sprites: &Draw) {
        if !self.are_falling() {
            return;
        }
        recording.encoder.clear_buffer(&self.splats, 0, None);
        let shared = [("splats", &self.splats), ("near_sprites", &self.near_sprites), ("near_draw", &self.near_draw)];
        let shared = shared.map(|(name, buffer)| (name, buffer.into()));
        let mut pass = recording.compute();
        for lattice in self.lattices.values().filter(|lattice| lattice.count > 0) {
            let mut all = vec![("lattice", (&lattice.uniform).into()), ("jobs", (&lattice.jobs).into())];
            all.extend(lattice.states.iter().map(|states| ("states", states.into())));
            all.extend(shared.clone());
            for (has_sprites, count) in [(true, lattice.near_count), (false, lattice.count - lattice.near_count)] {
                if count > 0 {
                    let fall = self.fall(studio, lattice.states.is_some(), has_sprites);
                    studio.dispatch(&mut pass, fall, &all, [count.div_ceil(256), 1]);
                }
            }
        }
        studio.dispatch(&mut pass, &self.finish, &shared, [1, 1]);
        drop(pass);
        recording.mark("particles: move and splat");
        let to = self.splatted.texture();
        let bytes_per_row = Some(4 * to.width().next_multiple_of(64));
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
        let from = wgpu::TexelCopyBufferInfo { buffer: &self.splats, layout };
        recording.encoder.copy_buffer_to_texture(from, to.as_image_copy(), to.size());
        let own = [("tints", (&self.tints).into()), ("splatted", (&self.splatted).into())];
        studio.cover_screen(
            &mut recording.pass(&[(output, None)], None),
            &self.lay_splats[usize::from(self.has_lamps)],
            &own,
        );
        recording.mark("particles: far");
        let mut pass = recording.pass(&[(output, None)], None);
        studio.set(&mut pass, sprites, &[("sprites", (&self.near_sprites).into())]);
        studio.quads.draw_indirect(&mut pass, &self.near_draw);
        drop(pass);
        recording.mark("particles: near");
    }
}

impl Lattice {
    fn prepare(&mut self, studio: &Studio, moment: &Moment, lighting: &Lighting, flurry: &Flurry, focal_px: f32) {
        let (step_s, cells) = (moment.step_s.unwrap_or(0.0), flurry.cells());
        let (cell_m, block) = (2.0 * flurry.half_m / cells.as_vec3(), (cells + 1).as_i64vec3());
        self.carried_m += (flurry.velocity_ms * step_s).as_dvec3();
        // In f64, and then in whole cells: a year of falling costs no precision.
        let eye_m = moment.camera.eye_m.as_dvec3() - self.carried_m;
        let first = ((eye_m - flurry.half_m.as_dvec3()) / cell_m.as_dvec3()).floor();
        let (corner_relative, first) = ((first * cell_m.as_dvec3() - eye_m).as_vec3(), first.as_i64vec3());
        let streak_m = (flurry.velocity_ms - moment.camera.velocity_ms) * EXPOSURE_S * flurry.blur;
        let reach_m = 0.5 * cell_m + 0.5 * streak_m.abs() + flurry.sway_m + flurry.swirl_m + flurry.size_m[1];

        let room = flurry.count / cells.element_product() as f32;
        let (present, slots) = (flurry.present.map(|share| share * room), block.element_product() as usize);
        if size_of_view(&self.jobs) != [slots as u32, 1] {
            self.jobs = studio.gpu.target([slots as u32, 1], WORDS);
        }
        let state_bytes = (12 * slots * room.ceil() as usize).max(16).next_multiple_of(16);
        if self
            .states
            .take_if(|states| states.size() != state_bytes as u64 || moment.settings.system == System::Static)
            .is_some()
        {
            self.tenants.clear();
        }
        if moment.settings.system == System::Dynamic && self.states.is_none() {
            self.states = Some(studio.gpu.buffer(state_bytes, BufferUsages::STORAGE));
            self.tenants.clear();
        }

        // A long streak looks better as a sprite, which tapers, and costs less as a splat.
        let (forward, longest_splat_px) = (moment.camera.axes()[2], studio.quality.pick(96.0, 24.0, 24.0));
        let sprites_within_m = focal_px
            * (flurry.size_m[1] / WIDEST_SPLAT_PX).max(streak_m.length() / longest_splat_px)
            + reach_m.dot(forward.abs());
        let (mut jobs, mut far_jobs, mut tenants) = (Vec::new(), Vec::new(), vec![None; slots]);
        for cell in
            (0..block.y).flat_map(|y| (0..block.z).flat_map(move |z| (0..block.x).map(move |x| I64Vec3::new(x, y, z))))
        {
            let centre = corner_relative + (cell.as_vec3() + 0.5) * cell_m;
            let is_faded =
                flurry.fades && ((centre.abs() - reach_m).max(Vec3::ZERO) / flurry.half_m).length_squared() > 1.0;
            if !is_faded && moment.frustum.sees_box(centre, reach_m) {
                let slot = (first + cell).rem_euclid(block).dot(I64Vec3::new(1, block.x, block.x * block.y)) as usize;
                tenants[slot] = Some(first + cell);
                let is_new = self.tenants.get(slot) != Some(&tenants[slot]);
                let jobs = if centre.dot(forward) < sprites_within_m { &mut jobs } else { &mut far_jobs };
                jobs.push((cell.x | cell.y << 5 | cell.z << 10) as u32 | u32::from(is_new) << 15 | (slot as u32) << 16);
            }
        }
        let per_cell = present[0].max(present[1]).min(room).ceil() as u32;
        self.near_count = (per_cell * jobs.len() as u32).min(64 * 65_535);
        jobs.extend(far_jobs);
        (self.tenants, self.count) = (tenants, (per_cell * jobs.len() as u32).min(64 * 65_535));
        if !jobs.is_empty() {
            studio.gpu.write_texels(&self.jobs, 0, [0; 3], [jobs.len() as u32, 1, 1], &jobs);
        }
        let uniform = Uniform {
            corner_relative,
            per_cell,
            cell_m,
            count: self.count,
            first_cell: first.as_ivec3(),
            seed: flurry.id.wrapping_mul(0x632b_e5ab),
            per_half_m: flurry.half_m.recip(),
            fades: flurry.fades.into(),
            streak_m,
            // The fog between is taken as that half way to the volume's edge.
            opacity: flurry.opacity * (-0.5 * flurry.half_m.x * lighting.extinction_per_m).exp(),
            radiance: flurry.tint * lighting.particle,
            shape: flurry.shapes.first.into(),
            tint: flurry.tint,
            shapes: flurry.shapes.count.into(),
            size_m: flurry.size_m,
            present,
            sway_m: flurry.sway_m,
            swirl_m: flurry.swirl_m,
            fill: flurry.shapes.fill,
            step_s,
            room: room.ceil() as u32,
            nearest_m: flurry.nearest_m,
            near_count: self.near_count,
            widest_splat_px: WIDEST_SPLAT_PX,
            longest_splat_px,
            padding: [0.0; 3],
        };
        studio.gpu.write(&self.uniform, &[uniform]);
    }
}
