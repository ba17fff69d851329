// How rain moves from one picture to the next: the optical flow of Lucas and Kanade (1981), from coarse to fine.
// The renderer uses it too, so it has no Node imports.
import { repeat, type Work } from '../../base/slices.ts';

interface Size {
  width: number;
  height: number;
}

/** Rain in decibels above the faintest that counts, row by row; NaN where it is unknown. */
export interface RainPicture extends Size {
  values: Float32Array;
  time: number;
}

/** How many cells right and down the rain in each cell moves in one unit of the pictures' time. */
export interface Motion extends Size {
  right: Float32Array;
  down: Float32Array;
}

/** The standard deviation, in cells, of the window that is taken to move as one. It must hold several showers. */
const WINDOW = 8;
/** Slopes under about half a decibel a cell are noise. Where there are no others, the coarser motion stands. */
const LEAST_SLOPE = 0.5;
const COARSEST_SIDE = 8;
const ROUNDS = 2;

/** The value between the centres of cells, which are at whole numbers. Past the edge it is that of the edge. */
export function valueBetween({ width, height }: Size, values: Float32Array, x: number, y: number): number {
  const column = x > 0 ? Math.min(x, width - 1) : 0;
  const row = y > 0 ? Math.min(y, height - 1) : 0;
  const right = column - (column | 0);
  const down = row - (row | 0);
  const at = (row | 0) * width + (column | 0);
  const next = right > 0 ? 1 : 0;
  const below = down > 0 ? at + width : at;
  const upper = values[at]! + (values[at + next]! - values[at]!) * right;
  const lower = values[below]! + (values[below + next]! - values[below]!) * right;
  return upper + (lower - upper) * down;
}

/** Blurs the values from `start` up to `end`, with a running mean each way. Its cost is the same for any width. */
function smoothRow(values: Float32Array, start: number, end: number, keep: number): void {
  const take = 1 - keep;
  let mean = 0;
  for (let at = start; at < end; at++) values[at] = mean = mean * keep + values[at]! * take;
  // What ran past the end comes back, so that both edges are treated alike.
  mean *= keep / (1 + keep);
  for (let at = end - 1; at >= start; at--) values[at] = mean = mean * keep + values[at]! * take;
}

/** Moves the running mean of every column on by the row at `start`. Unlike a column's steps, these need not wait for each other. */
function advanceColumns(values: Float32Array, start: number, means: Float64Array, keep: number): void {
  const take = 1 - keep;
  for (let x = 0; x < means.length; x++) values[start + x] = means[x] = means[x]! * keep + values[start + x]! * take;
}

/** Blurs in place, by a standard deviation in cells along each axis. Beyond the edges, values count as zero. */
export function* smooth({ width, height }: Size, values: Float32Array, across: number, down = across): Work {
  // The two running means together have a variance of 2 keep / (1 - keep)².
  const keepFor = (deviation: number) => 1 - 2 / (1 + Math.sqrt(1 + 2 * deviation ** 2));
  const keepAcross = keepFor(across);
  const keepDown = keepFor(down);
  const means = new Float64Array(width);
  yield* repeat(height, 64, (y) => {
    smoothRow(values, y * width, (y + 1) * width, keepAcross);
    advanceColumns(values, y * width, means, keepDown);
  });
  for (let x = 0; x < width; x++) means[x]! *= keepDown / (1 + keepDown);
  yield* repeat(height, 64, (y) => advanceColumns(values, (height - 1 - y) * width, means, keepDown));
}

/** Adds the known values of one row to the sums of the cells that they fall in. */
function addRow(row: Float32Array, factor: number, sums: Float32Array, counts: Float32Array): void {
  for (let cell = 0, x = 0; x < row.length; cell++) {
    let sum = 0;
    let count = 0;
    for (const end = Math.min(x + factor, row.length); x < end; x++) {
      if (Number.isNaN(row[x])) continue;
      sum += row[x]!;
      count++;
    }
    sums[cell]! += sum;
    counts[cell]! += count;
  }
}

/** A picture whose cells are each the mean of `factor` by `factor` of another's, or unknown where most of those are. */
export function* shrink(
  size: Size,
  factor: number,
  rowAt: (y: number) => Float32Array,
): Work<Omit<RainPicture, 'time'>> {
  const width = Math.ceil(size.width / factor);
  const height = Math.ceil(size.height / factor);
  const values = new Float32Array(width * height);
  const counts = new Float32Array(width);
  yield* repeat(height, 4, (row) => {
    const sums = values.subarray(row * width, (row + 1) * width);
    counts.fill(0);
    for (let y = row * factor; y < Math.min((row + 1) * factor, size.height); y++)
      addRow(rowAt(y), factor, sums, counts);
    for (let x = 0; x < width; x++) sums[x] = counts[x]! * 2 >= factor * factor ? sums[x]! / counts[x]! : Number.NaN;
  });
  return { width, height, values };
}

export const rowsOf =
  ({ width }: Size, values: Float32Array) =>
  (y: number) =>
    values.subarray(y * width, (y + 1) * width);

function noMotion({ width, height }: Size): Motion {
  return { width, height, right: new Float32Array(width * height), down: new Float32Array(width * height) };
}

function* enlarged(coarse: Motion, size: Size): Work<Motion> {
  const motion = noMotion(size);
  yield* repeat(motion.right.length, 2048, (cell) => {
    const x = ((cell % size.width) - 0.5) / 2;
    const y = (Math.floor(cell / size.width) - 0.5) / 2;
    motion.right[cell] = 2 * valueBetween(coarse, coarse.right, x, y);
    motion.down[cell] = 2 * valueBetween(coarse, coarse.down, x, y);
  });
  return motion;
}

function moveRow(picture: RainPicture, { right, down }: Motion, time: number, row: number, into: Float32Array): void {
  const { width, height, values } = picture;
  for (let column = 0, cell = row * width; column < width; column++, cell++) {
    const x = column - right[cell]! * time;
    const y = row - down[cell]! * time;
    const isInside = x > -0.5 && y > -0.5 && x < width - 0.5 && y < height - 0.5;
    into[cell] = isInside ? valueBetween(picture, values, x, y) : Number.NaN;
  }
}

/** A picture as it would be `time` later. What comes from beyond the edge is unknown. */
function* moved(picture: RainPicture, motion: Motion, time: number): Work<Float32Array> {
  const values = new Float32Array(picture.values.length);
  yield* repeat(picture.height, 8, (row) => moveRow(picture, motion, time, row, values));
  return values;
}

/** The least-squares equations for a vector (u, v):  xx u + xy v = x,  xy u + yy v = y. */
type Equations<Term> = Record<'xx' | 'xy' | 'yy' | 'x' | 'y', Term>;

/** Two pictures that were `span` apart, each moved to the time half way between them. */
interface Pair {
  early: Float32Array;
  late: Float32Array;
  span: number;
}

function addEquations(sums: Equations<Float32Array>, pair: Pair, motion: Motion, base: Motion, row: number): void {
  const { xx, xy, yy, x, y } = sums;
  const { early, late, span } = pair;
  const { width, right, down } = motion;
  for (let cell = row * width + 1; cell < (row + 1) * width - 1; cell++) {
    const slopeX = (early[cell + 1]! + late[cell + 1]! - early[cell - 1]! - late[cell - 1]!) / 4;
    const slopeY = (early[cell + width]! + late[cell + width]! - early[cell - width]! - late[cell - width]!) / 4;
    if (slopeX === 0 && slopeY === 0) continue;
    const explained = slopeX * (right[cell]! - base.right[cell]!) + slopeY * (down[cell]! - base.down[cell]!);
    const change = explained + (early[cell]! - late[cell]!) / span;
    if (Number.isNaN(change)) continue;
    xx[cell]! += slopeX * slopeX;
    xy[cell]! += slopeX * slopeY;
    yy[cell]! += slopeY * slopeY;
    x[cell]! += slopeX * change;
    y[cell]! += slopeY * change;
  }
}

/** For each cell, the equations of the change from `base` that best explains the pictures, linearised at `motion`. */
function* equationsOf(pictures: RainPicture[], motion: Motion, base: Motion): Work<Equations<Float32Array>> {
  const { width, height } = motion;
  const term = () => new Float32Array(width * height);
  const sums = { xx: term(), xy: term(), yy: term(), x: term(), y: term() };
  for (let pair = 1; pair < pictures.length; pair++) {
    // Both pictures are moved to the time half way between them, where they should match.
    const span = pictures[pair]!.time - pictures[pair - 1]!.time;
    const early = yield* moved(pictures[pair - 1]!, motion, span / 2);
    const late = yield* moved(pictures[pair]!, motion, -span / 2);
    yield* repeat(height - 2, 8, (row) => addEquations(sums, { early, late, span }, motion, base, row + 1));
  }
  return sums;
}

function total(values: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i]!;
  return sum;
}

/** `base`, with the change that solves the equations of each cell. */
function* solved(sums: Equations<Float32Array>, base: Motion): Work<Motion> {
  const motion = noMotion(base);
  yield* repeat(motion.right.length, 4096, (cell) => {
    const xx = sums.xx[cell]! + LEAST_SLOPE ** 2;
    const yy = sums.yy[cell]! + LEAST_SLOPE ** 2;
    const xy = sums.xy[cell]!;
    const determinant = xx * yy - xy * xy;
    motion.right[cell] = base.right[cell]! + (yy * sums.x[cell]! - xy * sums.y[cell]!) / determinant;
    motion.down[cell] = base.down[cell]! + (xx * sums.y[cell]! - xy * sums.x[cell]!) / determinant;
  });
  return motion;
}

/** The motion that best carries each picture into the next. They are of one size, and in order of time. */
export function* estimateMotion(pictures: RainPicture[]): Work<Motion> {
  const size = pictures[0]!;
  let base = noMotion(size);
  // Slopes tell only of a move of about a cell, so a longer one is found first on pictures of half the size.
  if (Math.min(size.width, size.height) >= 2 * COARSEST_SIDE) {
    const halves: RainPicture[] = [];
    for (const { time, values } of pictures) halves.push({ ...(yield* shrink(size, 2, rowsOf(size, values))), time });
    base = yield* enlarged(yield* estimateMotion(halves), size);
  }
  // The whole picture is corrected as one, so that dry parts take the motion of what rain there is.
  const overall = yield* equationsOf(pictures, base, base);
  for (const term of Object.values(overall)) term.fill(total(term));
  base = yield* solved(overall, base);

  let motion = base;
  for (let round = 0; round < ROUNDS; round++) {
    const local = yield* equationsOf(pictures, motion, base);
    for (const term of Object.values(local)) yield* smooth(size, term, WINDOW);
    motion = yield* solved(local, base);
  }
  return motion;
}
