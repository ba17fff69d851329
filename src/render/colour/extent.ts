import { HOUR } from '../../base/clock.ts';
import { clamp } from '../../base/numbers.ts';
import { type Forecast, type Rain, stepAt } from '../../weather/model/forecast.ts';
import { type Field, factsOf } from '../../weather/model/quantities.ts';
import { extentOf, floatsOf } from '../../weather/model/series.ts';
import type { Layer, Range } from '../layers.ts';

const NONE = new Float32Array();

/** A field's values at the steps that bear on a span of time. */
export function valuesDuring({ times, fields, pixelCount }: Forecast, field: Field, from: number, to: number) {
  const isPeriod = factsOf(field).timing === 'period';
  const periodAt = (time: number) => stepAt({ times }, time) ?? times.length - 1;
  const first = isPeriod ? periodAt(from) : times.findLastIndex((time) => time <= from);
  const last = isPeriod ? periodAt(to) : times.findIndex((time) => time >= to);
  return floatsOf(
    fields[field] ?? NONE,
    Math.max(first, 0) * pixelCount,
    last < 0 ? undefined : (last + 1) * pixelCount,
  );
}

/** The extent of a field in the fine steps, if it has any. */
export function fineExtent({ fineRain }: Forecast, field: Field): Range {
  const extents = fineRain?.steps.flatMap((step) => extentOf(step[field as keyof Rain])) ?? [];
  return extentOf(Float32Array.from(extents));
}

/** The least range that holds both; one that is unknown counts for nothing. */
export const union = (a: Range, b: Range) => extentOf(Float32Array.of(...a, ...b));

/** The extent of a field over the whole forecast. */
export const wholeExtent = (forecast: Forecast, field: Field) =>
  union(extentOf(forecast.fields[field]), fineExtent(forecast, field));

/** The median of a few hundred of the known values; NaN when there is none. */
function roughMedian(values: Float32Array): number {
  const stride = (values.length >> 9) | 1;
  const spaced = Float32Array.from({ length: Math.ceil(values.length / stride) }, (_, i) => values[i * stride]!);
  const some = spaced.filter((value) => !Number.isNaN(value)).sort();
  return some[some.length >> 1] ?? Number.NaN;
}

/** Widens a range about its middle to `span`, staying inside `limits`. */
function widened([min, max]: Range, span: number, limits: Range = [-Infinity, Infinity]): Range {
  if (max - min >= span) return [min, max];
  const low = clamp((min + max - span) / 2, limits[0], limits[1] - span);
  return [low, low + span];
}

/** What an automatic scale covers. None of it depends on the time on show, so colours hold still through a loop. */
export interface AutomaticRange {
  /** Every hour of the forecast. */
  whole: Range;
  /** The first hours, which the still map shows until the next refresh. */
  focus: Range;
  /** Half of the map is below this in those hours. */
  median: number;
}

export function automaticRange({ field, leastSpan, limits }: Layer, forecast: Forecast | null): AutomaticRange {
  const soon = forecast ? valuesDuring(forecast, field, forecast.fetchedAt, forecast.fetchedAt + HOUR) : NONE;
  const known = (range: Range) => (Number.isNaN(range[0]) ? undefined : range);
  const all = (forecast && known(wholeExtent(forecast, field))) ?? [0, 0];
  const whole = widened(all, leastSpan, limits);
  const focus = widened(known(extentOf(soon)) ?? all, leastSpan, whole);
  const median = roughMedian(soon);
  return { whole, focus, median: Number.isNaN(median) ? focus[0] : median };
}
