import { HOUR, MINUTE } from '../../../base/clock.ts';
import { LAYERS, type LayerName } from '../../../render/layers.ts';
import { fineStops } from '../../../render/motion/moment.ts';
import { covers, type Forecast, hasSeries, lastMomentOf } from '../../../weather/model/forecast.ts';
import type { TimeWords } from '../words.ts';

/**
 * The times that the slider stops at: the present and the steps after it, or every step once the data has run out.
 * On a layer with fine rain they are those of the panel's loop, and so start in the past.
 */
export function stopsOf(forecast: Forecast | null, now: number, layer?: LayerName): number[] {
  if (!forecast) return [now];
  const fine = layer && fineStops(forecast, now, layer);
  if (fine) return fine;
  const end = layer && hasSeries(forecast) ? lastMomentOf(forecast, LAYERS[layer].field) : Infinity;
  const steps = forecast.times.filter((time) => covers(forecast, time) && time <= end);
  if (covers(forecast, now)) return [now, ...steps.filter((time) => time > now)];
  return steps.length > 0 ? steps : [forecast.validUntil];
}

/** The stop nearest to the present. */
export function restingStop(stops: number[], now: number): number {
  return Math.min(Math.max(now, stops[0]!), stops.at(-1)!);
}

/** Where a time lies among the stops: 1.5 is half way from the second to the third. */
export function positionOf(stops: number[], time: number): number {
  const after = stops.findIndex((stop) => stop >= time);
  if (after <= 0) return after < 0 ? stops.length - 1 : 0;
  return after - (stops[after]! - time) / (stops[after]! - stops[after - 1]!);
}

export function timeAt(stops: number[], position: number): number {
  const before = Math.min(Math.floor(position), stops.length - 1);
  return stops[before]! + ((stops[before + 1] ?? stops[before]!) - stops[before]!) * (position - before);
}

/** The labels of a time axis. The first of each day names it, and at midnight the day's name stands alone. */
export function axisLabels(times: number[], words: TimeWords): string[] {
  return times.map((time, i) => {
    if (words.clock(time) === 0) return words.day(time);
    const isNewDay = i === 0 || words.day(time) !== words.day(times[i - 1]!);
    return isNewDay ? `${words.day(time)} ${words.hour(time)}` : words.hour(time);
  });
}

/** The stops to label, at round hours of the day, as shares of the whole. */
export function labelledStops(stops: number[], most: number, words: TimeWords): { at: number; label: string }[] {
  const every = [1, 2, 3, 6, 12].find((hours) => stops.length / hours <= most + 0.5) ?? 24;
  const labelled: { at: number; time: number }[] = [];
  for (const [index, time] of stops.entries()) {
    const at = index / (stops.length - 1);
    const clock = words.clock(time);
    // Among stops that are minutes apart, every whole hour may be labelled.
    const isFine = index > 1 && time - stops[index - 2]! < HOUR;
    const isRound = isFine ? clock % HOUR < MINUTE : Math.floor(clock / HOUR) % every === 0;
    const hasRoom = at - (labelled.at(-1)?.at ?? -1) >= 0.8 / (most + 1);
    if (at > 0.04 && at < 0.96 && isRound && hasRoom) labelled.push({ at, time });
  }
  const labels = axisLabels(
    labelled.map(({ time }) => time),
    words,
  );
  return labelled.map(({ at }, i) => ({ at, label: labels[i]! }));
}
