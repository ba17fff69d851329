// Probability matching, as in pySTEPS: a blurred picture takes the rates of the sharp one again, rank for rank.
// The blur says where rain is likeliest, and the sharp picture how much of it there is.

interface Size {
  width: number;
  height: number;
}

/** A panel has at most this many LEDs, so an LED's number and its rounded rate fit one integer, which sorts quickly. */
const MOST_LEDS = 2 ** 16;
const STEPS_PER_FOURTH_ROOT = 2 ** 13;

/** The LEDs that have any rain, the wettest first. */
function wettestFirst(rates: Float32Array): Uint16Array {
  const keys = new Uint32Array(rates.length);
  let count = 0;
  for (let led = 0; led < rates.length; led++) {
    if (!(rates[led]! > 0)) continue;
    keys[count++] = Math.floor(Math.sqrt(Math.sqrt(rates[led]!)) * STEPS_PER_FOURTH_ROOT) * MOST_LEDS + led;
  }
  // The narrower array keeps only the LED's number.
  return new Uint16Array(keys.subarray(0, count).sort().reverse());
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
