import type { Axes, Places } from '../maths/sphere.ts';
import { factorise } from './cholesky.ts';
import type { Sites } from './sites.ts';
import { COAST, FEATURE_COUNT, HEIGHT } from './terrain.ts';

/** How a quantity varies from place to place. Each number is free of units and may take any real value. */
export interface Shape {
  /** From rough like cloud (-2) to smooth like pressure (2). */
  smoothness: number;
  /** The logarithm of how much a difference in height counts as distance. */
  height: number;
  /** The same, for a difference in nearness to the sea. */
  coast: number;
  /** The logarithm of how freely the change with height departs, locally, from that of the whole region. */
  localLapse: number;
  /** Patterns drawn out north to south (positive) or west to east, as along a front. */
  stretch: number;
  /** The same, for north-west to south-east (positive) or south-west to north-east. */
  skew: number;
  /** For each earlier model run, the logarithm of the variance of its difference from the next newer one. */
  drift1: number;
  drift2: number;
  drift3: number;
}

export const DRIFTS = ['drift1', 'drift2', 'drift3'] as const;

/** The correlation's range, in distances between samples. Estimates hardly depend on it. */
const RANGE = 4;
/** The variance of the unknown local mean, and of the rounding in each value. */
const MEAN_VARIANCE = 10;
const NOISE_VARIANCE = 2e-4;
const DRIFT_PATTERN = 4;

/** Some places as seen from their middle: km east, north and up, then height, coast and model run. */
export type Patch = Float64Array;
export const PATCH_STRIDE = 6;

interface Ground {
  places: Places;
  features: Float32Array;
  runs?: Uint8Array;
}

export function fillPatch(patch: Patch, ground: Ground, indices: ArrayLike<number>, axes: Axes): Patch {
  const { places, features, runs } = ground;
  const { east, north, up } = axes;
  for (let i = 0, at = 0; i < indices.length; i++, at += PATCH_STRIDE) {
    const index = indices[i]!;
    const x = places[3 * index]!;
    const y = places[3 * index + 1]!;
    const z = places[3 * index + 2]!;
    patch[at] = x * east[0] + y * east[1];
    patch[at + 1] = x * north[0] + y * north[1] + z * north[2];
    patch[at + 2] = x * up[0] + y * up[1] + z * up[2];
    patch[at + 3] = features[index * FEATURE_COUNT + HEIGHT]!;
    patch[at + 4] = features[index * FEATURE_COUNT + COAST]!;
    patch[at + 5] = runs ? runs[index]! : 0;
  }
  return patch;
}

/** How alike a quantity is at two places. Height and nearness to the sea are further axes of distance. */
export class Covariance {
  /** The drift of each model run from the newest. */
  readonly drifts = new Float64Array(DRIFTS.length + 1);
  private readonly eastEast: number;
  private readonly eastNorth: number;
  private readonly northNorth: number;
  private readonly upUp: number;
  private readonly heightHeight: number;
  private readonly coastCoast: number;
  private readonly lapseVariance: number;
  private readonly smoothing: number;

  constructor(shape: Shape, { spacingKm, terrain }: Sites) {
    const relief = terrain.spreads[HEIGHT]!;
    const perSquareKm = 1 / (RANGE * spacingKm) ** 2;
    // The exponential of a symmetric matrix without trace: a stretch that keeps areas the same.
    const amount = Math.hypot(shape.stretch, shape.skew) || 1e-9;
    const even = Math.cosh(amount / 2);
    const uneven = Math.sinh(amount / 2) / amount;
    this.eastEast = perSquareKm * (even + uneven * shape.stretch);
    this.northNorth = perSquareKm * (even - uneven * shape.stretch);
    this.eastNorth = perSquareKm * 2 * uneven * shape.skew;
    this.upUp = perSquareKm;
    this.heightHeight = (Math.exp(shape.height) / relief / RANGE) ** 2;
    this.coastCoast = (Math.exp(shape.coast) / RANGE) ** 2;
    this.lapseVariance = (Math.exp(shape.localLapse) / relief) ** 2;
    this.smoothing = 2 / (1 + Math.exp(-2 * shape.smoothness));
    for (const [run, key] of DRIFTS.entries()) this.drifts[run + 1] = this.drifts[run]! + Math.exp(shape[key]);
  }

  /** Writes the covariance of place `index` of `from` with each of the first `count` of `sites`, starting at `at`. */
  row(from: Patch, index: number, sites: Patch, count: number, into: Float64Array, at: number): void {
    const { eastEast, eastNorth, northNorth, upUp, heightHeight, coastCoast, smoothing, drifts } = this;
    const own = index * PATCH_STRIDE;
    const ownEast = from[own]!;
    const ownNorth = from[own + 1]!;
    const ownUp = from[own + 2]!;
    const ownHeight = from[own + 3]!;
    const ownCoast = from[own + 4]!;
    const drift = drifts[from[own + 5]! | 0]!;
    const baseHeight = sites[3]!;
    const lapse = this.lapseVariance * (ownHeight - baseHeight);
    for (let i = 0, other = 0; i < count; i++, other += PATCH_STRIDE) {
      const east = ownEast - sites[other]!;
      const north = ownNorth - sites[other + 1]!;
      const up = ownUp - sites[other + 2]!;
      const otherHeight = sites[other + 3]!;
      const height = ownHeight - otherHeight;
      const coast = ownCoast - sites[other + 4]!;
      const level = east * (eastEast * east + eastNorth * north) + northNorth * north * north + upUp * up * up;
      const distance = Math.sqrt(level + heightHeight * height * height + coastCoast * coast * coast);
      // Matérn correlations of smoothness 1/2 and 3/2, blended, and averaged over many ranges, as weather has them.
      const fall = 1 / (1 + distance);
      const correlation = fall * fall * (1 + smoothing * distance * fall);
      // Each older run adds an error of its own: partly the same all around, partly a pattern like the weather's.
      const error = drift > 0 ? Math.min(drift, drifts[sites[other + 5]! | 0]!) * (1 + DRIFT_PATTERN * correlation) : 0;
      into[at + i] = MEAN_VARIANCE + correlation + lapse * (otherHeight - baseHeight) + error;
    }
  }

  /** Factorises the covariance among the first `count` of `sites` into `matrix`; returns its log-determinant. */
  factorise(sites: Patch, count: number, matrix: Float64Array): number {
    for (let i = 0; i < count; i++) {
      this.row(sites, i, sites, i + 1, matrix, i * count);
      matrix[i * count + i]! += NOISE_VARIANCE;
    }
    return factorise(matrix, count);
  }
}
