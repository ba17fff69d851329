import { firstIndexWhere } from './binary-search.ts';
import { DAY, HOUR, MINUTE, SECOND } from './clock.ts';

/** Milliseconds from midnight to a clock time such as "22:30". */
export function parseClockTime(text: string): number {
  const [hours = 0, minutes = 0] = text.split(':').map(Number);
  return (hours * HOUR + minutes * MINUTE) % DAY;
}

/** How long ago the clock on the wall last showed `earlier`, when it now shows `later`. */
export function clockSpan(earlier: number, later: number): number {
  return (later - earlier + DAY) % DAY;
}

/** Gives what the clock on the wall shows at a time, in milliseconds from midnight. Default zone: the system's. */
export function wallClock(timeZone: string | undefined): (time: number) => number {
  let format: Intl.DateTimeFormat | undefined;
  const shownAt = new Map<number, number>();

  function read(minute: number): number {
    // Intl loads about 8 MB of locale data, so it is used only for a named zone, and only once that is asked about.
    if (!timeZone) return new Date(minute).getHours() * HOUR + new Date(minute).getMinutes() * MINUTE;
    format ??= new Intl.DateTimeFormat('en-GB', { timeZone, timeStyle: 'short', hourCycle: 'h23' });
    return parseClockTime(format.format(minute));
  }

  return (time) => {
    // Zones shift on a whole minute, and asking Intl for every frame of an animation would be slow.
    const minute = Math.floor(time / MINUTE) * MINUTE;
    if (!shownAt.has(minute)) {
      if (shownAt.size > 4) shownAt.clear();
      shownAt.set(minute, read(minute));
    }
    return shownAt.get(minute)! + Math.floor((time - minute) / SECOND) * SECOND;
  };
}

/** A date in some zone. It has 23 or 25 hours when the clocks change. */
export interface CalendarDay {
  /** YYYY-MM-DD. */
  date: string;
  from: number;
  until: number;
}

/** Every zone's midnight is on a quarter of an hour. */
const QUARTER = 15 * MINUTE;
const LONGEST_DAY = 27 * HOUR;
/** Making one takes far longer than using it. */
const dateFormats = new Map<string, Intl.DateTimeFormat>();

function dateAt(time: number, timeZone: string | undefined): string {
  if (!timeZone) return isoTime(time - new Date(time).getTimezoneOffset() * MINUTE).slice(0, 10);
  const format =
    dateFormats.get(timeZone) ??
    new Intl.DateTimeFormat('en-GB', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  dateFormats.set(timeZone, format);
  const parts = Object.fromEntries(format.formatToParts(time).map(({ type, value }) => [type, value]));
  return `${parts.year}-${parts.month}-${parts.day}`;
}

/** `count` days, from the one that holds `time`. Default zone: the system's. */
export function calendarDays(time: number, count: number, timeZone?: string): CalendarDay[] {
  const firstMoment = (start: number, test: (date: string) => boolean) =>
    start + QUARTER * firstIndexWhere(LONGEST_DAY / QUARTER, (i) => test(dateAt(start + i * QUARTER, timeZone)));
  const today = dateAt(time, timeZone);
  let until = firstMoment(Math.floor(time / QUARTER) * QUARTER - LONGEST_DAY, (date) => date >= today);
  return Array.from({ length: count }, () => {
    const from = until;
    const date = dateAt(from, timeZone);
    until = firstMoment(from, (other) => other > date);
    return { date, from, until };
  });
}

/** Such as "2026-01-15 12:00", in UTC. */
export const writtenTime = (time: number) => new Date(time).toISOString().slice(0, 16).replace('T', ' ');

export const isoTime = (time: number) => new Date(time).toISOString();
