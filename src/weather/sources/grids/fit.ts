import { litPixels, type Region } from '../../../region/region.ts';
import { GRID_MODELS } from '../../settings.ts';
import { MODELS, type Model, type ModelName } from './models.ts';
import { geometryOf } from './projections.ts';
import { footprintOf, isOnGrid } from './resample.ts';

/** How a model suits a map. */
export interface Fit {
  model: Model;
  /** The share of the lit pixels inside its rectangle. */
  coverage: number;
  cellsPerLed: number;
  /** Its cells are no larger than an LED, either way. */
  resolvesLeds: boolean;
  /** What one hour of weather is expected to cost. */
  bytesPerHour: number;
}

const PIXELS_SAMPLED = 150;
/** A model that has less of the map than this is not the map's model. */
export const LEAST_COVERAGE = 0.5;
const WHOLE = 0.98;

// Typical of real files.
const VARIABLES = 10;
const CHUNK_SIDE = 32;
const BYTES_PER_CHUNK = 450;
const BYTES_PER_CHUNK_ROW = 1000;
/** The records and tables of its own file, and of a wider model's for what it lacks. */
const BYTES_PER_HOUR_BESIDES = 80_000;

const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1]!;

export function fitOf(model: Model, region: Region): Fit {
  const lit = litPixels(region);
  const count = Math.min(lit.length, PIXELS_SAMPLED);
  const geometry = geometryOf(model.usualShape);
  // Steps of the golden ratio never fall in line with the panel's columns.
  const pixelAt = (n: number) => lit[count === lit.length ? n : Math.floor(((n * 0.618034) % 1) * lit.length)]!;
  const all = Array.from({ length: count }, (_, n) => footprintOf(region, pixelAt(n), geometry));
  const inside = all.filter((footprint) => isOnGrid(footprint, geometry));
  const cells = (inside.reduce((sum, { width, height }) => sum + width * height, 0) * lit.length) / count;
  const chunkRows = Math.sqrt(cells) / CHUNK_SIDE + 1;
  return {
    model,
    coverage: inside.length / count,
    cellsPerLed: median(all.map(({ width, height }) => width * height)),
    resolvesLeds: median(all.map(({ width, height }) => Math.min(width, height))) >= 1,
    bytesPerHour: BYTES_PER_HOUR_BESIDES + VARIABLES * chunkRows * (BYTES_PER_CHUNK_ROW + chunkRows * BYTES_PER_CHUNK),
  };
}

/** The best first: the coarsest that resolves the LEDs, where it has the whole map, and else the finest. */
export function rankModels(region: Region, named?: ModelName): Fit[] {
  if (named) return [fitOf(MODELS[named], region)].filter(({ coverage }) => coverage > 0);
  const tier = ({ resolvesLeds, coverage }: Fit) => (resolvesLeds ? Number(coverage < WHOLE) : 2);
  return GRID_MODELS.map((name) => fitOf(MODELS[name], region))
    .filter(({ coverage }) => coverage >= LEAST_COVERAGE)
    .sort((a, b) => tier(a) - tier(b) || (a.cellsPerLed - b.cellsPerLed) * (a.resolvesLeds ? 1 : -1));
}
