import { DAY, HOUR } from '../base/clock.ts';
import { type Forecast, hasSeries } from '../weather/model/forecast.ts';

/** A span of time in which one place has one value. */
export interface Step {
  from: number;
  until: number;
  /** NaN where it is unknown. */
  value: number;
}

export const HOURS_AHEAD = 24;

const nextHour = (now: number) => (Math.floor(now / HOUR) + 1) * HOUR;

/** It is a whole hour, so that what lasts beyond it does not get another end every minute. */
export const horizonAfter = (now: number) => (Math.ceil(now / HOUR) + HOURS_AHEAD) * HOUR;

/** The steps from the one under way to the horizon, or to the forecast's end if that is sooner. */
export function stepsAhead(forecast: Forecast, now: number, read: (time: number) => number): Step[] {
  // A single reading is shown for hours, but foretells nothing.
  const lastKnown = hasSeries(forecast) ? forecast.validUntil : Math.min(forecast.validUntil, nextHour(now));
  const end = Math.min(horizonAfter(now), Math.max(lastKnown, forecast.fineRain?.fadesFrom ?? 0));
  const fineTimes = forecast.fineRain?.steps.map(({ time }) => time) ?? [];
  const times = [...new Set([...(hasSeries(forecast) ? forecast.times : []), ...fineTimes])].sort((a, b) => a - b);
  const starts = [
    times.findLast((time) => time <= now) ?? Math.min(forecast.fetchedAt, now),
    ...times.filter((time) => time > now && time < end),
  ];
  return starts.map((from, i) => ({ from, until: starts[i + 1] ?? end, value: read(Math.max(from, now)) }));
}

/** The steps that the forecast still holds from the day before `end`. */
export function stepsBefore({ times }: Forecast, end: number, read: (time: number) => number): Step[] {
  const starts = times.filter((time) => time < end && time >= end - DAY);
  return starts.map((from, i) => ({ from, until: starts[i + 1] ?? end, value: read(from) }));
}

/** The groups of steps that pass `test`. A pause of up to `longestPause` does not end a group. */
export function runsOf(steps: Step[], test: (value: number) => boolean, longestPause: number): Step[][] {
  const runs: Step[][] = [];
  for (const step of steps.filter(({ value }) => test(value))) {
    const last = runs.at(-1);
    if (last && step.from - last.at(-1)!.until <= longestPause) last.push(step);
    else runs.push([step]);
  }
  return runs;
}

export interface Span {
  /** In the past when it is under way. */
  from: number;
  until: number;
  /** False when nothing is known beyond `until`, so that it may last longer. */
  isEndKnown: boolean;
}

export const overlaps = (a: Span, b: Span) => a.from < b.until && b.from < a.until;

export function spanOf(run: Step[], steps: Step[]): Span {
  const { until } = run.at(-1)!;
  const next = steps.find(({ from }) => from === until);
  return { from: run[0]!.from, until, isEndKnown: next !== undefined && !Number.isNaN(next.value) };
}
