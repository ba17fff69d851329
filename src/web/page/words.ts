import { DAY, HOUR, MINUTE } from '../../base/clock.ts';
import { wallClock } from '../../base/local-time.ts';
import { wordsIn } from '../../outlook/words/list.ts';
import type { Look } from '../../render/look.ts';

const COMPASS = ['N', 'NE', 'E', 'SE', 'S', 'SW', 'W', 'NW'];

/** Every zone differs from UTC by a multiple of this. */
const QUARTER_HOUR = 15 * MINUTE;

/** Times in the map's zone where its settings name one, and else in the browser's. The outlook does the same. */
export function timeWords({ timeFormat, timeZone, language }: Pick<Look, 'timeFormat' | 'timeZone' | 'language'>) {
  const { locale, card, has12HourClock } = wordsIn(language);
  const is12h = has12HourClock && timeFormat === '12h';
  const hourCycle = is12h ? 'h12' : 'h23';
  const writer = (options: Intl.DateTimeFormatOptions) =>
    new Intl.DateTimeFormat(is12h && locale === 'en-GB' ? 'en-US' : locale, { timeZone, hourCycle, ...options })
      .format as (time: number) => string;
  const digits = { hour: is12h ? 'numeric' : '2-digit', minute: '2-digit' } as const;
  const clock = wallClock(timeZone);
  const browserClock = wallClock(undefined);
  const time = writer(digits);
  return {
    /** Milliseconds from midnight. */
    clock,
    hour: (at: number) => (is12h ? time(at).replace(':00', '') : time(at)),
    day: writer({ weekday: 'short' }),
    dayAndTime: writer({ weekday: 'short', ...digits }),
    dateAndTime: writer({ day: 'numeric', month: 'short', ...digits }),
    /** The times in a span at which the clock on the wall shows a whole hour. */
    hoursBetween(from: number, until: number): number[] {
      const start = Math.ceil(from / QUARTER_HOUR) * QUARTER_HOUR;
      const first = start + ((HOUR - (clock(start) % HOUR)) % HOUR);
      return Array.from({ length: Math.floor((until - first) / HOUR) + 1 }, (_, i) => first + i * HOUR);
    },
    /** Names the zone, unless the browser's clock agrees with it for the day ahead. */
    zoneNote(now: number): string {
      const differs = [now, now + DAY].some((at) => clock(at) !== browserClock(at));
      return differs && timeZone ? card.zone(timeZone.replaceAll('_', ' ')) : '';
    },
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

export const withMinusSign = (number: string) => number.replace('-', '−');

export const compassWord = (degrees: number) => COMPASS[Math.round(degrees / 45) % 8] ?? '';
