import type { Region } from '../../region/region.ts';
import type { ByQuantity, Field } from '../model/quantities.ts';
import { fieldsIn, type Samples } from '../model/samples.ts';
import { blocksOf } from './blocks.ts';
import { fillKinds } from './kinds.ts';
import { fitModel, type KrigingModel } from './model.ts';
import { pixelGridOf } from './pixel-grid.ts';
import { restoreSnow } from './precipitation.ts';
import { PRIORS, type Prior, scaleOf } from './priors.ts';
import { refreshesOf } from './refreshes.ts';
import { type Sites, sitesOf } from './sites.ts';
import { TileEstimator } from './tile-estimator.ts';
import { tilesOf } from './tiles.ts';

type Fields = Sites['values'];

/**
 * A value for every lit pixel at each of `samples.times`, to two decimals. A sampled pixel gets its sample; a pixel
 * stays unknown when no sample within reach has the quantity at that time. The method is in docs/accuracy.md.
 * `earlier` has the samples of earlier refreshes, newest first. Three count, as far as they agree with the newest.
 * Only the fields in `known` are made.
 */
export function fillFields(
  region: Region,
  samples: Samples,
  earlier: Samples[] = [],
  known = fieldsIn(samples),
): ByQuantity<Field, Float32Array> {
  const grid = pixelGridOf(region);
  const length = grid.pixels.length * samples.times.length;
  const fields = {} as Fields;
  for (const field of known) fields[field] = new Float32Array(length);
  if (length === 0) return fields;

  const sites = sitesOf(grid, refreshesOf(samples, earlier));
  const blocks = blocksOf(sites);
  const models: KrigingModel[] = [];
  for (const usual of PRIORS) {
    const prior = { ...usual, fields: usual.fields.filter((field) => known.includes(field)) };
    if (needsEstimates(prior, sites)) models.push(fitModel({ prior, sites, blocks }, fields));
    else for (const field of prior.fields) fields[field].fill(Number.NaN);
  }

  const estimator = new TileEstimator(grid, sites);
  for (const tile of models.length > 0 ? tilesOf(grid, sites) : []) {
    for (const model of models) estimator.estimateTile(tile, model);
  }
  if (models.some(({ prior }) => prior.fields.includes('snow'))) restoreSnow(fields, sites);
  for (const field of known) copySamples(fields, field, sites);
  if (known.includes('reportedKind')) fillKinds(fields, grid, sites);
  return fields;
}

/** False when the fields are missing altogether, or when every pixel has been sampled in full. */
function needsEstimates({ fields }: Prior, { values, atCentre, count, steps }: Sites): boolean {
  const allSampled = !atCentre.includes(-1);
  for (const field of fields) {
    for (let step = 0; step < steps; step++) {
      const row = values[field].subarray(step * count, (step + 1) * count);
      if (row.some((value) => !Number.isNaN(value)) && (!allSampled || row.includes(Number.NaN))) return true;
    }
  }
  return false;
}

/** Gives each pixel that has a sample at its centre that very value. */
function copySamples(fields: Fields, field: Field, { atCentre, values, count, steps }: Sites): void {
  const source = values[field];
  const output = fields[field];
  const { least, most, parts } = scaleOf(field);
  const ceiling = field === 'snow' ? fields.precipitation : undefined;
  for (let n = 0; n < atCentre.length; n++) {
    const site = atCentre[n]!;
    if (site < 0) continue;
    for (let step = 0; step < steps; step++) {
      const at = step * atCentre.length + n;
      const value = Math.min(Math.max(source[step * count + site]!, least), most);
      if (!Number.isNaN(value)) output[at] = Math.round(value * parts) / parts;
      if (ceiling && output[at]! > ceiling[at]!) output[at] = ceiling[at]!;
    }
  }
}
