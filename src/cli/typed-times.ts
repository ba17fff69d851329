// The values of --time and --every.

import { DAY, HOUR, MINUTE } from '../base/clock.ts';
import { UserError } from '../base/errors.ts';

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(?:(Z)|([+-]\d\d)(?::?(\d\d))?)?)?$/;

/** Date.parse reads 30 February as a day in March. */
function isRealDay(day: string): boolean {
  const midnight = Date.parse(day);
  return !Number.isNaN(midnight) && new Date(midnight).toISOString().startsWith(day);
}

/** Milliseconds since 1970. A time without an offset is in the machine's zone, as ISO 8601 has it. */
export function parseIsoTime(text: string): number {
  const [, day, clock = '00:00', utc = '', hours, minutes = '00'] = ISO.exec(text.trim().toUpperCase()) ?? [];
  const time = day && isRealDay(day) ? Date.parse(`${day}T${clock}${hours ? `${hours}:${minutes}` : utc}`) : Number.NaN;
  if (!Number.isNaN(time)) return time;
  throw new UserError(`"${text}" is not a time.`, 'Give --time in ISO 8601, such as 2026-06-21T15:00Z.');
}

const SPAN_UNITS: Record<string, number> = { m: MINUTE, h: HOUR, d: DAY };

/** Milliseconds, from such as "30m" or "2 hours". */
export function parseSpan(typed: string): number {
  const [, amount, unit = ''] =
    /^(\d+(?:\.\d+)?) *(m|mins?|minutes?|h|hrs?|hours?|d|days?)$/.exec(typed.trim().toLowerCase()) ?? [];
  const span = Number(amount) * (SPAN_UNITS[unit.charAt(0)] ?? Number.NaN);
  if (span >= MINUTE && span <= 7 * DAY) return span;
  throw new UserError(`--every is "${typed}".`, 'Use a span from 1m to 7d, such as 30m or 2h.');
}
