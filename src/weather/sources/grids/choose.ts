import { repeat, type Work } from '../../../base/slices.ts';
import { litPixels, type Region } from '../../../region/region.ts';
import { FetchError } from '../../fetch-error.ts';
import { GRID_MODELS } from '../../settings.ts';
import type { GridSource } from '../../source.ts';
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

export interface Choice extends Fit {
  hoursBetweenDownloads: number;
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
export function* rankModels(region: Region, named?: ModelName): Work<Fit[]> {
  if (named) return [fitOf(MODELS[named], region)].filter(({ coverage }) => coverage > 0);
  const tier = ({ resolvesLeds, coverage }: Fit) => (resolvesLeds ? Number(coverage < WHOLE) : 2);
  const fits: Fit[] = [];
  yield* repeat(GRID_MODELS.length, 1, (i) => fits.push(fitOf(MODELS[GRID_MODELS[i]!], region)));
  return fits
    .filter(({ coverage }) => coverage >= LEAST_COVERAGE)
    .sort((a, b) => tier(a) - tier(b) || (a.cellsPerLed - b.cellsPerLed) * (a.resolvesLeds ? 1 : -1));
}

/** Hourly runs differ too little to be worth their bytes, or the writes to the card. */
const INTERVALS = [3, 6, 12, 24];
/** How late the next download may be before the points take over. */
export const HOURS_OF_GRACE = 2;
/** The hour that has begun, and the 24 of the forecast loop. */
export const HOURS_ON_SHOW = 25;
/** The rest is for retries, and for weather that packs less well. */
const SHARE_PLANNED = 0.9;

/** The steps of one download: enough to keep the forecast loop whole until the next. */
export const stepsFor = (hoursBetweenDownloads: number) => 1 + HOURS_ON_SHOW + hoursBetweenDownloads + HOURS_OF_GRACE;

/** Those of `fits` that the budget allows, each as often as it allows. Throws a FetchError when there is none. */
export function affordable(
  fits: Fit[],
  { bytesPerDay, sharedBy = 1, downloadsPerDay = 0, model }: GridSource,
): Choice[] {
  const dailyBytes = (fit: Fit, hours: number) =>
    (sharedBy * fit.bytesPerHour * stepsFor(hours) * Math.max(24 / hours, downloadsPerDay)) / SHARE_PLANNED;
  const intervalsOf = (fit: Fit) => INTERVALS.filter((hours) => hours >= fit.model.hoursBetweenRuns);
  const choices = fits.flatMap((fit) => {
    const hoursBetweenDownloads = intervalsOf(fit).find((hours) => dailyBytes(fit, hours) <= bytesPerDay);
    return hoursBetweenDownloads ? [{ ...fit, hoursBetweenDownloads }] : [];
  });
  if (choices.length > 0) return choices;
  if (fits.length === 0) {
    const remedy = 'Leave provider.grids.model out, to have one chosen.';
    throw new FetchError('data', `The model ${model} does not cover this map.`, remedy);
  }
  const least = Math.min(...fits.flatMap((fit) => intervalsOf(fit).map((hours) => dailyBytes(fit, hours))));
  const cause = `Model grids of this map need about ${Math.ceil(least / 1e6)} MB a day, and ${bytesPerDay / 1e6} are allowed.`;
  throw new FetchError('quota', cause, 'Raise provider.grids.megabytesPerDay, or set provider.grids to false.');
}
