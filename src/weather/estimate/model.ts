import type { Field } from '../model/quantities.ts';
import { Covariance } from './covariance.ts';
import { fitShape } from './fit-shape.ts';
import { snowDepartures, toRoot } from './precipitation.ts';
import { type Prior, type Scale, SIGNED, scaleOf, type TrainingSet } from './priors.ts';
import type { Sites } from './sites.ts';
import { MOST_NEIGHBOURS, NEIGHBOURS } from './tiles.ts';
import { fitTrend, type Trend } from './trend.ts';

/** One field as it is estimated. */
export interface FieldFit extends Trend {
  field: Field;
  /** Laid out like the sites' values. Precipitation and snow are transformed. */
  values: Float32Array;
  /** Where the estimates go, laid out like a forecast. */
  output: Float32Array;
  scale: Scale;
  /** For each step, the number of sites with a value. */
  known: number[];
  /** For each step, whether the same sites have values as in the step before. */
  asBefore: boolean[];
  /** 1 for each site that has a value at every step at which any has. */
  complete: Uint8Array;
}

/** What has been learnt from the samples about fields that share their weights. */
export interface KrigingModel {
  prior: Prior;
  covariance: Covariance;
  fits: FieldFit[];
  neighbourCount: number;
}

/** An earlier run that has drifted this far would only crowd out newer sites. */
const MOST_DRIFT = 0.5;

export function fitModel(training: TrainingSet, outputs: Sites['values']): KrigingModel {
  const { prior, sites } = training;
  const series = prior.fields.map((field) => valuesOf(field, sites));
  // What the terrain does to the weather outlasts a model run. Where the rain and the clouds will be does not.
  if (!prior.lapse) for (const values of series) dropRunsAfter(0, values, sites);
  const first = fitTrend(series[0]!, new Covariance(prior.shape, sites), training);
  const covariance = new Covariance(fitShape(first.residuals, training), sites);
  const lastUseful = covariance.drifts.findLastIndex((drift) => drift < MOST_DRIFT);
  const lastRun = prior.lapse ? Math.min(lastUseful, sites.oldestRun) : 0;

  const fits = prior.fields.map((field, i): FieldFit => {
    const values = series[i]!;
    dropRunsAfter(lastRun, values, sites);
    const trend = fitTrend(values, covariance, training);
    const scale = field === 'snow' ? SIGNED : scaleOf(field);
    return { field, values, output: outputs[field], scale, ...trend, ...gapsIn(values, sites) };
  });
  return { prior, covariance, fits, neighbourCount: lastRun > 0 ? MOST_NEIGHBOURS : NEIGHBOURS };
}

function valuesOf(field: Field, sites: Sites): Float32Array {
  if (field === 'snow') return snowDepartures(sites);
  const values = sites.values[field];
  return field === 'precipitation' ? values.map(toRoot) : values;
}

function dropRunsAfter(last: number, values: Float32Array, { runs, count, steps }: Sites): void {
  const first = runs.findIndex((run) => run > last);
  if (first < 0) return;
  for (let step = 0; step < steps; step++) values.fill(Number.NaN, step * count + first, (step + 1) * count);
}

function gapsIn(values: Float32Array, { count, steps }: Sites): Pick<FieldFit, 'known' | 'asBefore' | 'complete'> {
  const gaps = { known: [] as number[], asBefore: [] as boolean[], complete: new Uint8Array(count).fill(1) };
  for (let step = 0; step < steps; step++) {
    let known = 0;
    let asBefore = step > 0;
    for (let at = step * count; at < (step + 1) * count; at++) {
      if (!Number.isNaN(values[at])) known++;
      asBefore &&= Number.isNaN(values[at]) === Number.isNaN(values[at - count]);
    }
    gaps.known.push(known);
    gaps.asBefore.push(asBefore);
    if (known === 0 || known === count) continue;
    for (let site = 0; site < count; site++) if (Number.isNaN(values[step * count + site])) gaps.complete[site] = 0;
  }
  return gaps;
}
