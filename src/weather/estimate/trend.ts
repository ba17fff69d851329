import { type Block, blockOf, centred } from './blocks.ts';
import { dot, factorise, solve, whiten } from './cholesky.ts';
import type { Covariance } from './covariance.ts';
import type { Prior, TrainingSet } from './priors.ts';
import type { Sites } from './sites.ts';
import { FEATURE_COUNT, HEIGHT } from './terrain.ts';

/** How a field follows the terrain over the whole map, hour by hour: a lapse rate turns over at night. */
export interface Trend {
  /** The change for one unit of each feature, at `[step * FEATURE_COUNT + feature]`. */
  slopes: Float64Array;
  /** What the slopes leave unexplained, laid out like the values. */
  residuals: Float32Array;
}

/** How hard slopes are pulled back to their usual value. Height needs little evidence, the other features much. */
const HEIGHT_RIDGE = 0.3;
const FEATURE_RIDGE = 100;

/** The normal equations of one step's least squares. */
interface Equations {
  matrix: Float64Array;
  right: Float64Array;
  squares: number;
  freedom: number;
}

/** A block with what every step's equations need of it. */
interface Whitened {
  block: Block;
  factor: Float64Array;
  features: Float64Array[];
  products: number[];
}

/** Generalised least squares, so that a slope is learnt from neighbours and not from climates far apart. */
export function fitTrend(values: Float32Array, covariance: Covariance, training: TrainingSet): Trend {
  const { sites, blocks } = training;
  const { lapse } = training.prior;
  const { count, steps, features } = sites;
  const slopes = new Float64Array(steps * FEATURE_COUNT);
  if (!lapse) return { slopes, residuals: values };
  const residuals = new Float32Array(values.length);
  const whole = blocks.map((block) => whitened(sites, block, covariance));

  const usualSlopes = new Float64Array(FEATURE_COUNT);
  usualSlopes[HEIGHT] = lapse.usual;
  const departures = new Float64Array(count);
  for (let step = 0; step < steps; step++) {
    const row = values.subarray(step * count, (step + 1) * count);
    const isKnown = (site: number) => !Number.isNaN(row[site]);
    const withoutGaps = (part: Whitened) =>
      part.block.members.every(isKnown)
        ? part
        : whitened(sites, blockOf(sites, part.block.members.filter(isKnown)), covariance);
    const parts = row.includes(Number.NaN) ? whole.map(withoutGaps) : whole;
    subtractTrend(row, features, usualSlopes, departures);
    const own = slopesOf(equationsOf(parts, departures), sites.terrain.spreads, lapse);
    slopes.set(own, step * FEATURE_COUNT);
    subtractTrend(row, features, own, departures);
    residuals.set(departures, step * count);
  }
  return { slopes, residuals };
}

function subtractTrend(row: Float32Array, features: Float32Array, slopes: Float64Array, into: Float64Array): void {
  for (let site = 0, at = 0; site < row.length; site++) {
    let rest = row[site]!;
    for (let f = 0; f < slopes.length; f++) rest -= slopes[f]! * features[at++]!;
    into[site] = rest;
  }
}

function whitened(sites: Sites, block: Block, covariance: Covariance): Whitened {
  const size = block.members.length;
  const factor = new Float64Array(size * size);
  covariance.factorise(block.patch, size, factor);
  const features = sites.terrain.spreads.map((_, f) => {
    const column = centred(block, (site) => sites.features[site * FEATURE_COUNT + f]!);
    whiten(factor, size, column);
    return column;
  });
  const products = features.flatMap((row) => features.map((column) => dot(row, column, size)));
  return { block, factor, features, products };
}

function equationsOf(parts: Whitened[], values: Float64Array): Equations {
  const matrix = new Float64Array(FEATURE_COUNT ** 2);
  const right = new Float64Array(FEATURE_COUNT);
  let squares = 0;
  let freedom = 0;
  for (const { block, factor, features, products } of parts) {
    const size = block.members.length;
    const vector = centred(block, (site) => values[site]!);
    whiten(factor, size, vector);
    for (let i = 0; i < products.length; i++) matrix[i]! += products[i]!;
    for (let f = 0; f < right.length; f++) right[f]! += dot(features[f]!, vector, size);
    squares += dot(vector, vector, size);
    freedom += Math.max(size - 1, 0);
  }
  return { matrix, right, squares, freedom };
}

function slopesOf(equations: Equations, spreads: number[], lapse: NonNullable<Prior['lapse']>): Float64Array {
  const { matrix, right, squares, freedom } = equations;
  for (const [f, spread] of spreads.entries()) {
    matrix[f * FEATURE_COUNT + f]! += (f === HEIGHT ? HEIGHT_RIDGE : FEATURE_RIDGE) * spread ** 2;
  }
  // Few or noisy samples cannot outvote what physics says of the lapse rate.
  matrix[HEIGHT * FEATURE_COUNT + HEIGHT]! += squares / Math.max(freedom, 1) / lapse.spread ** 2;
  factorise(matrix, FEATURE_COUNT);
  solve(matrix, FEATURE_COUNT, right);
  right[HEIGHT]! += lapse.usual;
  return right;
}
