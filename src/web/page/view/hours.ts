import { covers, type Forecast } from '../../../weather/forecast.ts';

/** The times that the slider stops at: the present and the steps after it, or every step once the data has run out. */
export function stopsOf(forecast: Forecast | null, now: number): number[] {
  if (!forecast) return [now];
  const steps = forecast.times.filter((time) => covers(forecast, time));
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

/** The stops to label, at round hours of the viewer's day, as shares of the whole. */
export function labelledStops(stops: number[], most: number): { at: number; time: number }[] {
  const every = [1, 2, 3, 6, 12].find((hours) => stops.length / hours <= most + 0.5) ?? 24;
  return stops
    .map((time, index) => ({ at: index / (stops.length - 1), time }))
    .filter(({ at, time }) => at > 0.04 && at < 0.96 && new Date(time).getHours() % every === 0);
}
