import { clamp } from '../../base/numbers.ts';
import { squaredKm } from '../maths/sphere.ts';
import { dot } from './cholesky.ts';
import type { FieldFit, KrigingModel } from './model.ts';
import type { PixelGrid } from './pixel-grid.ts';
import { fromRoot, TRACE_ROOT } from './precipitation.ts';
import type { Sites } from './sites.ts';
import { FEATURE_COUNT } from './terrain.ts';
import { MOST_TILE_PIXELS, type Tile } from './tiles.ts';
import { KrigingWeights, MOST_TERMS } from './weights.ts';

/** A sample always tells something this far around. Where samples are few, it reaches farther. */
const LEAST_REACH_KM = 150;
/** More samples than this may well be clustered towns, which should not shorten the reach of the others. */
const MOST_SPREAD = 100;
/** How far an estimate may pass its neighbours' extremes, as a share of their range. Terrain earns more. */
const OVERSHOOT = { level: 0.1, withTerrain: 0.25 };

/** Writes the estimates of one tile at a time. */
export class TileEstimator {
  private readonly grid: PixelGrid;
  private readonly sites: Sites;
  private readonly weights: KrigingWeights;
  /** What the weights multiply at one step, and the result for each pixel. */
  private readonly inputs = new Float64Array(MOST_TERMS);
  private readonly estimates = new Float64Array(MOST_TILE_PIXELS);

  constructor(grid: PixelGrid, sites: Sites) {
    this.grid = grid;
    this.sites = sites;
    this.weights = new KrigingWeights(grid, sites);
  }

  estimateTile(tile: Tile, model: KrigingModel): void {
    const { steps, atCentre } = this.sites;
    const { pixels } = tile;
    const { fits } = model;
    const sampled = fits.every(({ complete }) => pixels.every((n) => atCentre[n]! >= 0 && complete[atCentre[n]!]));
    const neighbours = fits.map((): number[] => []);
    for (let step = 0; step < steps; step++) {
      for (let c = 0; c < fits.length; c++) {
        const fit = fits[c]!;
        if (!sampled && !fit.asBefore[step]) neighbours[c] = this.neighboursAt(tile, model, fit, step);
        if (neighbours[c]!.length > 0) this.estimate(tile, neighbours[c]!, model, fit, step);
        else for (const n of pixels) fit.output[step * atCentre.length + n] = Number.NaN;
      }
    }
  }

  /** The nearest sites with a value at this step; none if even the nearest is too far away to tell anything. */
  private neighboursAt(
    tile: Tile,
    { neighbourCount }: KrigingModel,
    { values, known }: FieldFit,
    step: number,
  ): number[] {
    const { index, count } = this.sites;
    const wanted = Math.min(neighbourCount, known[step]!);
    if (wanted === 0) return [];
    const hasValue = (site: number) => !Number.isNaN(values[step * count + site]);
    const usual = tile.neighbours.length === wanted && tile.neighbours.every(hasValue);
    const neighbours = usual ? tile.neighbours : index.nearest(tile.centre, 0, wanted, hasValue);
    // Well-spread samples leave no gap of even half this, whatever the region's shape.
    const reachKm = Math.max(
      (4 * this.grid.index.all.radiusKm) / Math.sqrt(Math.min(known[step]!, MOST_SPREAD)),
      LEAST_REACH_KM,
    );
    return squaredKm(index.places, neighbours[0]!, tile.centre, 0) <= reachKm ** 2 ? neighbours : [];
  }

  private estimate(tile: Tile, neighbours: number[], model: KrigingModel, fit: FieldFit, step: number): void {
    const { inputs, estimates, weights } = this;
    const { values, residuals, slopes } = fit;
    const { lapse } = model.prior;
    const first = step * this.sites.count;
    let least = Number.POSITIVE_INFINITY;
    let most = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < neighbours.length; i++) {
      const value = values[first + neighbours[i]!]!;
      if (value < least) least = value;
      if (value > most) most = value;
      inputs[i] = residuals[first + neighbours[i]!]!;
    }
    // Every neighbour is zero, which the output is already.
    if (least === 0 && most === 0 && !lapse) return;

    const size = tile.pixels.length;
    // One or two equal values prove nothing about the lapse rate; more do.
    if (least === most && (!lapse || neighbours.length > 2)) estimates.fill(least, 0, size);
    else {
      weights.prepare(tile, neighbours, model);
      for (let i = neighbours.length, at = step * FEATURE_COUNT; i < weights.terms; i++) inputs[i] = slopes[at++]!;
      for (let p = 0; p < size; p++) estimates[p] = dot(inputs, weights.rows, weights.terms, p * weights.terms);
      if (fit.field === 'precipitation' && least === 0) this.keepDry(size, most);
      const margin = lapse
        ? OVERSHOOT.withTerrain * (most - least) + (Math.abs(lapse.usual) + lapse.spread) * weights.beyondKm
        : OVERSHOOT.level * (most - least);
      least -= margin;
      most += margin;
    }
    this.store(tile, fit, step, least, most);
  }

  /** Dries the pixels that owe their rain only to the ripples of a distant shower, or have a mere trace of it. */
  private keepDry(size: number, wettest: number): void {
    const { inputs, estimates, weights } = this;
    let wet = 0;
    for (let i = 0; i < weights.neighbours.length; i++) if (inputs[i]! > 0) wet |= 1 << i;
    const trace = Math.min(TRACE_ROOT, wettest / 2);
    for (let p = 0; p < size; p++) if (!(weights.leaders[p]! & wet) || estimates[p]! < trace) estimates[p] = 0;
  }

  /** Writes the estimates, held between `least` and `most` and within what the field can be. */
  private store({ pixels }: Tile, { field, output, scale }: FieldFit, step: number, least: number, most: number): void {
    const start = step * this.grid.pixels.length;
    for (let p = 0; p < pixels.length; p++) {
      const held = clamp(clamp(this.estimates[p]!, least, most), scale.least, scale.most);
      const value = field === 'precipitation' ? fromRoot(held) : held;
      output[start + pixels[p]!] = Math.floor(value * scale.parts + 0.5) / scale.parts;
    }
  }
}
