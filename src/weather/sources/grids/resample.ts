// From a model's cells to the panel's LEDs. Each cell counts by the area that it shares with the LED. An LED that is
// smaller than a cell is widened to the size of one, and that is the same as interpolating between the four nearest.
import { clamp, modulo } from '../../../base/numbers.ts';
import { RADIANS, type Region } from '../../../region/region.ts';
import { gridFault } from '../../fetch-error.ts';
import { type Places, setPlace } from '../../maths/sphere.ts';
import { type Chunking, chunksAcross } from './om-file.ts';
import type { Target } from './planes.ts';
import { type Geometry, type GridShape, geometryOf } from './projections.ts';

/** An LED on a grid, in cells: its centre, and its two sides as vectors. */
export interface Footprint {
  x: number;
  y: number;
  across: [x: number, y: number];
  down: [x: number, y: number];
  /** The sides of the upright box that has the same spread. */
  width: number;
  height: number;
}

/** Worked out in three dimensions, where 180° and the poles are nothing special. */
export function footprintOf(region: Region, pixel: number, { locate, period }: Geometry): Footprint {
  const { lat, lon, width, height } = region;
  const places: Places = new Float64Array(9);
  setPlace(places, 0, lat[pixel]!, lon[pixel]!);

  function side(position: number, count: number, stride: number): [number, number] {
    const before = position > 0 ? pixel - stride : pixel;
    const after = position < count - 1 ? pixel + stride : pixel;
    if (before === after) return [0, 0];
    setPlace(places, 1, lat[before]!, lon[before]!);
    setPlace(places, 2, lat[after]!, lon[after]!);
    // A quarter of an LED each way, which stays short of a pole that the LED only touches.
    const share = stride / (after - before) / 4;
    const moved = (by: number) => {
      const x = places[0]! + by * (places[6]! - places[3]!);
      const y = places[1]! + by * (places[7]! - places[4]!);
      const z = places[2]! + by * (places[8]! - places[5]!);
      return locate(Math.atan2(z, Math.sqrt(x * x + y * y)) / RADIANS, Math.atan2(y, x) / RADIANS);
    };
    const from = moved(-share);
    const to = moved(share);
    const columns = to[0] - from[0];
    return [2 * (period ? columns - period * Math.round(columns / period) : columns), 2 * (to[1] - from[1])];
  }

  const [x, y] = locate(lat[pixel]!, lon[pixel]!);
  const across = side(pixel % width, width, 1);
  const down = side(Math.floor(pixel / width), height, width);
  return { x, y, across, down, width: Math.hypot(across[0], down[0]), height: Math.hypot(across[1], down[1]) };
}

export function isOnGrid({ x, y, width, height }: Footprint, { nx, ny, period }: Geometry): boolean {
  // Far from a projection's middle an LED can seem to have any size.
  if (!period) return x >= 0 && x <= nx - 1 && y >= 0 && y <= ny - 1 && width <= nx && height <= ny;
  // The last row of a global grid may stop just short of the pole.
  return y >= -1 && y <= ny;
}

/** The sum that gives each pixel its value, as a sparse matrix. Its arrays are shared between threads. */
export interface CellWeights {
  /** The chunks under the pixels, in the order in which `decodeChunks` is to lay them out. */
  chunks: number[];
  /** How many of `chunks` the first n + 1 pixels need. */
  chunksUpTo: Uint32Array;
  /** The terms of pixel n are from `starts[n]` up to `starts[n + 1]`. A pixel that is off the grid has none. */
  starts: Uint32Array;
  cells: Uint32Array;
  shares: Float32Array;
  /** The area of each pixel, in cells. */
  areas: Float32Array;
  /** How far clockwise from true north the grid's columns point at each pixel, in radians. */
  turns: Float32Array;
}

/** An LED that lies askew on the grid is cut into up to this many parts each way, each an upright box. */
const MOST_PARTS = 3;
const LEAST_SKEW = 0.05;
/** Bounds the memory. It is more than a grid of the whole Earth has. */
const MOST_CELLS = 6e6;

/** Calls `add` for each cell under the LED, with shares that sum to 1. A cell may come more than once. */
function forEachCell(footprint: Footprint, add: (column: number, row: number, share: number) => void): void {
  const { x, y, across, down, width, height } = footprint;
  const isSkewed = Math.abs(across[1]) > LEAST_SKEW * height || Math.abs(down[0]) > LEAST_SKEW * width;
  const parts = isSkewed ? Math.max(Math.min(Math.floor(Math.min(width, height)), MOST_PARTS), 1) : 1;
  const partWidth = Math.max(width / parts, 1);
  const partHeight = Math.max(height / parts, 1);
  for (let part = 0; part < parts * parts; part++) {
    const u = ((part % parts) + 0.5) / parts - 0.5;
    const v = (Math.floor(part / parts) + 0.5) / parts - 0.5;
    // Shifted by half a cell, so that cell n reaches from n to n + 1.
    const left = x + u * across[0] + v * down[0] + 0.5 - partWidth / 2;
    const bottom = y + u * across[1] + v * down[1] + 0.5 - partHeight / 2;
    for (let row = Math.floor(bottom); row < bottom + partHeight; row++) {
      const rowShare = (Math.min(row + 1, bottom + partHeight) - Math.max(row, bottom)) / partHeight / parts ** 2;
      for (let column = Math.floor(left); column < left + partWidth; column++) {
        add(column, row, (rowShare * (Math.min(column + 1, left + partWidth) - Math.max(column, left))) / partWidth);
      }
    }
  }
}

/** Every hour's job needs the weights, and memory that is shared is not copied for it. */
const shared = (count: number) => new SharedArrayBuffer(4 * count);

export function weightsFor({ region, pixels }: Target, shape: GridShape, chunking: Chunking): CellWeights {
  const geometry = geometryOf(shape);
  const { nx, ny, chunkColumns, chunkRows } = chunking;
  const { period } = geometry;
  const across = chunksAcross(chunking);
  const slots = new Map<number, number>();
  const chunksUpTo = new Uint32Array(shared(pixels.length));
  const starts = new Uint32Array(shared(pixels.length + 1));
  const areas = new Float32Array(shared(pixels.length));
  const turns = new Float32Array(shared(pixels.length));
  const cells: number[] = [];
  const shares: number[] = [];

  function addTerm(column: number, row: number, share: number): void {
    const chunkX = Math.floor(column / chunkColumns);
    const chunk = Math.floor(row / chunkRows) * across + chunkX;
    if (!slots.has(chunk)) slots.set(chunk, slots.size);
    const columns = Math.min(chunkColumns, nx - chunkX * chunkColumns);
    cells.push(slots.get(chunk)! * chunkColumns * chunkRows + (row % chunkRows) * columns + (column % chunkColumns));
    shares.push(share);
  }

  function addCell(anyColumn: number, anyRow: number, share: number): void {
    const row = clamp(anyRow, 0, ny - 1);
    const column = period ? modulo(anyColumn, period) : clamp(anyColumn, 0, nx - 1);
    if (column < nx) addTerm(column, row, share);
    // The missing last column of a global grid is the mean of its neighbours.
    else for (const neighbour of [nx - 1, 0]) addTerm(neighbour, row, share / 2);
  }

  for (const [n, pixel] of pixels.entries()) {
    const footprint = footprintOf(region, pixel, geometry);
    areas[n] = footprint.width * footprint.height;
    turns[n] = geometry.turnAt(region.lon[pixel]!);
    if (isOnGrid(footprint, geometry)) {
      const size = Math.max(cells.length + areas[n], slots.size * chunkColumns * chunkRows);
      if (size > MOST_CELLS) throw gridFault('The map covers too many cells of the model grid.');
      forEachCell(footprint, addCell);
    }
    starts[n + 1] = cells.length;
    chunksUpTo[n] = slots.size;
  }
  const terms = { cells: new Uint32Array(shared(cells.length)), shares: new Float32Array(shared(shares.length)) };
  terms.cells.set(cells);
  terms.shares.set(shares);
  return { chunks: [...slots.keys()], chunksUpTo, starts, ...terms, areas, turns };
}

/** For each of the first `count` pixels, the mean of its cells that are known. NaN unless they are half of it. */
export function resample({ starts, cells, shares }: CellWeights, values: Float32Array, count: number): Float32Array {
  const means = new Float32Array(count);
  for (let n = 0; n < count; n++) {
    let sum = 0;
    let known = 0;
    for (let term = starts[n]!; term < starts[n + 1]!; term++) {
      const value = values[cells[term]!]!;
      if (Number.isNaN(value)) continue;
      sum += value * shares[term]!;
      known += shares[term]!;
    }
    means[n] = known >= 0.5 ? sum / known : Number.NaN;
  }
  return means;
}
