import { HOUR } from '../../base/clock.ts';
import type { Field, Forecast } from '../../weather/forecast.ts';
import type { Layer, Range } from '../layers.ts';
import { clamp } from './ramp.ts';

/** The least and the greatest known value; NaN twice when there is none. */
export function extentOf(values: Float32Array): Range {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return min <= max ? [min, max] : [Number.NaN, Number.NaN];
}

/** The extent of a field over the steps that bear on a span of time. */
export function extentDuring({ times, fields, pixelCount }: Forecast, field: Field, from: number, to: number): Range {
  const first = Math.max(
    times.findLastIndex((time) => time <= from),
    0,
  );
  const last = times.findIndex((time) => time >= to);
  return extentOf(fields[field].subarray(first * pixelCount, last < 0 ? undefined : (last + 1) * pixelCount));
}

/** Widens a range about its middle to `span`, staying inside `limits`. */
function widened([min, max]: Range, span: number, limits: Range = [-Infinity, Infinity]): Range {
  if (max - min >= span) return [min, max];
  const low = clamp((min + max - span) / 2, limits[0], limits[1] - span);
  return [low, low + span];
}

/**
 * What an automatic scale covers: `whole` is every hour of the forecast, and `focus` the first hours, which the still
 * map shows until the next refresh. Neither depends on the time on show, so the colours hold still through a loop.
 */
export function automaticRange(layer: Layer, forecast: Forecast | null): { whole: Range; focus: Range } {
  const known = (range?: Range) => (range && !Number.isNaN(range[0]) ? range : undefined);
  const all = known(forecast ? extentOf(forecast.fields[layer.field]) : undefined) ?? [0, 0];
  const soon = forecast ? extentDuring(forecast, layer.field, forecast.fetchedAt, forecast.fetchedAt + HOUR) : all;
  const whole = widened(all, layer.leastSpan, layer.limits);
  return { whole, focus: widened(known(soon) ?? all, layer.leastSpan, whole) };
}
