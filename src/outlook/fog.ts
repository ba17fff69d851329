import { HOUR } from '../base/clock.ts';
import { type Forecast, readValue, withoutFineRain } from '../weather/model/forecast.ts';
import { FOG } from '../weather/model/precipitation.ts';
import { runsOf, type Span, type Step, spanOf, stepsAhead } from './steps.ts';

export interface Fog extends Span {
  freezes: 'never' | 'at-times' | 'always';
}

/** Fog that thins for this long has not lifted. */
const LONGEST_PAUSE = 2 * HOUR;

/** The next fog that freezes at the nth lit pixel, or else the next fog. */
export function fogAhead(forecast: Forecast, n: number, now: number): Fog | undefined {
  const steps = stepsAhead(withoutFineRain(forecast), now, (time) => readValue(forecast, 'reportedKind', time, n));
  const isFreezing = ({ from }: Step) => readValue(forecast, 'temperature', Math.max(from, now), n) < 0;
  const runs = runsOf(steps, (value) => value === FOG, LONGEST_PAUSE);
  const freezing = runs.find((run) => run.some(isFreezing));
  if (freezing) return { ...spanOf(freezing, steps), freezes: freezing.every(isFreezing) ? 'always' : 'at-times' };
  return runs[0] && { ...spanOf(runs[0], steps), freezes: 'never' };
}
