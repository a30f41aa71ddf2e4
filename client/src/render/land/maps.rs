//! The land's slope, shelter and surfaces, as textures: one layer over the terrain, and one over the surround.

use super::Shape;
use crate::render::gpu::bytes;
use crate::render::pipeline::Studio;
use glam::Vec3;
use rayon::prelude::*;
use squall_protocol::Grid;
use squall_protocol::math::{lerp, smoothstep};
use wgpu::TextureViewDimension::D2Array;

/// Shares `land_shape` and `land_surface`, and answers the texels on a side of each.
pub fn share(studio: &mut Studio, shape: &Shape) -> u32 {
    let (grid, surfaces) = (shape.land.terrain.grid, &shape.land.surfaces);
    let side = grid
        .width
        .max(grid.height)
        .saturating_sub(1)
        .next_power_of_two()
        .clamp(studio.quality.pick(512, 1024, 1024), studio.quality.pick(2048, 2048, 4096));
    let [inner, outer] = shape.texel_grids(side);
    let (near, far) = rayon::join(|| form(shape, inner), || form(shape, outer));
    // The terrain's map ends as the surround's is there, so that the change of layer does not show.
    let [half_x, half_z] = inner.half_extent_m();
    let near = per_texel(inner, |x, z| {
        let texel = near[inner.nearest(x, z)];
        match smoothstep(0.96, 1.0, (x.abs() / half_x).max(z.abs() / half_z)) {
            0.0 => texel,
            edge => [0, 1, 2, 3].map(|part| {
                lerp(texel[part].into(), outer.interpolate(x, z, |at| far[at][part].into()), edge).round() as u8
            }),
        }
    });
    let shares = |x, z| match surfaces[grid.nearest(x, z)] as u8 {
        // Where the survey is the coarser, its cells would show.
        _ if side > grid.width => {
            bytes([1, 2, 3, 4].map(|number| grid.interpolate(x, z, |at| f32::from(surfaces[at] as u8 == number))))
        }
        surface => [1, 2, 3, 4].map(|number| if surface == number { 255 } else { 0 }),
    };
    let surfaces = vec![per_texel(inner, shares), vec![[0; 4]; outer.points()]];
    let picture = |layers| studio.gpu.picture([side; 2], layers, D2Array);
    let (forms, surfaces) = rayon::join(|| picture(vec![near, far]), || picture(surfaces));
    studio.share_texture("land_shape", forms);
    studio.share_texture("land_surface", surfaces);
    side
}

pub fn per_texel<T: Clone + Default + Send>(grid: Grid, value: impl Fn(f32, f32) -> T + Sync) -> Vec<T> {
    let mut texels = vec![T::default(); grid.points()];
    texels.par_chunks_mut(grid.width as usize).enumerate().for_each(|(row, texels)| {
        for (column, texel) in texels.iter_mut().enumerate() {
            let [x, z] = grid.position_m(column, row);
            *texel = value(x, z);
        }
    });
    texels
}

fn form(shape: &Shape, grid: Grid) -> Vec<[u8; 4]> {
    let (side, heights_m) = (grid.width as usize, per_texel(grid, |x, z| shape.height_m(x, z)));
    let mut texels = vec![[0; 4]; heights_m.len()];
    texels.par_chunks_mut(side).enumerate().for_each(|(row, texels)| {
        for (column, texel) in texels.iter_mut().enumerate() {
            let here = row * side + column;
            // The heights before and after along an axis. One that is off the map mirrors the other, as a plane would.
            let pair_m = |at: usize, reach: usize, stride: usize| match (at >= reach, at + reach < side, reach * stride)
            {
                (true, true, apart) => [heights_m[here - apart], heights_m[here + apart]],
                (true, false, apart) => [heights_m[here - apart], 2.0 * heights_m[here] - heights_m[here - apart]],
                (false, _, apart) => [2.0 * heights_m[here] - heights_m[here + apart], heights_m[here + apart]],
            };
            let hollow = |reach: usize| {
                let ([west_m, east_m], [north_m, south_m]) = (pair_m(column, reach, 1), pair_m(row, reach, side));
                ((west_m + east_m + north_m + south_m) / 4.0 - heights_m[here]) / (reach as f32 * grid.cell_size_x_m)
            };
            let ([west_m, east_m], [north_m, south_m]) = (pair_m(column, 1, 1), pair_m(row, 1, side));
            let normal =
                Vec3::new((west_m - east_m) / grid.cell_size_x_m, 2.0, (north_m - south_m) / grid.cell_size_z_m)
                    .normalize();
            let (close, middle, wide) = (hollow(3), hollow(11), hollow(45));
            let openness = (1.0 - 0.7 * (close.max(0.0) + middle.max(0.0) + wide.max(0.0))).max(0.4);
            // By their roots, gentle slopes get more of the 256 steps.
            let stored = |part: f32| 0.5 + 0.5 * part.abs().sqrt().copysign(part);
            *texel = bytes([stored(normal.x), stored(normal.z), openness, 0.5 + 1.6 * (close + middle)]);
        }
    });
    texels
}
