// What the map makes of the terrain, once: the colour of the land, its light and shade, and its contours.

/** @import { Raster } from "../link/types.js" */
import { clamp, roundStep } from "../ui/format.js";
import { picture } from "./layers.js";
import { halfExtent } from "./view.js";

/** By the numbers of the `surface` layer: grass, soil, rock, asphalt, water. Roads are drawn as lines, over verges. */
const SURFACES = [
  [186, 204, 160],
  [214, 200, 168],
  [196, 192, 186],
  [196, 202, 176],
  [128, 178, 208],
];
const WATER = 4;
const HIGH_GROUND = [228, 220, 192];
const CONTOURS = 24;

/** @typedef {ReturnType<typeof reliefOf>} Relief */

/** @param {Raster} heights @param {Raster} surfaces On the same grid. @param {number} minM @param {number} maxM */
export function reliefOf(heights, surfaces, minM, maxM) {
  const land = picture(surfaces, (pixels, index) => {
    const surface = surfaces.values[index];
    const high = surface === WATER ? 0 : (0.7 * (heights.values[index] - minM)) / Math.max(maxM - minM, 200);
    for (let channel = 0; channel < 3; channel++) {
      pixels[4 * index + channel] =
        (SURFACES[surface] ?? SURFACES[0])[channel] * (1 - high) + HIGH_GROUND[channel] * high;
    }
    pixels[4 * index + 3] = 255;
  });
  const water = picture(surfaces, (pixels, index) => {
    if (surfaces.values[index] === WATER) pixels.set([...SURFACES[WATER], 150], 4 * index);
  });
  const intervalM = roundStep(Math.max(1, (maxM - minM) / CONTOURS));
  return { grid: heights, land, water, shade: shadeOf(heights), contours: contoursOf(heights, intervalM) };
}

/**
 * Light from the north-west, as maps have it, in a picture to multiply by, a little blue in the shade.
 * @param {Raster} heights
 */
function shadeOf(heights) {
  const { width, height, values, cell_size_x_m, cell_size_z_m } = heights;
  return picture(heights, (pixels, index) => {
    const [column, row] = [index % width, Math.floor(index / width)];
    const [west, east] = [Math.min(column, 1), Math.min(width - 1 - column, 1)];
    const [north, south] = [Math.min(row, 1), Math.min(height - 1 - row, 1)];
    const riseX = (values[index + east] - values[index - west]) / ((west + east) * cell_size_x_m);
    const riseZ = (values[index + south * width] - values[index - north * width]) / ((north + south) * cell_size_z_m);
    const lit = (0.5 * riseX + 0.5 * riseZ + Math.SQRT1_2) / Math.hypot(riseX, riseZ, 1);
    const dark = clamp(0.92 - lit, 0, 1) ** 1.25;
    pixels[4 * index] = 255 - 168 * dark;
    pixels[4 * index + 1] = 255 - 160 * dark;
    pixels[4 * index + 2] = 255 - 140 * dark;
    pixels[4 * index + 3] = 255;
  });
}

/**
 * Marching squares, in world metres, so that the lines stay sharp at any zoom.
 * @param {Raster} heights
 * @param {number} intervalM
 */
function contoursOf(heights, intervalM) {
  const { width, height, values, cell_size_x_m, cell_size_z_m } = heights;
  const [[halfX, halfZ], path] = [halfExtent(heights), new Path2D()];
  const step = Math.max(width, height) > 300 ? 2 : 1;
  const corners = [
    [0, 0],
    [step, 0],
    [step, step],
    [0, step],
  ];
  for (let row = 0; row + step < height; row += step) {
    for (let column = 0; column + step < width; column += step) {
      const around = corners.map(([east, south]) => values[(row + south) * width + column + east]);
      const [least, most] = [Math.min(...around), Math.max(...around)];
      const firstLevel = (Math.floor(least / intervalM) + 1) * intervalM;
      for (let level = firstLevel; level <= most; level += intervalM) {
        let crossings = 0;
        for (let from = 0; from < 4; from++) {
          const to = (from + 1) % 4;
          const [startsBelow, endsBelow] = [around[from] < level, around[to] < level];
          if (startsBelow === endsBelow) continue;
          const share = (level - around[from]) / (around[to] - around[from]);
          const [east, south] = [0, 1].map((axis) => corners[from][axis] * (1 - share) + corners[to][axis] * share);
          const [x, z] = [(column + east) * cell_size_x_m - halfX, (row + south) * cell_size_z_m - halfZ];
          if (crossings++ % 2 === 0) path.moveTo(x, z);
          else path.lineTo(x, z);
        }
      }
    }
  }
  return path;
}
