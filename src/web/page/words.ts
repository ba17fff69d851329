import { DAY, HOUR, MINUTE } from '../../base/clock.ts';
import type { Look } from '../../render/look.ts';

const COMPASS = ['N', 'NE', 'E', 'SE', 'S', 'SW', 'W', 'NW'];

/** Times in the viewer's own zone, and in the page's language. */
export function timeWords({ timeFormat }: Pick<Look, 'timeFormat'>) {
  const is12h = timeFormat === '12h';
  const writer = (options: Intl.DateTimeFormatOptions) =>
    new Intl.DateTimeFormat(is12h ? 'en-US' : 'en-GB', options).format as (time: number) => string;
  const clock = { hour: is12h ? 'numeric' : '2-digit', minute: '2-digit' } as const;
  return {
    hour: writer(is12h ? { hour: 'numeric' } : clock),
    dayAndTime: writer({ weekday: 'short', ...clock }),
    dateAndTime: writer({ day: 'numeric', month: 'short', ...clock }),
  };
}

export type TimeWords = ReturnType<typeof timeWords>;

export function spanWords(span: number): string {
  if (span < 59.5 * MINUTE) return `${Math.round(span / MINUTE)} min`;
  return span < 2 * DAY ? `${Math.round(span / HOUR)} h` : `${Math.round(span / DAY)} days`;
}

/** "in 3 h" or "5 min ago". */
export function relativeWords(time: number, now: number): string {
  if (Math.abs(time - now) < MINUTE) return time > now ? 'in a moment' : 'just now';
  return time > now ? `in ${spanWords(time - now)}` : `${spanWords(now - time)} ago`;
}

/** A clock that is behind must not put the update in the future. */
export const updatedWords = (time: number, now: number) => `Updated ${relativeWords(Math.min(time, now), now)}`;

export function positionWords(lat: number, lon: number): string {
  return `${Math.abs(lat).toFixed(2)}° ${lat < 0 ? 'S' : 'N'}, ${Math.abs(lon).toFixed(2)}° ${lon < 0 ? 'W' : 'E'}`;
}

export const compassWord = (degrees: number) => COMPASS[Math.round(degrees / 45) % 8] ?? '';
