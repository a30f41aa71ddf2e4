//! Noise, baked once into textures that repeat: a texel is far cheaper than the hashes that it stands for.

use super::gpu::bytes;
use super::pipeline::Studio;
use glam::{IVec3, Vec2, Vec3};
use rayon::prelude::*;
use squall_protocol::hash::unit;
use squall_protocol::math::{lerp, smoothstep};
use wgpu::{TextureFormat, TextureUsages, TextureViewDimension};

const FLAT_SIDE: usize = 512;
const CONES_SIDE: usize = 256;
const SOLID_SIDE: usize = 64;

/// Shares `noise`, `crags`, `cones` and `billows`.
pub fn share(studio: &mut Studio) {
    let (gpu, size) = (studio.gpu.clone(), [SOLID_SIDE as u32; 3]);
    for (name, side, texels) in
        [("noise", FLAT_SIDE, flat()), ("crags", FLAT_SIDE, crags()), ("cones", CONES_SIDE, cones())]
    {
        studio.share_texture(name, gpu.picture([side as u32; 2], vec![texels], TextureViewDimension::D2));
    }
    let billows = gpu.texture(size, 1, TextureFormat::Rgba8Unorm, TextureViewDimension::D3, TextureUsages::empty());
    gpu.write_texels(&studio.share_texture("billows", billows), 0, [0; 3], size, &solid());
}

/// Gradient noise with `cells` hills across a square of `side` texels, by rows.
pub fn hills(seed: u64, side: usize, cells: usize) -> Vec<f32> {
    let slopes: Vec<_> =
        (0..cells * cells).map(|cell| Vec2::from_angle(std::f32::consts::TAU * unit(seed, cell as u64))).collect();
    let steps: Vec<_> = (0..side)
        .map(|texel| {
            let at = (texel as f32 + 0.5) * cells as f32 / side as f32;
            let within = at.fract();
            ([at as usize, (at as usize + 1) % cells], within, within.powi(3) * (within * (6.0 * within - 15.0) + 10.0))
        })
        .collect();
    let mut heights = Vec::with_capacity(side * side);
    for &(rows, south, south_eased) in &steps {
        heights.extend(steps.iter().map(|&(columns, east, east_eased)| {
            let corner = |x: usize, y: usize| {
                slopes[rows[y] * cells + columns[x]].dot(Vec2::new(east - x as f32, south - y as f32))
            };
            lerp(
                lerp(corner(0, 0), corner(1, 0), east_eased),
                lerp(corner(0, 1), corner(1, 1), east_eased),
                south_eased,
            )
        }));
    }
    heights
}

/// Rounded lumps, `cells` across a square or a cube: 1 at the middle of each, falling to 0 a cell away.
fn lumps(seed: u64, side: usize, cells: usize, is_solid: bool) -> Vec<f32> {
    let (reach, depth) = ((side / cells) as i32, if is_solid { side } else { 1 });
    let mut nearest = vec![1.0f32; side * side * depth];
    for cell in 0..cells * cells * if is_solid { cells } else { 1 } {
        let corner = Vec3::new((cell % cells) as f32, (cell / cells % cells) as f32, (cell / cells / cells) as f32);
        let within = Vec3::from([0, 1, 2].map(|axis| unit(seed, 3 * cell as u64 + axis)));
        let centre = (corner + within * Vec3::new(1.0, 1.0, f32::from(is_solid))) * reach as f32;
        let (first, deep) = (centre.as_ivec3(), reach * i32::from(is_solid));
        for (z, y) in (-deep..=deep).flat_map(|z| (-reach..=reach).map(move |y| (z, y))) {
            let wrap = |at: i32| at as usize & (side - 1);
            let row = &mut nearest[(wrap(first.z + z) % depth * side + wrap(first.y + y)) * side..][..side];
            for x in -reach..=reach {
                let away = ((first + IVec3::new(x, y, z)).as_vec3() - centre).length_squared() / (reach * reach) as f32;
                row[wrap(first.x + x)] = row[wrap(first.x + x)].min(away);
            }
        }
    }
    nearest.into_iter().map(|squared| 1.0 - squared.sqrt()).collect()
}

/// A weighted sum of layers, brought to a mean of 0.5 and a given spread.
fn mixed(layers: impl IntoIterator<Item = (f32, Vec<f32>)>, deviation: f32) -> Vec<f32> {
    let mut sum = Vec::new();
    for (weight, layer) in layers {
        sum.resize(layer.len(), 0.0);
        sum.iter_mut().zip(layer).for_each(|(sum, value)| *sum += weight * value);
    }
    let mean = (sum.iter().map(|&value| f64::from(value)).sum::<f64>() / sum.len() as f64) as f32;
    let spread =
        (sum.iter().map(|value| f64::from(value - mean).powi(2)).sum::<f64>() / sum.len() as f64).sqrt() as f32;
    sum.iter().map(|value| 0.5 + (value - mean) * deviation / spread).collect()
}

/// As `common/noise.wgsl` reads it.
fn flat() -> Vec<[u8; 4]> {
    let octaves = [(1.0, 6), (0.75, 13), (0.5, 29), (0.3, 61), (0.17, 127)];
    let rough = mixed(octaves.map(|(weight, cells)| (weight, hills(cells as u64, FLAT_SIDE, cells))), 0.14);
    let cells = mixed(
        [(1.0, 16), (0.7, 32), (0.55, 128)]
            .map(|(weight, cells)| (weight, lumps(cells as u64, FLAT_SIDE, cells, false))),
        0.15,
    );
    let at = |column: usize, row: usize| rough[row % FLAT_SIDE * FLAT_SIDE + column % FLAT_SIDE];
    let texel = |index: usize| {
        let (column, row) = (index % FLAT_SIDE + FLAT_SIDE, index / FLAT_SIDE + FLAT_SIDE);
        let slope = [at(column + 1, row) - at(column - 1, row), at(column, row + 1) - at(column, row - 1)];
        bytes([rough[index], 0.5 + 3.6 * slope[0], 0.5 + 3.6 * slope[1], cells[index]])
    };
    (0..rough.len()).map(texel).collect()
}

/// A seed in each square of a grid that repeats, and some random numbers of its own.
struct Seeds {
    cells: usize,
    places: Vec<Vec2>,
    traits: Vec<Vec3>,
}

impl Seeds {
    fn new(cells: usize) -> Self {
        let draw = |cell: usize, draw: usize| unit(cells as u64, (5 * cell + draw) as u64);
        let all = 0..cells * cells;
        Self {
            cells,
            places: all.clone().map(|cell| Vec2::new(draw(cell, 0), draw(cell, 1))).collect(),
            traits: all.map(|cell| Vec3::from([2, 3, 4].map(|number| draw(cell, number)))).collect(),
        }
    }

    /// For each of the nine seeds round a place in the tile: the way from it, in cells, and its numbers.
    fn round(&self, at: Vec2) -> [(Vec2, Vec3); 9] {
        let at = (at + 1.0) * self.cells as f32;
        let (column, row) = (at.x as usize, at.y as usize);
        let wrap = |line: usize| [line - 1, line, line + 1].map(|line| (line as f32, line % self.cells));
        let (columns, rows) = (wrap(column), wrap(row));
        std::array::from_fn(|seed| {
            let ((x, column), (y, row)) = (columns[seed % 3], rows[seed / 3]);
            (at - Vec2::new(x, y) - self.places[row * self.cells + column], self.traits[row * self.cells + column])
        })
    }
}

/// Rock, as blocks within blocks: a shade in r, the slopes of their flat faces in g and b, and joints in a.
fn crags() -> Vec<[u8; 4]> {
    let sizes = [(1.0, 7), (0.75, 19), (0.5, 53)].map(|(weight, cells)| (weight, Seeds::new(cells)));
    let texel = |index: usize| {
        let mut at = Vec2::new((index % FLAT_SIDE) as f32, (index / FLAT_SIDE) as f32) / FLAT_SIDE as f32;
        let (mut faces, mut joint) = (Vec3::ZERO, 0.0f32);
        // The small blocks first, each of which shifts the larger ones, so that no edge is long and straight.
        for (weight, seeds) in sizes.iter().rev() {
            let mut nearest = [(f32::MAX, Vec2::ZERO, Vec3::ZERO); 2];
            for (away, traits) in seeds.round(at) {
                let seed = (away.length_squared(), away, traits);
                if seed.0 < nearest[1].0 {
                    nearest = if seed.0 < nearest[0].0 { [seed, nearest[0]] } else { [nearest[0], seed] };
                }
            }
            let [(squared, away, traits), (other_squared, other_away, other_traits)] = nearest;
            let (outward, apart) = (away - other_away).normalize_and_length();
            let to_edge = (other_squared - squared) / (2.0 * apart).max(1e-6) / seeds.cells as f32 * FLAT_SIDE as f32;
            // A block that stands out from its neighbour has a side, and lays a shadow on it.
            let (proud, edge) = (traits.z - other_traits.z, smoothstep(3.2 * weight, 0.6 * weight, to_edge));
            faces += *weight * (traits - 0.5 - (1.3 * proud * edge * outward).extend(0.0));
            joint = joint.max(weight * edge * smoothstep(-0.1, -0.7, proud));
            at += (Vec2::new(traits.x, traits.y) - 0.5) * 0.55 / seeds.cells as f32;
        }
        bytes([0.5 + 0.4 * faces.z, 0.5 + 0.36 * faces.x, 0.5 + 0.36 * faces.y, joint])
    };
    (0..FLAT_SIDE * FLAT_SIDE).into_par_iter().map(texel).collect()
}

/// Cones that stand close, as trees or tufts do: their height in r, their slopes in g and b, and a shade in a.
fn cones() -> Vec<[u8; 4]> {
    let seeds = Seeds::new(32);
    let texel = |index: usize| {
        let at = Vec2::new((index % CONES_SIDE) as f32, (index / CONES_SIDE) as f32) / CONES_SIDE as f32;
        let cones =
            seeds.round(at).map(|(away, traits)| (lerp(0.55, 1.1, traits.x) - 1.3 * away.length(), away, traits.y));
        let (height, away, shade) =
            cones.into_iter().fold(cones[0], |top, cone| if cone.0 > top.0 { cone } else { top });
        let slope = 0.5 - 0.5 * away.normalize_or_zero();
        bytes([height, slope.x, slope.y, shade])
    };
    (0..CONES_SIDE * CONES_SIDE).map(texel).collect()
}

/// The clouds' heaps, and their finer billows.
fn solid() -> Vec<[u8; 4]> {
    let [large, middle, small] = [4, 8, 16].map(|cells| lumps(cells as u64, SOLID_SIDE, cells, true));
    let heaps = mixed([(1.0, large.clone()), (0.62, middle.clone()), (0.3, small.clone())], 0.17);
    let billows = mixed([(0.8, large), (0.65, middle), (0.42, small)], 0.19);
    heaps.into_iter().zip(billows).map(|(heap, billow)| bytes([heap, billow, 0.0, 1.0])).collect()
}
