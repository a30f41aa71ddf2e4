//! Meshes as viewers receive them: triangles and colours, whatever file they came from.

use serde::{Deserialize, Serialize};

/// A corner of a triangle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vertex {
    /// In the model's own space, with y up and -z forward.
    pub position_m: [f32; 3],
    /// Of unit length.
    pub normal: [f32; 3],
    /// Where in the part's texture.
    pub uv: [f32; 2],
    /// sRGB; the fourth number is the share of the sky's light that reaches the vertex.
    pub color: [u8; 4],
    /// 0 is a mirror, 255 is matt.
    pub roughness: u8,
    /// How much it darkens when wet.
    pub porosity: u8,
    /// How brightly it shines after dark, as a window does.
    pub glow: u8,
    /// The built-in pattern that it wears: 0 none, 1 plaster, 2 planks, 3 roof tiles, 4 masonry, 5 needles.
    pub pattern: u8,
}

/// An sRGB picture with alpha, by rows from the top.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Texture {
    /// Pixels in a row.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// Four bytes a pixel.
    pub rgba: Vec<u8>,
}

impl Texture {
    /// The longest side that a texture may have.
    pub const MAX_SIDE: u32 = 4096;
}

/// Triangles that share a texture.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Part {
    /// The corners.
    pub vertices: Vec<Vertex>,
    /// Three a triangle, anticlockwise seen from the front.
    pub indices: Vec<u32>,
    /// The index of a texture of the model, which multiplies the vertices' colours.
    pub texture: Option<u32>,
    /// Where the texture's alpha is less than this, there is a hole.
    pub alpha_cutoff: f32,
    /// Whether the backs of its triangles can never be seen, as those of a closed solid cannot.
    pub one_sided: bool,
}

/// A light that burns after dark.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lamp {
    /// In the space of the model or the land that has it.
    pub position_m: [f32; 3],
    /// Linear red, green and blue, 0 to 1.
    pub color: [f32; 3],
    /// Its intensity where it is brightest.
    pub candela: f32,
    /// Where it points; all zero if it shines every way.
    pub direction: [f32; 3],
}

/// What a prop looks like.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Model {
    /// Its triangles.
    pub parts: Vec<Part>,
    /// The textures that the parts name.
    pub textures: Vec<Texture>,
    /// Its lights.
    pub lamps: Vec<Lamp>,
}

impl Model {
    /// The corners of each triangle.
    pub fn triangles(&self) -> impl Iterator<Item = [[f32; 3]; 3]> {
        self.parts.iter().flat_map(|part| {
            let corners = part.indices.as_chunks::<3>().0.iter();
            corners.map(|corners| corners.map(|index| part.vertices[index as usize].position_m))
        })
    }

    /// The least and the greatest corner of the box round it.
    pub fn bounds_m(&self) -> [[f32; 3]; 2] {
        self.triangles().flatten().fold([[f32::MAX; 3], [f32::MIN; 3]], |[low, high], at| {
            [[0, 1, 2].map(|axis| low[axis].min(at[axis])), [0, 1, 2].map(|axis| high[axis].max(at[axis]))]
        })
    }

    pub(crate) fn is_sound(&self) -> bool {
        let part_is_sound = |part: &Part| {
            part.indices.len().is_multiple_of(3)
                && part.indices.iter().all(|&index| (index as usize) < part.vertices.len())
                && part.texture.is_none_or(|index| (index as usize) < self.textures.len())
        };
        let texture_is_sound = |Texture { width, height, rgba }: &Texture| {
            [width, height].iter().all(|side| (1..=Texture::MAX_SIDE).contains(side))
                && rgba.len() == (4 * width * height) as usize
        };
        self.parts.iter().all(part_is_sound) && self.textures.iter().all(texture_is_sound)
    }
}
