import { solve } from './cholesky.ts';
import { type Covariance, fillPatch, PATCH_STRIDE } from './covariance.ts';
import type { KrigingModel } from './model.ts';
import type { PixelGrid } from './pixel-grid.ts';
import type { Sites } from './sites.ts';
import { FEATURE_COUNT, HEIGHT } from './terrain.ts';
import { MOST_NEIGHBOURS, MOST_TILE_PIXELS, type Tile } from './tiles.ts';

export const MOST_TERMS = MOST_NEIGHBOURS + FEATURE_COUNT;
const LEADING_WEIGHT = 0.04;

/** The kriging weights of one tile at a time. They serve every step, and are then overwritten. */
export class KrigingWeights {
  /** A row of `terms` numbers for each pixel: the weight of each neighbour, then the features that set the trend. */
  readonly rows = new Float64Array(MOST_TILE_PIXELS * MOST_TERMS);
  terms = 0;
  /** For each pixel, a bit for each neighbour that has a real say in it. */
  readonly leaders = new Int32Array(MOST_TILE_PIXELS);
  neighbours: number[] = [];
  /** How far the tile's ground rises above, or sinks below, that of all its neighbours. */
  beyondKm = 0;
  private tile: Tile | undefined;
  private covariance: Covariance | undefined;
  private readonly grid: PixelGrid;
  private readonly sites: Sites;
  private readonly pixelPatch = new Float64Array(MOST_TILE_PIXELS * PATCH_STRIDE);
  private readonly sitePatch = new Float64Array(MOST_NEIGHBOURS * PATCH_STRIDE);
  private readonly factor = new Float64Array(MOST_NEIGHBOURS ** 2);

  constructor(grid: PixelGrid, sites: Sites) {
    this.grid = grid;
    this.sites = sites;
  }

  /** Makes these the weights of `neighbours` for `tile`, repeating no work that still holds. */
  prepare(tile: Tile, neighbours: number[], { covariance, prior }: KrigingModel): void {
    const samePlaces = tile === this.tile && isSameList(neighbours, this.neighbours);
    if (samePlaces && covariance === this.covariance) return;
    if (!samePlaces) this.locate(tile, neighbours);
    this.covariance = covariance;

    const { rows, factor, pixelPatch, sitePatch } = this;
    const count = neighbours.length;
    const terms = count + (prior.lapse ? FEATURE_COUNT : 0);
    this.terms = terms;
    covariance.factorise(sitePatch, count, factor);
    for (let p = 0, at = 0; p < tile.pixels.length; p++, at += terms) {
      covariance.row(pixelPatch, p, sitePatch, count, rows, at);
      solve(factor, count, rows, at);
      // The weights must add up to exactly one, or a large mean such as 1013 hPa would bias the estimate.
      let rest = 1;
      for (let i = 0; i < count; i++) rest -= rows[at + i]!;
      rest /= count;
      let leaders = 0;
      for (let i = 0; i < count; i++) {
        rows[at + i]! += rest;
        if (rows[at + i]! > LEADING_WEIGHT) leaders |= 1 << i;
      }
      this.leaders[p] = leaders;
      if (prior.lapse) this.addFeatures(tile.pixels[p]!, at);
    }
  }

  /** A pixel of unknown height takes its neighbours' ground, by their weights, and so gets no correction for it. */
  private addFeatures(n: number, at: number): void {
    const { rows, neighbours } = this;
    const { terrain } = this.sites;
    const count = neighbours.length;
    for (let f = 0, from = n * FEATURE_COUNT; count + f < this.terms; f++) {
      rows[at + count + f] = terrain.guessed[n] ? this.neighboursFeature(f, at) : terrain.features[from + f]!;
    }
  }

  private neighboursFeature(feature: number, at: number): number {
    const { features } = this.sites;
    return this.neighbours.reduce(
      (sum, site, i) => sum + this.rows[at + i]! * features[site * FEATURE_COUNT + feature]!,
      0,
    );
  }

  private locate(tile: Tile, neighbours: number[]): void {
    const { index, features, runs, terrain } = this.sites;
    this.tile = tile;
    this.neighbours = neighbours;
    fillPatch(this.pixelPatch, { places: this.grid.places, features: terrain.features }, tile.pixels, tile.axes);
    fillPatch(this.sitePatch, { places: index.places, features, runs }, neighbours, tile.axes);
    const heights = neighbours.map((site) => features[site * FEATURE_COUNT + HEIGHT]!);
    const lowest = Math.min(...heights);
    const highest = Math.max(...heights);
    this.beyondKm = tile.pixels.reduce((most, n) => {
      const height = terrain.features[n * FEATURE_COUNT + HEIGHT]!;
      return Math.max(most, height - highest, lowest - height);
    }, 0);
  }
}

function isSameList(a: number[], b: number[]): boolean {
  return a === b || (a.length === b.length && a.every((item, i) => item === b[i]));
}
