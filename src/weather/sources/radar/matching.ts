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
  const starts = new Int32Array(squareCount).map((_, square) => square * capacity);
  const next = starts.slice();
  const topLeft = new Uint32Array(sharp.length);
  const rights = new Float32Array(sharp.length);
  const downs = new Float32Array(sharp.length);
  for (let y = 0, led = 0; y < height; y++) {
    const row = Math.floor(y / reach);
    const down = (y + 0.5) / reach - row;
    for (let x = 0; x < width; x++, led++) {
      const across = (x + 0.5) / reach;
      topLeft[led] = row * columns + (across | 0);
      rights[led] = across - (across | 0);
      downs[led] = down;
    }
  }

  const wet = wettestFirst(sharp);
  for (let rank = 0; rank < wet.length; rank++) {
    const rate = sharp[wet[rank]!]!;
    const square = topLeft[wet[rank]!]!;
    queues[next[square]!++] = rate;
    queues[next[square + 1]!++] = rate;
    queues[next[square + columns]!++] = rate;
    queues[next[square + columns + 1]!++] = rate;
  }

  next.set(starts);
  const matched = new Float32Array(sharp.length);
  const likely = wettestFirst(blurred);
  for (let rank = 0; rank < likely.length; rank++) {
    const led = likely[rank]!;
    const square = topLeft[led]!;
    const right = rights[led]!;
    const down = downs[led]!;
    const upper = queues[next[square]!++]! * (1 - right) + queues[next[square + 1]!++]! * right;
    const lower = queues[next[square + columns]!++]! * (1 - right) + queues[next[square + columns + 1]!++]! * right;
    matched[led] = upper * (1 - down) + lower * down;
  }
  return matched;
}
