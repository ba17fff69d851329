// Fills a language's sentences with the outlook's data.
import { DAY, HOUR, MINUTE } from '../base/clock.ts';
import type { Language } from '../base/languages.ts';
import { wallClock } from '../base/local-time.ts';
import type { Condition } from '../weather/model/condition.ts';
import { formatNumber, SNOW_DEPTH, UNITS, type Units } from '../weather/model/units.ts';
import type { PrecipitationAhead, Spell } from './spells.ts';
import { HOURS_AHEAD, horizonAfter, type Span } from './steps.ts';
import type { Link, Story } from './story.ts';
import { type Hazard, type WarningKind, warningUnit } from './warnings.ts';
import { capitalised, formatsOf } from './words/formats.ts';
import { wordsIn } from './words/list.ts';
import type { Time } from './words/words.ts';

/** How numbers and times are written. */
export interface WordsLook {
  units: Units;
  timeFormat: '24h' | '12h';
  /** An IANA name. Default: the zone of this machine. */
  timeZone?: string;
  /** Default: English. */
  language?: Language;
}

/** Something longer is told by its end. */
const MOST_HOURS_COUNTED = 6;
/** Radar frames are this far apart. */
const RADAR_STEP = 10 * MINUTE;

/** Making a clock loads zone data, and a panel asks for its outlook again and again. */
const clocks = new Map<string | undefined, (time: number) => number>();

function clockOf(timeZone: string | undefined): (time: number) => number {
  if (!clocks.has(timeZone)) clocks.set(timeZone, wallClock(timeZone));
  return clocks.get(timeZone)!;
}

/** An abbreviation at the end of a sentence gives it its full stop. */
const finished = (sentence: string) => capitalised(sentence.replace(/\.\.$/, '.'));

/** The words for when something happens, as seen from `now`. */
function timing({ timeZone, timeFormat, language }: WordsLook, now: number) {
  const { when, locale } = wordsIn(language);
  const formats = formatsOf(locale);
  const midnightBefore = (time: number) => time - clockOf(timeZone)(time);

  /** A model knows hours, so that is what a time is rounded to. It is never one that has passed. */
  function hourOf(time: number): Time {
    const hour = Math.max(Math.round(time / HOUR), Math.floor(now / HOUR) + 1) * HOUR;
    const sinceMidnight = clockOf(timeZone)(hour);
    // People count the coming midnight with the day that it ends.
    const days = Math.round((midnightBefore(hour - MINUTE) - midnightBefore(now)) / DAY);
    return { clock: formats.clock(sinceMidnight, timeFormat), isTomorrow: days > 0, isMidnight: sinceMidnight === 0 };
  }

  const minutesIn = (length: number) =>
    formats.minutes((Math.max(Math.round(length / RADAR_STEP), 1) * RADAR_STEP) / MINUTE);

  /** For an end beyond which nothing is known. */
  function atLeastUntil(until: number): string {
    if (until >= horizonAfter(now)) return when.forTheNext(HOURS_AHEAD);
    const hour = Math.floor(until / HOUR) * HOUR;
    return hour >= now + 2 * HOUR ? when.untilAtLeast(hourOf(hour)) : when.now;
  }

  function inHours({ from, until, isEndKnown }: Span): string {
    if (from <= now) return isEndKnown ? when.until(hourOf(until)) : atLeastUntil(until);
    if (!isEndKnown) return when.from(hourOf(from));
    const hours = Math.max(Math.round((until - from) / HOUR), 1);
    if (hours > MOST_HOURS_COUNTED) return when.fromUntil(hourOf(from), hourOf(until));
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

  return { atLeastUntil, inHours, closely };
}

/** The sentences of an outlook at `now`. Values are in the units of quantities.ts. */
export function outlookSentences(look: WordsLook, now: number) {
  const { units } = look;
  const words = wordsIn(look.language);
  const formats = formatsOf(words.locale);
  const { atLeastUntil, inHours, closely } = timing(look, now);
  const degrees = (value: number) => formats.withUnit(value, UNITS.temperature[units.temperature]);
  const namesOf = (kinds: WarningKind[]) => formats.list(kinds.map((kind) => words.warningNames[kind]));

  function spellSentence(spell: Spell, link: Link, radarUntil: number): string {
    const { kind, strength, snowDepth } = spell;
    const fall = words.falls[kind][strength] ?? words.falls[kind].moderate;
    const sentence = words.spell[link](fall, closely(spell, radarUntil));
    const unit = SNOW_DEPTH[units.precipitation];
    // A reading of the present has no hours to add up, and a dusting has no depth.
    const isTotal = spell.isEndKnown || spell.until - spell.from > HOUR;
    const hasDepth = kind === 'snow' && isTotal && formatNumber(snowDepth, unit) !== '0';
    return finished(hasDepth ? words.withDepth(sentence.slice(0, -1), formats.withUnit(snowDepth, unit)) : sentence);
  }

  return {
    precipitation({ dryUntil, radarUntil, showersNearby }: PrecipitationAhead, story: Story): string {
      const { told, isGrave, hasMore } = story;
      if (told.length === 0) {
        if (showersNearby) return words.showersNearby;
        return dryUntil ? finished(words.dry(atLeastUntil(dryUntil))) : words.rainUnknown;
      }
      const minutesUntil = (!showersNearby && radarUntil) || -Infinity;
      const spells = told.map(({ spell, link }) => spellSentence(spell, link, minutesUntil));
      if (hasMore) spells.push(words.more);
      if (showersNearby)
        return (isGrave ? [...spells, words.showersNearby] : [words.showersNearby, ...spells]).join(' ');
      const isDryForNow = !isGrave && dryUntil && dryUntil > (radarUntil ?? now);
      return (isDryForNow ? [words.dryNow, ...spells] : spells).join(' ');
    },

    temperatures: (high: number, low: number) => words.temperatures(degrees(high), degrees(low)),

    warning(hazard: Hazard): string {
      const { kind, peak } = hazard;
      return finished(words.warning[kind](inHours(hazard), formats.withUnit(peak, warningUnit(kind, units))));
    },

    warningList: (kinds: WarningKind[]) => words.warningList(namesOf(kinds), formats.plural(kinds.length)),

    /** For a day without warnings. It names those that the forecast cannot tell. */
    calm: (unchecked: WarningKind[]) =>
      unchecked.length > 0 ? `${words.calm} ${words.notChecked(namesOf(unchecked))}` : words.calm,

    /** Such as "Now: cloudy, 4 °C, feels like 1 °C." It leaves out what is unknown, and is empty if all is. */
    now(present: { condition: Condition | null; temperature: number | null; feelsLike: number | null }): string {
      const { condition, temperature, feelsLike } = present;
      const parts = [condition && words.conditions[condition], temperature !== null && degrees(temperature)];
      const weather = parts.filter(Boolean).join(', ');
      return weather && words.now(weather, feelsLike === null ? undefined : degrees(feelsLike));
    },

    /** Such as "Monday: rain, high 9 °C, low 2 °C." `date` is YYYY-MM-DD. */
    day(day: { date: string; condition: Condition | null; high: number | null; low: number | null }, isToday = false) {
      const { date, condition, high, low } = day;
      const name = isToday ? words.today : words.weekdays[new Date(date).getUTCDay()]!;
      const [most, least] = [high, low].map((value) => degrees(value ?? Number.NaN)) as [string, string];
      return finished(words.day(name, condition ? words.conditions[condition] : '--', most, least));
    },
  };
}
