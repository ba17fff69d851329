import { HOUR, MINUTE } from '../../base/clock.ts';
import { clamp, lerp, modulo } from '../../base/numbers.ts';
import {
  covers,
  type FineRain,
  type Forecast,
  fineRainAt,
  hasSeries,
  lastMomentOf,
  readField,
} from '../../weather/model/forecast.ts';
import type { Field } from '../../weather/model/quantities.ts';
import { LAYERS, type LayerName } from '../layers.ts';
import type { Scene } from '../scene.ts';

/** The weather that a frame shows: a blend of the weather at two times. */
export interface Moment {
  from: number;
  to: number;
  share: number;
  /** Set in the forecast view. */
  loop?: {
    start: number;
    end: number;
    /** The hour to name; null while the loop rests on now. */
    hour: number | null;
    /** 0 to 1. */
    progress: number;
    /** Set in a loop through fine rain: the part of the progress, 0 to 1, that was seen and is not predicted. */
    seen?: number;
    /** Whether `hour` is one of the ten-minute steps, and so is named with its minutes. */
    isFine?: boolean;
  };
}

/** The parts of one lap of the loop, in milliseconds. It is equally long whatever the forecast holds. */
const PAUSE = 2600;
const RUN = 14_400;
const HOLD = 500;
const RETURN = 500;
export const LAP = PAUSE + RUN + HOLD + RETURN;

const AHEAD = 24 * HOUR;
const FINE_STEP = 10 * MINUTE;

export const eased = (share: number) => share * share * (3 - 2 * share);

/** The still map moves on once a minute, so that there is nothing to draw in between. */
export function minuteOf(forecast: Forecast, time: number): number {
  return covers(forecast, time) ? Math.max(time - modulo(time, MINUTE), forecast.validFrom) : time;
}

const fineRainOf = (forecast: Forecast, time: number, layer?: LayerName) =>
  layer && covers(forecast, time) ? fineRainAt(forecast, LAYERS[layer].field, time) : undefined;

/** Whether there are hours after `time` to loop through, on every layer or else on the one given. */
export function canLoop(forecast: Forecast, time: number, layer?: LayerName): boolean {
  if (fineRainOf(forecast, time, layer)) return true;
  return hasSeries(forecast) && covers(forecast, time) && forecast.times.at(-1)! > time;
}

/** The times to step through on a layer with fine rain: every ten minutes while that lasts, `now`, and then hours. */
export function fineStops(forecast: Forecast, now: number, layer: LayerName): number[] | undefined {
  const fineRain = fineRainOf(forecast, now, layer);
  if (!fineRain) return undefined;
  const { steps, seenUntil } = fineRain;
  const isStop = (time: number) => time !== now && (time <= seenUntil || (time - seenUntil) % FINE_STEP === 0);
  const fine = steps.map(({ time }) => time).filter(isStop);
  const end = lastMomentOf(forecast, LAYERS[layer].field);
  const hours = forecast.times.filter((time) => time > steps.at(-1)!.time && time <= end);
  return [...fine, now, ...hours].sort((a, b) => a - b);
}

/** The share of a line of stops, 0 to 1, that was seen. */
export function seenShare(stops: number[], { seenUntil }: FineRain): number {
  return (
    Math.max(
      stops.findLastIndex((stop) => stop <= seenUntil),
      0,
    ) /
    (stops.length - 1)
  );
}

/** A lap of the loop at a scene: how far into it the scene is in milliseconds, and the present when it began. */
function lapOf(forecast: Forecast, { time, viewSince = 0, layer }: Scene) {
  const elapsed = modulo(time - viewSince, LAP);
  const now = minuteOf(forecast, Math.max(time - elapsed, forecast.validFrom));
  const stops = fineStops(forecast, now, layer)?.filter((stop) => stop <= now + AHEAD);
  // Each stop takes equally long, and the loop rests once it has come from the first of them to the present.
  const restsAt = stops ? (RUN * stops.indexOf(now)) / (stops.length - 1) : 0;
  return { elapsed, now, stops, restsAt };
}

type Lap = ReturnType<typeof lapOf>;

function hourlyMoment(forecast: Forecast, { elapsed, now: start }: Lap, field: Field): Moment {
  const end = Math.min(start + AHEAD, lastMomentOf(forecast, field));
  if (elapsed <= PAUSE) return { from: start, to: start, share: 0, loop: { start, end, hour: null, progress: 0 } };

  const back = eased(clamp((elapsed - PAUSE - RUN - HOLD) / RETURN));
  if (back > 0) return { from: end, to: start, share: back, loop: { start, end, hour: end, progress: 1 - back } };

  // Blending the steps on either side, rather than reading between them, also makes rain move smoothly.
  const progress = clamp((elapsed - PAUSE) / RUN);
  const hour = lerp(start, end, progress);
  const from = Math.max(forecast.times.findLast((step) => step < hour) ?? start, start);
  const to = Math.min(forecast.times.find((step) => step >= hour) ?? end, end);
  return { from, to, share: to > from ? (hour - from) / (to - from) : 0, loop: { start, end, hour, progress } };
}

function fineMoment(fineRain: FineRain, stops: number[], { elapsed, now, restsAt }: Lap): Moment {
  const start = stops[0]!;
  const end = stops.at(-1)!;
  const line = { start, end, seen: seenShare(stops, fineRain) };
  if (elapsed >= restsAt && elapsed <= restsAt + PAUSE) {
    return { from: now, to: now, share: 0, loop: { ...line, hour: null, progress: restsAt / RUN } };
  }
  const back = eased(clamp((elapsed - PAUSE - RUN - HOLD) / RETURN));
  if (back > 0) return { from: end, to: start, share: back, loop: { ...line, hour: end, progress: 1 - back } };

  const progress = clamp((elapsed < restsAt ? elapsed : elapsed - PAUSE) / RUN);
  const position = progress * (stops.length - 1);
  const from = stops[Math.floor(position)]!;
  const to = stops[Math.ceil(position)]!;
  const hour = stops[Math.round(position)]!;
  const isFine = hour <= fineRain.steps.at(-1)!.time;
  return { from, to, share: position % 1, loop: { ...line, hour: hour === now ? null : hour, progress, isFine } };
}

export function momentOf(forecast: Forecast, scene: Scene): Moment {
  if (scene.view === 'forecast' && canLoop(forecast, scene.time, scene.layer)) {
    const lap = lapOf(forecast, scene);
    if (lap.stops) return fineMoment(forecast.fineRain!, lap.stops, lap);
    if (canLoop(forecast, scene.time)) return hourlyMoment(forecast, lap, LAYERS[scene.layer].field);
  }
  const now = minuteOf(forecast, scene.time);
  return { from: now, to: now, share: 0 };
}

/** How much longer the loop rests on now, in milliseconds. */
export function pauseLeft(forecast: Forecast, scene: Scene): number {
  const { elapsed, restsAt } = lapOf(forecast, scene);
  return elapsed < restsAt ? 0 : Math.max(restsAt + PAUSE - elapsed, 0);
}

/** Writes a field at a moment into `into`. `spare` is scratch space of the same length. */
export function readMoment(forecast: Forecast, field: Field, moment: Moment, into: Float32Array, spare: Float32Array) {
  const { from, to, share } = moment;
  readField(forecast, field, from, into);
  if (share === 0) return into;
  readField(forecast, field, to, spare);
  for (let n = 0; n < into.length; n++) into[n] = into[n]! + (spare[n]! - into[n]!) * share;
  return into;
}
