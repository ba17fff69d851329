import { type Axes, axesAt, halvesOf, type Places, squaredKm } from '../maths/sphere.ts';
import type { PixelGrid } from './pixel-grid.ts';
import type { Sites } from './sites.ts';

/** Lit pixels so close together that they can share their nearest sites, and with them one factorisation. */
export interface Tile {
  pixels: Uint32Array;
  centre: Places;
  axes: Axes;
  /** The sites nearest to the centre, nearest first. */
  neighbours: number[];
}

export const MOST_TILE_PIXELS = 128;
export const NEIGHBOURS = 12;
/** For when some come from earlier model runs, and so count for less. */
export const MOST_NEIGHBOURS = 20;
/** A tile's radius, as a share of the distance to its farthest neighbour. Larger tiles would show their seams. */
const TILE_SHARE = 0.45;
/** Smaller tiles would each pay for a factorisation, and gain nothing. */
const FEWEST_TILE_PIXELS = 6;

/** Covers the lit pixels with tiles, which are small where sites are dense. */
export function* tilesOf(grid: PixelGrid, sites: Sites): Generator<Tile> {
  const waiting = [grid.index.all];
  for (let group = waiting.pop(); group; group = waiting.pop()) {
    const { members: pixels, centre, radiusKm } = group;
    if (pixels.length <= MOST_TILE_PIXELS) {
      const neighbours = sites.index.nearest(centre, 0, NEIGHBOURS);
      const farthestKm = Math.sqrt(squaredKm(sites.index.places, neighbours.at(-1)!, centre, 0));
      if (radiusKm <= TILE_SHARE * farthestKm || pixels.length <= FEWEST_TILE_PIXELS) {
        yield { pixels, centre, axes: axesAt(centre, 0), neighbours };
        continue;
      }
    }
    waiting.push(...halvesOf(grid.places, group));
  }
}
