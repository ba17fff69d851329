import type { Grid } from './grid.ts';
import type { Sites } from './sites.ts';
import { type Axes, axesAt, type Places, squaredKm } from './sphere.ts';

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

/** Covers the lit pixels with tiles, which are small where sites are dense. */
export function* tilesOf(grid: Grid, sites: Sites): Generator<Tile> {
  const waiting = [grid.tree];
  for (let branch = waiting.pop(); branch; branch = waiting.pop()) {
    if (branch.size > MOST_TILE_PIXELS) {
      waiting.push(...branch.halves()!);
      continue;
    }
    const { centre } = branch;
    const neighbours = sites.tree.nearest(centre, 0, NEIGHBOURS);
    const farthestKm = Math.sqrt(squaredKm(sites.tree.places, neighbours.at(-1)!, centre, 0));
    const halves = branch.radiusKm > TILE_SHARE * farthestKm && branch.halves();
    if (halves) waiting.push(...halves);
    // In the order of the output, which spares the processor's cache.
    else yield { pixels: branch.members.slice().sort(), centre, axes: axesAt(centre, 0), neighbours };
  }
}
