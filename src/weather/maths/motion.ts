// How rain moves from one picture to the next: the optical flow of Lucas and Kanade (1981), from coarse to fine.
// The renderer uses it too, so it has no Node imports.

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
export function smooth({ width, height }: Size, values: Float32Array, across: number, down = across): void {
  // The two running means together have a variance of 2 keep / (1 - keep)².
  const keepFor = (deviation: number) => 1 - 2 / (1 + Math.sqrt(1 + 2 * deviation ** 2));
  const keepAcross = keepFor(across);
  const keepDown = keepFor(down);
  const means = new Float64Array(width);
  for (let y = 0; y < height; y++) {
    smoothRow(values, y * width, (y + 1) * width, keepAcross);
    advanceColumns(values, y * width, means, keepDown);
  }
  for (let x = 0; x < width; x++) means[x]! *= keepDown / (1 + keepDown);
  for (let y = height - 1; y >= 0; y--) advanceColumns(values, y * width, means, keepDown);
}

/** A picture whose cells are each the mean of `factor` by `factor` of another's, or unknown where most of those are. */
export function shrink(size: Size, factor: number, rowAt: (y: number) => Float32Array): Omit<RainPicture, 'time'> {
  const width = Math.ceil(size.width / factor);
  const height = Math.ceil(size.height / factor);
  const values = new Float32Array(width * height);
  const counts = new Float32Array(width);
  for (let row = 0; row < height; row++) {
    const sums = values.subarray(row * width, (row + 1) * width);
    counts.fill(0);
    for (let y = row * factor; y < Math.min((row + 1) * factor, size.height); y++) {
      const fine = rowAt(y);
      for (let cell = 0, x = 0; cell < width; cell++) {
        let sum = 0;
        let count = 0;
        for (const end = Math.min(x + factor, size.width); x < end; x++) {
          if (Number.isNaN(fine[x])) continue;
          sum += fine[x]!;
          count++;
        }
        sums[cell]! += sum;
        counts[cell]! += count;
      }
    }
    for (let x = 0; x < width; x++) sums[x] = counts[x]! * 2 >= factor * factor ? sums[x]! / counts[x]! : Number.NaN;
  }
  return { width, height, values };
}

export const rowsOf =
  ({ width }: Size, values: Float32Array) =>
  (y: number) =>
    values.subarray(y * width, (y + 1) * width);

function noMotion({ width, height }: Size): Motion {
  return { width, height, right: new Float32Array(width * height), down: new Float32Array(width * height) };
}

function enlarged(coarse: Motion, size: Size): Motion {
  const motion = noMotion(size);
  for (let cell = 0; cell < motion.right.length; cell++) {
    const x = ((cell % size.width) - 0.5) / 2;
    const y = (Math.floor(cell / size.width) - 0.5) / 2;
    motion.right[cell] = 2 * valueBetween(coarse, coarse.right, x, y);
    motion.down[cell] = 2 * valueBetween(coarse, coarse.down, x, y);
  }
  return motion;
}

/** A picture as it would be `time` later. What comes from beyond the edge is unknown. */
function moved(picture: RainPicture, { right, down }: Motion, time: number): Float32Array {
  const { width, height, values } = picture;
  const later = new Float32Array(values.length);
  for (let row = 0, cell = 0; row < height; row++) {
    for (let column = 0; column < width; column++, cell++) {
      const x = column - right[cell]! * time;
      const y = row - down[cell]! * time;
      const isInside = x > -0.5 && y > -0.5 && x < width - 0.5 && y < height - 0.5;
      later[cell] = isInside ? valueBetween(picture, values, x, y) : Number.NaN;
    }
  }
  return later;
}

/** The least-squares equations for a vector (u, v):  xx u + xy v = x,  xy u + yy v = y. */
type Equations = Record<'xx' | 'xy' | 'yy' | 'x' | 'y', Float32Array>;

/** For each cell, the equations of the change from `base` that best explains the pictures, linearised at `motion`. */
function equationsOf(pictures: RainPicture[], motion: Motion, base: Motion): Equations {
  const { width, height, right, down } = motion;
  const term = () => new Float32Array(width * height);
  const sums = { xx: term(), xy: term(), yy: term(), x: term(), y: term() };
  for (let pair = 1; pair < pictures.length; pair++) {
    // Both pictures are moved to the time half way between them, where they should match.
    const span = pictures[pair]!.time - pictures[pair - 1]!.time;
    const early = moved(pictures[pair - 1]!, motion, span / 2);
    const late = moved(pictures[pair]!, motion, -span / 2);
    for (let row = 1; row < height - 1; row++) {
      for (let cell = row * width + 1; cell < (row + 1) * width - 1; cell++) {
        const slopeX = (early[cell + 1]! + late[cell + 1]! - early[cell - 1]! - late[cell - 1]!) / 4;
        const slopeY = (early[cell + width]! + late[cell + width]! - early[cell - width]! - late[cell - width]!) / 4;
        if (slopeX === 0 && slopeY === 0) continue;
        const explained = slopeX * (right[cell]! - base.right[cell]!) + slopeY * (down[cell]! - base.down[cell]!);
        const change = explained + (early[cell]! - late[cell]!) / span;
        if (Number.isNaN(change)) continue;
        sums.xx[cell]! += slopeX * slopeX;
        sums.xy[cell]! += slopeX * slopeY;
        sums.yy[cell]! += slopeY * slopeY;
        sums.x[cell]! += slopeX * change;
        sums.y[cell]! += slopeY * change;
      }
    }
  }
  return sums;
}

function total(values: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i]!;
  return sum;
}

/** `base`, with the change that solves the equations of each cell. */
function solved(sums: Equations, base: Motion): Motion {
  const motion = noMotion(base);
  for (let cell = 0; cell < motion.right.length; cell++) {
    const xx = sums.xx[cell]! + LEAST_SLOPE ** 2;
    const yy = sums.yy[cell]! + LEAST_SLOPE ** 2;
    const xy = sums.xy[cell]!;
    const determinant = xx * yy - xy * xy;
    motion.right[cell] = base.right[cell]! + (yy * sums.x[cell]! - xy * sums.y[cell]!) / determinant;
    motion.down[cell] = base.down[cell]! + (xx * sums.y[cell]! - xy * sums.x[cell]!) / determinant;
  }
  return motion;
}

/** The motion that best carries each picture into the next. They are of one size, and in order of time. */
export function estimateMotion(pictures: RainPicture[]): Motion {
  const size = pictures[0]!;
  let base = noMotion(size);
  // Slopes tell only of a move of about a cell, so a longer one is found first on pictures of half the size.
  if (Math.min(size.width, size.height) >= 2 * COARSEST_SIDE) {
    const halves = pictures.map(({ time, values }) => ({ ...shrink(size, 2, rowsOf(size, values)), time }));
    base = enlarged(estimateMotion(halves), size);
  }
  // The whole picture is corrected as one, so that dry parts take the motion of what rain there is.
  const overall = equationsOf(pictures, base, base);
  for (const term of Object.values(overall)) term.fill(total(term));
  base = solved(overall, base);

  let motion = base;
  for (let round = 0; round < ROUNDS; round++) {
    const local = equationsOf(pictures, motion, base);
    for (const term of Object.values(local)) smooth(size, term, WINDOW);
    motion = solved(local, base);
  }
  return motion;
}
