import { MINUTE } from '../base/clock.ts';
import { type Forecast, readValue } from '../weather/model/forecast.ts';
import { countsAsSnow } from '../weather/model/precipitation.ts';
import { runsOf, type Span, spanOf, stepsAhead } from './steps.ts';

/** In mm/h. Less than this is a trace of drizzle, which wets nobody. */
export const LEAST_RAIN = 0.2;
/** Radar sees the gaps between the cells of one shower. */
const LONGEST_PAUSE = 20 * MINUTE;

export interface Spell extends Span {
  kind: 'rain' | 'snow';
}

export interface PrecipitationAhead {
  /** The spell under way, or else the next one. */
  spell: Spell | null;
  /** How long it is known to stay dry. Null when it is wet now, or unknown. */
  dryUntil: number | null;
  /** Up to this time the radar knows the place, so minutes mean something. Null without it. */
  radarUntil: number | null;
}

function radarUntil({ fineRain }: Forecast, n: number, now: number): number | null {
  const step = fineRain?.steps.find(({ time }) => time >= now);
  return fineRain && step && !Number.isNaN(step.precipitation[n]) ? fineRain.fadesFrom : null;
}

export function precipitationAhead(forecast: Forecast, n: number, now: number): PrecipitationAhead {
  const steps = stepsAhead(forecast, now, (time) => readValue(forecast, 'precipitation', time, n));
  const firstOther = steps.findIndex(({ value }) => !(value < LEAST_RAIN));
  const lastDry = firstOther < 0 ? steps.at(-1) : steps[firstOther - 1];
  const known = { dryUntil: lastDry?.until ?? null, radarUntil: radarUntil(forecast, n, now) };
  const [run] = runsOf(steps, (value) => value >= LEAST_RAIN, LONGEST_PAUSE);
  if (!run) return { spell: null, ...known };
  let total = 0;
  let snow = 0;
  for (const { from, until, value } of run) {
    const start = Math.max(from + 1, now);
    total += value * (until - start);
    snow += (readValue(forecast, 'snow', start, n) || 0) * (until - start);
  }
  return { spell: { kind: countsAsSnow(snow, total) ? 'snow' : 'rain', ...spanOf(run, steps) }, ...known };
}
