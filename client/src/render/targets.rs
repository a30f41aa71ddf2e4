//! The textures of one size of picture.

use super::gpu::size_of_view;
use super::pipeline::{DEPTH_FORMAT, Studio};
use super::recording::Recording;
use wgpu::{TextureFormat, TextureView};

pub const DEPTH_MARK_FORMAT: TextureFormat = TextureFormat::R32Float;
pub const LIGHT_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub const BYTES: TextureFormat = TextureFormat::Rgba8Unorm;
pub const MATERIAL_FORMATS: [TextureFormat; 4] = [DEPTH_MARK_FORMAT, BYTES, BYTES, BYTES];
/// As `SKY_M` in the shaders.
const SKY_M: f64 = 1e6;

pub struct Targets {
    pub output_size: [u32; 2],
    pub depth: TextureView,
    materials: [TextureView; 4],
    /// What each pixel shows; see `kinds.wgsl`.
    pub kinds: TextureView,
    pub lit: TextureView,
    pub mirrors: TextureView,
    /// The average so far, and the texture that the next goes to.
    pub histories: [TextureView; 2],
    /// The finished scene, if it is smaller than the output.
    pub developed: Option<TextureView>,
}

impl Targets {
    pub fn new(studio: &mut Studio, output_size: [u32; 2], output: TextureFormat) -> Self {
        // A small picture costs little at its full size.
        let most_px = studio.quality.pick(0.15e6, 1.2e6, 3.7e6);
        let scale = (most_px / (output_size[0] as f32 * output_size[1] as f32)).sqrt().min(1.0);
        let size = output_size.map(|side| ((side as f32 * scale).round() as u32).max(1));
        let developed = (size != output_size).then(|| studio.gpu.target(size, output));
        let [depth, kinds] = [(); 2].map(|()| studio.gpu.target(size, DEPTH_FORMAT));
        let histories = [(); 2].map(|()| studio.gpu.target(size, LIGHT_FORMAT));
        let mut target = |name, format| studio.share_texture(name, studio.gpu.target(size, format));
        Self {
            output_size,
            depth,
            materials: [0, 1, 2, 3].map(|at| {
                target(
                    ["scene_depth", "material_color", "material_normal", "material_finish"][at],
                    MATERIAL_FORMATS[at],
                )
            }),
            developed,
            kinds,
            lit: target("lit", LIGHT_FORMAT),
            mirrors: target("mirrors", BYTES),
            histories,
        }
    }

    /// The size at which the land, the props and the sky are drawn.
    pub fn scene_size(&self) -> [u32; 2] {
        size_of_view(&self.lit)
    }

    /// Clears the scene, to draw props.
    pub fn props_pass(&self, recording: &mut Recording) -> wgpu::RenderPass<'static> {
        let [mark, color, normal, finish] = &self.materials;
        recording
            .pass(&[(mark, Some(SKY_M)), (color, None), (normal, None), (finish, None)], Some((&self.depth, Some(0.0))))
    }

    pub fn ground_pass(&self, recording: &mut Recording) -> wgpu::RenderPass<'static> {
        recording.pass(&[(&self.materials[0], None)], Some((&self.depth, None)))
    }
}
