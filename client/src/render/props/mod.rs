//! Props and trees: their meshes, and drawing them to the picture or to a depth map.

mod batch;
mod impostor;
mod mesh;
mod patterns;
mod snow_cap;

pub use batch::{Batch, Choice};

use super::gpu::Gpu;
use super::pipeline::{Draw, Drawing, Resource, Studio, layout_of};
use super::scene::Moment;
use super::settings::Part;
use super::targets::MATERIAL_FORMATS;
use crate::world::World;
use batch::{Card, Placing, Run};
use mesh::{Corner, Mesh};
use snow_cap::SnowCorner;
use squall_protocol::Prop;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use wgpu::{CompareFunction, VertexStepMode};

pub struct Props {
    in_view: Draw,
    /// For what has neither backs nor holes.
    solid_in_view: Draw,
    snow: Draw,
    in_map: Draw,
    in_map_with_holes: Draw,
    cards_in_view: Draw,
    cards_in_map: Draw,
    patterns: wgpu::TextureView,
    pattern_texels: Vec<Vec<[u8; 4]>>,
    meshes: HashMap<String, Arc<Mesh>>,
    /// Changes when anything that stands still does.
    pub stamp: u64,
}

impl Props {
    pub fn new(studio: &Studio) -> Self {
        let shader = studio.shader("props");
        let corner =
            wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3, 3 => Unorm8x4, 4 => Unorm8x4];
        let snow_corner = wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x4, 3 => Float32x3];
        let placing =
            wgpu::vertex_attr_array![5 => Float32x3, 6 => Float32, 7 => Float32x3, 8 => Float32, 9 => Float32x4];
        let placings = || layout_of::<Placing>(VertexStepMode::Instance, &placing);
        let in_view = Drawing {
            vertex: "in_view",
            buffers: &[layout_of::<Corner>(VertexStepMode::Vertex, &corner), placings()],
            depth: Some(CompareFunction::Greater),
            ..Drawing::screen("paint", &MATERIAL_FORMATS)
        };
        let primitive = wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() };
        let snow_buffers = [layout_of::<SnowCorner>(VertexStepMode::Vertex, &snow_corner), placings()];
        let snow =
            Drawing { vertex: "snow_in_view", fragment: Some("paint_snow"), buffers: &snow_buffers, ..in_view.clone() };
        let in_map = Drawing {
            vertex: "in_map",
            fragment: None,
            targets: &[],
            depth: Some(CompareFunction::Less),
            ..in_view.clone()
        };
        let (impostors, card) =
            (studio.shader("impostors"), wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32, 2 => Float32x3]);
        let (cards, pattern_texels) = ([layout_of::<Card>(VertexStepMode::Vertex, &card)], patterns::layers());
        let cards_in_map = Drawing { fragment: Some("cut_out"), buffers: &cards, ..in_map.clone() };
        Self {
            cards_in_view: studio.drawing(&impostors, &Drawing { buffers: &cards, ..in_view.clone() }),
            cards_in_map: studio.drawing(&impostors, &cards_in_map),
            in_view: studio.drawing(&shader, &in_view),
            solid_in_view: studio.drawing(&shader, &Drawing { fragment: Some("paint_solid"), primitive, ..in_view }),
            snow: studio.drawing(&shader, &snow),
            in_map: studio.drawing(&shader, &in_map),
            in_map_with_holes: studio.drawing(&shader, &Drawing { fragment: Some("cut_holes"), ..in_map }),
            patterns: studio.gpu.picture(
                [patterns::SIDE as u32; 2],
                pattern_texels.clone(),
                wgpu::TextureViewDimension::D2Array,
            ),
            pattern_texels,
            meshes: HashMap::new(),
            stamp: 0,
        }
    }

    /// Makes the meshes of a world's models, and drops the others.
    pub fn load(&mut self, gpu: &Gpu, world: &World) {
        self.meshes.retain(|hash, _| world.models.contains_key(hash));
        for (hash, model) in &world.models {
            let is_in_grove = world.land.groves.iter().any(|grove| grove.asset == *hash);
            if self.meshes.get(hash).is_none_or(|mesh| is_in_grove && mesh.impostor.is_none()) {
                self.meshes.insert(hash.clone(), Arc::new(Mesh::new(gpu, model, is_in_grove, &self.pattern_texels)));
            }
        }
    }

    pub fn prepare(&mut self, studio: &Studio, moment: &Moment) {
        self.load(&studio.gpu, moment.world);
        let mut stamp = std::hash::DefaultHasher::new();
        (self.meshes.len(), moment.settings.shows(Part::Props)).hash(&mut stamp);
        for Prop { asset, pose, .. } in moment.world.replica.props().filter(|prop| prop.path.is_none()) {
            (asset, pose.position_m.map(f32::to_bits), pose.scale.map(f32::to_bits), pose.yaw_deg.to_bits())
                .hash(&mut stamp);
        }
        self.stamp = stamp.finish();
    }

    pub fn choose(&self, studio: &Studio, batch: &mut Batch, moment: &Moment, choice: Choice) {
        batch.fill(studio, &self.meshes, moment, choice);
    }

    pub fn draw(&self, studio: &Studio, pass: &mut wgpu::RenderPass, batch: &Batch, has_snow: bool) {
        pass.set_vertex_buffer(1, batch.placings.slice(..));
        if has_snow {
            studio.set(pass, &self.snow, &[]);
            set_picture(studio, pass, &self.snow, &self.patterns);
            for Run { mesh, capped, .. } in &batch.runs {
                mesh.snow.draw(pass, 0..mesh.snow.index_count, capped.clone());
            }
        }
        studio.set(pass, &self.solid_in_view, &[]);
        self.draw_parts(studio, pass, batch, Some(&self.solid_in_view), |part| part.is_one_sided);
        studio.set(pass, &self.in_view, &[]);
        self.draw_parts(studio, pass, batch, Some(&self.in_view), |part| !part.is_one_sided);
        draw_cards(studio, pass, batch, &self.cards_in_view, &[]);
    }

    pub fn draw_in_map(&self, studio: &Studio, pass: &mut wgpu::RenderPass, batch: &Batch, matrix: Resource) {
        let own = [("map_from_relative", matrix)];
        pass.set_vertex_buffer(1, batch.placings.slice(..));
        studio.set(pass, &self.in_map, &own);
        self.draw_parts(studio, pass, batch, None, |part| !part.has_holes);
        if batch.runs.iter().any(|run| run.mesh.parts.iter().any(|part| part.has_holes)) {
            studio.set(pass, &self.in_map_with_holes, &own);
            self.draw_parts(studio, pass, batch, Some(&self.in_map_with_holes), |part| part.has_holes);
        }
        draw_cards(studio, pass, batch, &self.cards_in_map, &own);
    }

    /// `textured` is the pipeline that is set, if it reads a picture.
    fn draw_parts(
        &self,
        studio: &Studio,
        pass: &mut wgpu::RenderPass,
        batch: &Batch,
        textured: Option<&Draw>,
        is_wanted: fn(&mesh::Part) -> bool,
    ) {
        let mut bound = None;
        for Run { mesh, placings, .. } in &batch.runs {
            for part in mesh.parts.iter().filter(|part| is_wanted(part)) {
                let picture = part.picture.as_ref().unwrap_or(&self.patterns);
                if let Some(pipeline) = textured.filter(|_| bound.replace(picture) != Some(picture)) {
                    set_picture(studio, pass, pipeline, picture);
                }
                mesh.solid.draw(pass, part.indices.clone(), placings.clone());
            }
        }
    }
}

fn set_picture(studio: &Studio, pass: &mut wgpu::RenderPass, pipeline: &Draw, picture: &wgpu::TextureView) {
    let entries = [wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(picture) }];
    let layout = pipeline.raw.get_bind_group_layout(1);
    let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &layout, entries: &entries };
    pass.set_bind_group(1, &studio.gpu.device.create_bind_group(&descriptor), &[]);
}

fn draw_cards(studio: &Studio, pass: &mut wgpu::RenderPass, batch: &Batch, pipeline: &Draw, own: &[(&str, Resource)]) {
    for run in batch.runs.iter().filter(|run| !run.cards.is_empty()) {
        let Some(impostor) = &run.mesh.impostor else { continue };
        let pictures = [("colors", (&impostor.colors).into()), ("forms", (&impostor.forms).into())];
        studio.set(pass, pipeline, &[own, &pictures].concat());
        pass.set_vertex_buffer(0, batch.cards.slice(..));
        studio.quads.draw(pass, run.cards.clone());
    }
}
