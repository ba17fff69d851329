// Says when something happens.
import { DAY, HOUR, MINUTE } from '../base/clock.ts';
import type { Language } from '../base/languages.ts';
import { wallClock } from '../base/local-time.ts';
import { HOURS_AHEAD, horizonAfter, type Span } from './steps.ts';
import { formatsOf } from './words/formats.ts';
import { wordsIn } from './words/list.ts';
import type { Time } from './words/words.ts';

/** How times are written. */
export interface TimesLook {
  timeFormat: '24h' | '12h';
  /** An IANA name. Default: the zone of this machine. */
  timeZone?: string;
  /** Default: English. */
  language?: Language;
}

/** Something longer is told by its end. */
const MOST_HOURS_COUNTED = 6;
/** Seen from the afternoon or the evening, a time before this one is tonight rather than tomorrow. */
const END_OF_NIGHT = 4 * HOUR;
/** Radar frames are this far apart. */
const RADAR_STEP = 10 * MINUTE;

/** Making a clock loads zone data, and a panel asks for its outlook again and again. */
const clocks = new Map<string | undefined, (time: number) => number>();

function clockOf(timeZone: string | undefined): (time: number) => number {
  if (!clocks.has(timeZone)) clocks.set(timeZone, wallClock(timeZone));
  return clocks.get(timeZone)!;
}

/** The words for when something happens, as seen from `now`. */
export function timing({ timeZone, timeFormat, language }: TimesLook, now: number) {
  const { when, locale, has12HourClock } = wordsIn(language);
  const formats = formatsOf(locale);
  const midnightBefore = (time: number) => time - clockOf(timeZone)(time);

  /** A model knows hours, so that is what a time is rounded to. It is never one that has passed. */
  function hourOf(time: number): Time {
    const hour = Math.max(Math.round(time / HOUR), Math.floor(now / HOUR) + 1) * HOUR;
    const sinceMidnight = clockOf(timeZone)(hour);
    // People count the coming midnight with the day that it ends.
    const days = Math.round((midnightBefore(hour - MINUTE) - midnightBefore(now)) / DAY);
    const isMidnight = sinceMidnight === 0;
    const isTonight = !isMidnight && sinceMidnight < END_OF_NIGHT && clockOf(timeZone)(now) >= DAY / 2;
    const clock = formats.clock(sinceMidnight, has12HourClock ? timeFormat : '24h');
    return { clock, isMidnight, day: days === 0 ? undefined : isTonight ? 'tonight' : 'tomorrow' };
  }

  function between(from: number, until: number): string {
    const start = hourOf(from);
    const end = hourOf(until);
    // The day is named once.
    return when.fromUntil(start, start.day || start.isMidnight ? { ...end, day: undefined } : end);
  }

  const minutesIn = (length: number) =>
    formats.minutes((Math.max(Math.round(length / RADAR_STEP), 1) * RADAR_STEP) / MINUTE);

  /** For an end beyond which nothing is known. */
  function atLeastUntil(until: number): string {
    if (until >= horizonAfter(now)) return when.forTheNext(HOURS_AHEAD);
    const hour = Math.floor(until / HOUR) * HOUR;
    return hour >= now + 2 * HOUR ? when.untilAtLeast(hourOf(hour)) : when.now;
  }

  function inHours({ from, until, isEndKnown }: Span, mostCounted = MOST_HOURS_COUNTED): string {
    if (from <= now) return isEndKnown ? when.until(hourOf(until)) : atLeastUntil(until);
    if (!isEndKnown) return when.from(hourOf(from));
    const hours = Math.max(Math.round((until - from) / HOUR), 1);
    if (hours > mostCounted) return between(from, until);
    return when.fromFor(hourOf(from), formats.hours(hours), hours);
  }

  /** In minutes as far as the radar knows. */
  function closely(span: Span, radarUntil: number): string {
    const { from, until, isEndKnown } = span;
    const endsOnRadar = isEndKnown && until <= radarUntil;
    if (from <= now) return endsOnRadar ? when.forAnother(minutesIn(until - now)) : inHours(span);
    if (from > radarUntil) return inHours(span);
    return endsOnRadar ? when.inFor(minutesIn(from - now), minutesIn(until - from)) : when.in(minutesIn(from - now));
  }

  const lastsAllDay = ({ from, until }: Span) => from <= now && until >= horizonAfter(now);

  return { hourOf, atLeastUntil, inHours, closely, lastsAllDay };
}
