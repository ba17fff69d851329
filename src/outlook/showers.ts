// A front arrives whatever the error in its path, but a shower may as well pass by.
import { MINUTE } from '../base/clock.ts';
import type { FineRain } from '../weather/model/forecast.ts';

/** Percentages of the surroundings that are wet: enough to mention, and enough to name a minute. */
const NEAR = 10;
const SURE = 60;
/** Wide rain needs this long to cover the surroundings. */
const ONSET = 20 * MINUTE;

/** Whether showers whose path is unsure are near the nth lit pixel. `wetFrom` is when it is next predicted to be wet. */
export function areShowersNearby({ steps, fadesFrom }: FineRain, n: number, now: number, wetFrom = Infinity): boolean {
  if (wetFrom <= now) return false;
  const present = steps.find(({ time }) => time >= now);
  if (!present || present.coverage?.[n] === 0) return false;
  const wettest = (from: number, until: number) =>
    Math.max(0, ...steps.map(({ time, wetAround }) => (time >= from && time <= until && wetAround?.[n]) || 0));
  const onset = Math.min(wetFrom, fadesFrom);
  const peak = wettest(now, onset + ONSET);
  if (wetFrom <= fadesFrom) return peak >= NEAR && wettest(onset, onset + ONSET) < SURE;
  // Rain that is leaving is wettest at the start.
  const coming = wettest(now, fadesFrom);
  return coming >= NEAR && coming > (present.wetAround?.[n] ?? 0) && peak < SURE;
}
