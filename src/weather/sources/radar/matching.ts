// Probability matching, as in pySTEPS: a blurred picture takes the rates of the sharp one again, rank for rank.
// The blur says where rain is likeliest, and the sharp picture how much of it there is.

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

/** For each LED of a row or a column, how far it is from the lattice's node before it to the next (0 to 1). */
const sharesAlong = (length: number, reach: number) =>
  new Float32Array(length).map((_, at) => ((at % reach) + 0.5) / reach);

/** For each LED, the square around the node above it and to its left. */
function topLeftSquares(width: number, height: number, reach: number, columns: number): Int32Array {
  const squares = new Int32Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += reach) {
      squares.fill(Math.floor(y / reach) * columns + x / reach, y * width + x, y * width + Math.min(x + reach, width));
    }
  }
  return squares;
}

/** Puts each rate at the end of the queues of its four squares. `next` has those ends. */
function enqueue(
  rates: Float32Array,
  order: Uint32Array,
  squares: Int32Array,
  columns: number,
  queues: Float32Array,
  next: Int32Array,
) {
  for (let rank = 0; rank < order.length; rank++) {
    const rate = rates[order[rank]!]!;
    const square = squares[order[rank]!]!;
    queues[next[square]!++] = rate;
    queues[next[square + 1]!++] = rate;
    queues[next[square + columns]!++] = rate;
    queues[next[square + columns + 1]!++] = rate;
  }
}

/**
 * The rates of `sharp`, laid out in the order of `blurred`. Over a whole map, a front would take all the rain of the
 * showers beside it. So it is done in squares that reach `reach` LEDs from each node of a lattice of that spacing.
 * Every LED lies in four of them, and takes most from the nearest.
 */
export function matchRates(blurred: Float32Array, sharp: Float32Array, width: number, reach: number): Float32Array {
  const height = sharp.length / width;
  const columns = Math.ceil(width / reach) + 1;
  const squareCount = columns * (Math.ceil(height / reach) + 1);
  const capacity = Math.min(2 * reach, width) * Math.min(2 * reach, height);
  const squares = topLeftSquares(width, height, reach, columns);
  // Each square has a queue of its rates, the highest first, and then zeros.
  const queues = new Float32Array(squareCount * capacity);
  const next = new Int32Array(squareCount).map((_, square) => square * capacity);
  enqueue(sharp, wettestFirst(sharp), squares, columns, queues, next.slice());

  const shares = sharesAlong(Math.max(width, height), reach);
  const matched = new Float32Array(sharp.length);
  const likely = wettestFirst(blurred);
  for (let rank = 0; rank < likely.length; rank++) {
    const led = likely[rank]!;
    const square = squares[led]!;
    const row = (led / width) | 0;
    const right = shares[led - row * width]!;
    const down = shares[row]!;
    const upper = queues[next[square]!++]! * (1 - right) + queues[next[square + 1]!++]! * right;
    const lower = queues[next[square + columns]!++]! * (1 - right) + queues[next[square + columns + 1]!++]! * right;
    matched[led] = upper * (1 - down) + lower * down;
  }
  return matched;
}
