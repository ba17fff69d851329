// Probability matching, as in pySTEPS: a blurred picture takes the rates of the sharp one again, rank for rank.
// The blur says where rain is likeliest, and the sharp picture how much of it there is.

interface Size {
  width: number;
  height: number;
}

/** Rates are sorted into bins by their fourth root, which tells 1 mm/h from 1.002, and ends past 600. */
const BINS_PER_ROOT = 2048;
const BINS = 5 * BINS_PER_ROOT;

/** The LEDs that have any rain, the wettest first. Counting is several times quicker here than comparing. */
function wettestFirst(rates: Float32Array): Uint32Array {
  const bins = new Uint16Array(rates.length);
  const starts = new Uint32Array(BINS + 2);
  for (let led = 0; led < rates.length; led++) {
    if (!(rates[led]! > 0)) continue;
    bins[led] = Math.max(BINS - Math.floor(Math.sqrt(Math.sqrt(rates[led]!)) * BINS_PER_ROOT), 1);
    starts[bins[led]! + 1]!++;
  }
  for (let bin = 1; bin < starts.length; bin++) starts[bin]! += starts[bin - 1]!;
  const order = new Uint32Array(starts[BINS + 1]!);
  for (let led = 0; led < rates.length; led++) if (bins[led]) order[starts[bins[led]!]!++] = led;
  return order;
}

/**
 * The rates of `sharp`, laid out in the order of `blurred`. Over a whole map, a front would take all the rain of the
 * showers beside it. So it is done in squares that reach `reach` LEDs from each node of a lattice of that spacing.
 * Every LED lies in four of them, and takes most from the nearest.
 */
export function matchRates({ width, height }: Size, blurred: Float32Array, sharp: Float32Array, reach: number) {
  const columns = Math.ceil(width / reach) + 1;
  const squareCount = columns * (Math.ceil(height / reach) + 1);
  const capacity = Math.min(2 * reach, width) * Math.min(2 * reach, height);
  // Each square has a queue of its rates, the highest first, and then zeros.
  const queues = new Float32Array(squareCount * capacity);
  const next = new Uint32Array(squareCount);
  const advance = (square: number) => square * capacity + next[square]!++;
  const topLeftOf = (led: number) => ((led / width / reach) | 0) * columns + (((led % width) / reach) | 0);

  const wet = wettestFirst(sharp);
  for (let rank = 0; rank < wet.length; rank++) {
    const rate = sharp[wet[rank]!]!;
    const square = topLeftOf(wet[rank]!);
    queues[advance(square)] = rate;
    queues[advance(square + 1)] = rate;
    queues[advance(square + columns)] = rate;
    queues[advance(square + columns + 1)] = rate;
  }

  next.fill(0);
  const matched = new Float32Array(sharp.length);
  const likely = wettestFirst(blurred);
  for (let rank = 0; rank < likely.length; rank++) {
    const led = likely[rank]!;
    const square = topLeftOf(led);
    const right = (((led % width) % reach) + 0.5) / reach;
    const down = ((((led / width) | 0) % reach) + 0.5) / reach;
    const upper = queues[advance(square)]! * (1 - right) + queues[advance(square + 1)]! * right;
    const lower = queues[advance(square + columns)]! * (1 - right) + queues[advance(square + columns + 1)]! * right;
    matched[led] = upper * (1 - down) + lower * down;
  }
  return matched;
}
