import { repeat, runInSlices, type Work } from '../../base/slices.ts';
import type { Region } from '../../region/region.ts';
import type { Forecast } from '../model/forecast.ts';
import type { Field } from '../model/quantities.ts';
import { fieldsIn, type Samples } from '../model/samples.ts';
import { blocksOf } from './blocks.ts';
import { fitModel, type KrigingModel } from './model.ts';
import { pixelGridOf } from './pixel-grid.ts';
import { restoreSnow } from './precipitation.ts';
import { PRIORS, type Prior, scaleOf } from './priors.ts';
import { refreshesOf } from './refreshes.ts';
import { type Sites, sitesOf } from './sites.ts';
import { TileEstimator } from './tile-estimator.ts';
import { tilesOf } from './tiles.ts';

export interface FillOptions {
  /** The series of earlier refreshes, newest first. The first three count, as far as they agree with the newest. */
  earlier?: Samples[];
  signal?: AbortSignal;
}

type Fields = Sites['values'];

/**
 * A value for every lit pixel at each of `samples.times`, to two decimals. A sampled pixel gets its sample; a pixel
 * stays unknown when no sample within reach has the quantity at that time. The method is in docs/accuracy.md.
 */
export function fillFields(region: Region, samples: Samples, options: FillOptions = {}): Promise<Forecast['fields']> {
  return runInSlices(fill(region, samples, options.earlier ?? []), options.signal);
}

function* fill(region: Region, samples: Samples, earlier: Samples[]): Work<Fields> {
  const grid = yield* pixelGridOf(region);
  const length = grid.pixels.length * samples.times.length;
  const fields = {} as Fields;
  const known = fieldsIn(samples);
  for (const field of known) {
    fields[field] = new Float32Array(length);
    yield;
  }
  if (length === 0) return fields;

  const sites = yield* sitesOf(grid, yield* refreshesOf(samples, earlier));
  const blocks = yield* blocksOf(sites);
  const models: KrigingModel[] = [];
  for (const usual of PRIORS) {
    const prior = { ...usual, fields: usual.fields.filter((field) => known.includes(field)) };
    if (yield* needsEstimates(prior, sites)) models.push(yield* fitModel({ prior, sites, blocks }, fields));
    else for (const field of prior.fields) yield* blank(fields[field]);
  }

  const estimator = new TileEstimator(grid, sites);
  for (const tile of models.length > 0 ? tilesOf(grid, sites) : []) {
    for (const model of models) {
      estimator.estimateTile(tile, model);
      yield;
    }
  }
  if (models.some(({ prior }) => prior.fields.includes('snow'))) yield* restoreSnow(fields, sites);
  yield* copySamples(fields, known, sites);
  return fields;
}

/** False when the fields are missing altogether, or when every pixel has been sampled in full. */
function* needsEstimates({ fields }: Prior, { values, atCentre, count, steps }: Sites): Work<boolean> {
  const allSampled = !atCentre.includes(-1);
  for (const field of fields) {
    for (let step = 0; step < steps; step++) {
      const row = values[field].subarray(step * count, (step + 1) * count);
      if (row.some((value) => !Number.isNaN(value)) && (!allSampled || row.includes(Number.NaN))) return true;
      yield;
    }
  }
  return false;
}

function blank(values: Float32Array): Work {
  const batch = 65_536;
  return repeat(Math.ceil(values.length / batch), 1, (i) => values.fill(Number.NaN, i * batch, (i + 1) * batch));
}

/** Gives each pixel that has a sample at its centre that very value. */
function* copySamples(fields: Fields, known: Field[], sites: Sites): Work {
  const { atCentre, steps } = sites;
  const sampled: number[] = [];
  yield* repeat(atCentre.length, 8192, (n) => atCentre[n]! >= 0 && sampled.push(n));
  for (const field of known) yield* repeat(steps, 1, (step) => copyStep(fields, field, step, sampled, sites));
}

function copyStep(fields: Fields, field: Field, step: number, sampled: number[], { atCentre, values, count }: Sites) {
  const source = values[field];
  const output = fields[field];
  const { least, most, parts } = scaleOf(field);
  const ceiling = field === 'snow' ? fields.precipitation : undefined;
  for (let i = 0; i < sampled.length; i++) {
    const n = sampled[i]!;
    const at = step * atCentre.length + n;
    const value = Math.min(Math.max(source[step * count + atCentre[n]!]!, least), most);
    if (!Number.isNaN(value)) output[at] = Math.round(value * parts) / parts;
    if (ceiling && output[at]! > ceiling[at]!) output[at] = ceiling[at]!;
  }
}
