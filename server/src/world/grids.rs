//! Values for every point of a grid, worked out on every core.

use rayon::prelude::*;
use squall_protocol::{Grid, Heightmap};

/// From each point's column and row. Each core has a scratch value of its own, which `scratch` makes.
pub(crate) fn per_point<S, T: Clone + Default + Send>(
    grid: Grid,
    scratch: impl Fn() -> S + Send + Sync,
    value: impl Fn(&mut S, usize, usize) -> T + Sync,
) -> Vec<T> {
    let mut values = vec![T::default(); grid.points()];
    values.par_chunks_mut(grid.width as usize).enumerate().for_each_init(scratch, |scratch, (row, values)| {
        values.iter_mut().enumerate().for_each(|(column, stored)| *stored = value(scratch, column, row));
    });
    values
}

/// From each point's x and z.
pub(crate) fn per_cell<T: Clone + Default + Send>(grid: Grid, value: impl Fn(f32, f32) -> T + Sync) -> Vec<T> {
    per_point(
        grid,
        || (),
        |(), column, row| {
            let [x, z] = grid.position_m(column, row);
            value(x, z)
        },
    )
}

/// What [`Heightmap::slope`] gives at each point, without its interpolation.
pub(crate) fn slopes(map: &Heightmap) -> Vec<[f32; 2]> {
    let (width, height) = (map.grid.width as usize, map.grid.height as usize);
    let at = |column: usize, row: usize| map.heights_m[row.min(height - 1) * width + column.min(width - 1)];
    per_point(
        map.grid,
        || (),
        |(), column, row| {
            [
                (at(column + 1, row) - at(column.saturating_sub(1), row)) / (2.0 * map.grid.cell_size_x_m),
                (at(column, row + 1) - at(column, row.saturating_sub(1))) / (2.0 * map.grid.cell_size_z_m),
            ]
        },
    )
}
