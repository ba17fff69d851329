import { type Block, blockOf, centred, thin } from './blocks.ts';
import { dot, whiten } from './cholesky.ts';
import { Covariance, DRIFTS, type Shape } from './covariance.ts';
import type { TrainingSet } from './priors.ts';
import type { Sites } from './sites.ts';

/** The steps that the shape is learnt from. Neighbouring hours say nearly the same. */
const PROBES = 4;
const MOST_BLOCKS = 20;
/** The search's moves. Finer ones, or a second round of them, gain nothing. */
const STRIDE = 0.6;
const MOST_MOVES = 4;
/** The price of leaving the usual shape. Weather is not Gaussian, so the likelihood alone is too sure of itself. */
const PRICES: Partial<Shape> = { smoothness: 6, height: 4, coast: 4, localLapse: 4, stretch: 6, skew: 6 };
const DRIFT_PRICE = 0.2;
/** Drift ranges from none at all to another weather, so it moves in longer strides. */
const DRIFT_STRIDE = 1;

/** A block with its values at each probed step. */
interface Probe {
  block: Block;
  rows: Float64Array[];
}

/** The shape that makes the residuals most likely, found one number at a time, starting from the usual one. */
export function fitShape(residuals: Float32Array, { prior, sites, blocks }: TrainingSet): Shape {
  const usual = prior.shape;
  const oldestRun = prior.lapse ? sites.oldestRun : 0;
  const probes = probesOf(residuals, sites, thin(blocks, MOST_BLOCKS));
  if (probes.length === 0) return usual;
  const prices = { ...Object.fromEntries(DRIFTS.slice(0, oldestRun).map((key) => [key, DRIFT_PRICE])), ...PRICES };
  const keys = Object.keys(prices) as (keyof Shape)[];
  const costOf = (shape: Shape) =>
    deviance(new Covariance(shape, sites), probes) +
    keys.reduce((sum, key) => sum + prices[key]! * (shape[key] - usual[key]) ** 2, 0);

  let best = { shape: usual, cost: costOf(usual) };
  function walk(key: keyof Shape, stride: number): boolean {
    const start = best;
    for (let move = 0; move < MOST_MOVES; move++) {
      const shape = { ...best.shape, [key]: best.shape[key] + stride };
      const cost = costOf(shape);
      if (!(cost < best.cost)) break;
      best = { shape, cost };
    }
    return best !== start;
  }
  for (const key of keys) {
    const stride = key in PRICES ? STRIDE : DRIFT_STRIDE;
    if (!walk(key, stride)) walk(key, -stride);
  }
  return best.shape;
}

/** Picks steps that vary and are nearly complete, and keeps the sites that have a value at all of them. */
function probesOf(values: Float32Array, sites: Sites, blocks: Block[]): Probe[] {
  const members = blocks.flatMap((block) => block.members);
  const evidence: number[] = [];
  for (let step = 0; step < sites.steps; step++) {
    const known = members.map((site) => values[step * sites.count + site]!).filter((value) => !Number.isNaN(value));
    evidence.push(known.some((value) => value !== known[0]) ? known.length : 0);
  }
  const enough = Math.max(0.9 * Math.max(...evidence), 3);
  const candidates = [...evidence.keys()].filter((step) => evidence[step]! >= enough);
  const starts = thin(candidates, PROBES).map((step) => step * sites.count);
  if (starts.length === 0) return [];
  return blocks.flatMap((whole) => {
    const known = whole.members.filter((site) => starts.every((start) => !Number.isNaN(values[start + site])));
    if (known.length < 2) return [];
    const block = blockOf(sites, known);
    const rows = starts.map((start) => centred(block, (site) => values[start + site]!));
    return [{ block, rows }];
  });
}

/** Minus twice the log-likelihood of an average step. Each block has its own variance: mountains vary more than plains. */
function deviance(covariance: Covariance, probes: Probe[]): number {
  const steps = probes[0]!.rows.length;
  const squares: number[] = [];
  const totals = new Array<number>(steps).fill(1e-12);
  let freedom = 0;
  let sum = 0;
  for (const { block, rows } of probes) {
    const size = block.members.length;
    const matrix = new Float64Array(size * size);
    sum += covariance.factorise(block.patch, size, matrix);
    freedom += size - 1;
    for (let step = 0; step < steps; step++) {
      const vector = rows[step]!.slice();
      whiten(matrix, size, vector);
      squares.push(dot(vector, vector, size));
      totals[step]! += squares.at(-1)!;
    }
  }
  for (let i = 0; i < squares.length; i++) {
    const own = probes[Math.floor(i / steps)]!.block.members.length - 1;
    // A share of the map's variance keeps a dry or overcast block from counting as infinitely likely.
    sum += (own * Math.log(squares[i]! / own + (0.2 * totals[i % steps]!) / freedom)) / steps;
  }
  return sum;
}
