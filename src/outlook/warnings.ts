import { HOUR } from '../base/clock.ts';
import { type Forecast, readValue, withoutFineRain } from '../weather/model/forecast.ts';
import type { Field } from '../weather/model/quantities.ts';
import { runsOf, type Span, spanOf, stepsAhead } from './steps.ts';

/** The most pressing first. */
export const WARNING_KINDS = ['thunder', 'gusts', 'heavyRain', 'heat', 'frost'] as const;
export type WarningKind = (typeof WARNING_KINDS)[number];

/** The value at which each warning begins, in the units of quantities.ts. False turns it off. */
export type Thresholds = Record<WarningKind, number | false>;

export const DEFAULT_THRESHOLDS = { thunder: 0.5, gusts: 20, heavyRain: 10, heat: 32, frost: 0 } satisfies Thresholds;

export interface Hazard extends Span {
  kind: WarningKind;
  /** The worst value in the span. */
  peak: number;
}

const MEASURES: Record<WarningKind, (read: (field: Field) => number) => number> = {
  thunder: (read) => read('thunder'),
  // Where a source gives no gusts, they are at least as strong as the wind.
  gusts: (read) => (Number.isNaN(read('windGust')) ? read('windSpeed') : read('windGust')),
  heavyRain: (read) => read('precipitation') - (read('snow') || 0),
  heat: (read) => read('temperature'),
  frost: (read) => read('temperature'),
};

/** A storm that lets up for this long is still one storm. */
const LONGEST_PAUSE = 2 * HOUR;

/** Undefined when the forecast cannot tell, or the warning is off. */
export function hazardsOf(
  kind: WarningKind,
  threshold: number | false,
  forecast: Forecast,
  n: number,
  now: number,
): Hazard[] | undefined {
  if (threshold === false) return undefined;
  // A radar's passing cell would raise and drop a warning every few minutes.
  const hourly = withoutFineRain(forecast);
  const steps = stepsAhead(hourly, now, (time) => MEASURES[kind]((field) => readValue(hourly, field, time, n)));
  if (steps.every(({ value }) => Number.isNaN(value))) return undefined;
  const worst = kind === 'frost' ? Math.min : Math.max;
  // A value is read a moment into its step, which must not take it off a threshold that it just reaches.
  const reaches = (value: number) => Math.abs(worst(value, threshold) - value) < 1e-3;
  return runsOf(steps, reaches, LONGEST_PAUSE).map((run) => ({
    kind,
    ...spanOf(run, steps),
    peak: worst(...run.map(({ value }) => value)),
  }));
}

/** What `hazardsOf` gives for each of `WARNING_KINDS`, at the user's thresholds or else the usual ones. */
export function hazardsByKind(forecast: Forecast, n: number, now: number, chosen?: Partial<Thresholds>) {
  const thresholds = { ...DEFAULT_THRESHOLDS, ...chosen };
  return WARNING_KINDS.map((kind) => hazardsOf(kind, thresholds[kind], forecast, n, now));
}
