import { DAY, HOUR, MINUTE } from '../base/clock.ts';
import type { Language } from '../base/languages.ts';
import { wallClock } from '../base/local-time.ts';
import type { Units } from '../weather/model/units.ts';
import { formatNumber, UNITS, type Unit } from '../weather/model/units.ts';
import type { PrecipitationAhead, Spell } from './precipitation.ts';
import { HOURS_AHEAD, horizonAfter, type Span } from './steps.ts';
import type { Hazard, WarningKind } from './warnings.ts';

/** How numbers and times are written. */
export interface WordsLook {
  units: Units;
  timeFormat: '24h' | '12h';
  /** An IANA name. Default: the zone of this machine. */
  timeZone?: string;
  /** Default: English. */
  language?: Language;
}

export const NOT_OFFICIAL = 'Warnings come from a weather model, and are not official.';

export const WARNING_TITLES: Record<WarningKind, string> = {
  thunder: 'Thunder',
  gusts: 'Strong gusts',
  heavyRain: 'Heavy rain',
  heat: 'Heat',
  frost: 'Frost',
};

const SPELL_TITLES = { rain: 'Rain', snow: 'Snow' };
const HOUR_COUNTS = ['an hour', 'two hours', 'three hours', 'four hours', 'five hours', 'six hours'];
/** Radar frames are this far apart. */
const RADAR_STEP = 10 * MINUTE;

const withUnit = (value: number, unit: Unit) => `${formatNumber(value, unit)} ${unit.symbol}`;

/** Making a clock loads zone data, and a panel asks for its outlook again and again. */
const clocks = new Map<string | undefined, (time: number) => number>();

function clockOf(timeZone: string | undefined): (time: number) => number {
  if (!clocks.has(timeZone)) clocks.set(timeZone, wallClock(timeZone));
  return clocks.get(timeZone)!;
}

/** The sentences of an outlook at `now`. */
export function outlookWords({ units, timeZone, timeFormat }: WordsLook, now: number) {
  const temperature = (value: number) => withUnit(value, UNITS.temperature[units.temperature]);
  const midnightBefore = (time: number) => time - clockOf(timeZone)(time);

  /** A model knows hours, so that is what a time is rounded to. It is never one that has passed. */
  function hourOf(time: number): string {
    const hour = Math.max(Math.round(time / HOUR), Math.floor(now / HOUR) + 1) * HOUR;
    const sinceMidnight = clockOf(timeZone)(hour);
    const hours = Math.floor(sinceMidnight / HOUR);
    const minutes = String((sinceMidnight % HOUR) / MINUTE).padStart(2, '0');
    const clockTime =
      timeFormat === '12h'
        ? `${hours % 12 || 12}${minutes === '00' ? '' : `:${minutes}`} ${hours < 12 ? 'am' : 'pm'}`
        : `${String(hours).padStart(2, '0')}:${minutes}`;
    // People count the coming midnight with the day that it ends.
    const days = Math.round((midnightBefore(hour - MINUTE) - midnightBefore(now)) / DAY);
    return days > 0 ? `${clockTime} tomorrow${sinceMidnight === 0 ? ' night' : ''}` : clockTime;
  }

  const minutesIn = (length: number) =>
    `${(Math.max(Math.round(length / RADAR_STEP), 1) * RADAR_STEP) / MINUTE} minutes`;

  /** For an end beyond which nothing is known. */
  function atLeastUntil(until: number): string {
    if (until >= horizonAfter(now)) return `for the next ${HOURS_AHEAD} hours`;
    const hour = Math.floor(until / HOUR) * HOUR;
    return hour >= now + 2 * HOUR ? `until at least ${hourOf(hour)}` : 'now';
  }

  function spanWords({ from, until, isEndKnown }: Span): string {
    if (from <= now) return isEndKnown ? `until about ${hourOf(until)}` : atLeastUntil(until);
    const start = `from about ${hourOf(from)}`;
    if (!isEndKnown) return start;
    const length = HOUR_COUNTS[Math.max(Math.round((until - from) / HOUR), 1) - 1];
    return length ? `${start}, for ${length}` : `${start} until ${hourOf(until)}`;
  }

  function spellWords(spell: Spell, radarUntil: number): string {
    const { from, until, isEndKnown } = spell;
    const endsOnRadar = isEndKnown && until <= radarUntil;
    if (from <= now) return endsOnRadar ? `for another ${minutesIn(until - now)}` : spanWords(spell);
    if (from > radarUntil) return spanWords(spell);
    return `in ${minutesIn(from - now)}${endsOnRadar ? `, for about ${minutesIn(until - from)}` : ''}`;
  }

  return {
    precipitation({ spell, dryUntil, radarUntil }: PrecipitationAhead): string {
      if (!spell) return dryUntil ? `Dry ${atLeastUntil(dryUntil)}.` : 'It is not known whether it will rain here.';
      const sentence = `${SPELL_TITLES[spell.kind]} ${spellWords(spell, radarUntil ?? -Infinity)}.`;
      return dryUntil && dryUntil > (radarUntil ?? now) ? `Dry now. ${sentence}` : sentence;
    },

    temperatures: (high: number, low: number) => `High ${temperature(high)}, low ${temperature(low)}.`,

    warning(hazard: Hazard): string {
      const { kind, peak } = hazard;
      const subjects: Record<WarningKind, string> = {
        thunder: WARNING_TITLES.thunder,
        gusts: `Gusts up to ${withUnit(peak, UNITS.wind[units.wind])}`,
        heavyRain: `Heavy rain of ${withUnit(peak, UNITS.precipitation[units.precipitation])}`,
        heat: `Heat up to ${temperature(peak)}`,
        frost: `Frost down to ${temperature(peak)}`,
      };
      return `${subjects[kind]} ${spanWords(hazard)}.`;
    },

    /** Short enough for the whole outlook to fit the 255 letters of a state in Home Assistant. */
    warningList(kinds: WarningKind[]): string {
      const titles = kinds.map((kind) => WARNING_TITLES[kind].toLowerCase());
      return `Warning: ${titles.join(', ')} (from a model, not official).`;
    },
  };
}
