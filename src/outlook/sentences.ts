// Fills a language's sentences with the outlook's data.
import { HOUR } from '../base/clock.ts';
import type { Condition } from '../weather/model/condition.ts';
import type { PrecipitationKind } from '../weather/model/precipitation.ts';
import { formatNumber, fromUnit, RAIN_TOTAL, SNOW_DEPTH, UNITS, type Unit } from '../weather/model/units.ts';
import type { Fog } from './fog.ts';
import type { PrecipitationAhead } from './spells.ts';
import type { Episode, Story } from './story.ts';
import { type TimesLook, timing } from './timing.ts';
import { type Hazard, type WarningKind, type WarningsLook, warningUnit } from './warnings.ts';
import { capitalised, formatsOf } from './words/formats.ts';
import { wordsIn } from './words/list.ts';

/** How numbers and times are written. */
export type WordsLook = TimesLook & WarningsLook;
export type OutlookSentences = ReturnType<typeof outlookSentences>;

/** In m/s: where a force of the Beaufort scale begins. */
const startOfForce = (force: number) => fromUnit(force - 0.5, UNITS.wind.beaufort);
export const GALE = startOfForce(8);
const GUST_GRADES = [
  ['hurricane', startOfForce(12)],
  ['storm', startOfForce(10)],
  ['gale', GALE],
] as const;

/** In mm of water: the least total that is worth saying. */
const LEAST_TOTAL: Partial<Record<PrecipitationKind, number>> = { rain: 20, 'freezing-rain': 5 };

/** Clauses are joined as they come, which can leave a comma or a full stop too many. */
function finished(sentence: string): string {
  const tidy = sentence.replace(/ +/g, ' ').replace(/,? ?,/g, ',').replace(', (', ' (');
  return capitalised(tidy.replace(/\.*$/, '.'));
}

/** The sentences of an outlook at `now`. Values are in the units of quantities.ts. */
export function outlookSentences(look: WordsLook, now: number) {
  const { units } = look;
  const words = wordsIn(look.language);
  const formats = formatsOf(words.locale);
  const { hourOf, atLeastUntil, inHours, closely, lastsAllDay } = timing(look, now);
  const measure = (value: number, unit: Unit) =>
    unit === UNITS.wind.beaufort ? words.force(formats.number(value, unit)) : formats.withUnit(value, unit);
  const degrees = (value: number) => measure(value, UNITS.temperature[units.temperature]);
  const depthUnit = SNOW_DEPTH[units.precipitation];
  const namesOf = (kinds: WarningKind[]) => formats.list(kinds.map((kind) => words.warningNames[kind]));

  function gustName(speed: number): string {
    const [grade] = GUST_GRADES.find(([, start]) => speed >= start) ?? [];
    return grade ? words.gusts[grade] : words.warningNames.gusts;
  }

  function hazardNames(hazards: Hazard[]): string[] {
    const gusts = gustName(Math.max(...hazards.map(({ kind, peak }) => (kind === 'gusts' ? peak : 0))));
    return [...new Set(hazards.map(({ kind }) => (kind === 'gusts' ? gusts : words.warningNames[kind])))];
  }

  const waterTotal = (kind: PrecipitationKind, amount: number) =>
    amount >= (LEAST_TOTAL[kind] ?? Infinity) ? measure(amount, RAIN_TOTAL[units.precipitation]) : undefined;

  function totalOf({ kind, from, until, isEndKnown, amount, snowDepth }: Episode): string | undefined {
    // A reading of the present has no hours to add up, and a dusting has no depth.
    if (!isEndKnown && until - from <= HOUR) return undefined;
    if (kind !== 'snow') return waterTotal(kind, amount);
    return formatNumber(snowDepth, depthUnit) === '0' ? undefined : measure(snowDepth, depthUnit);
  }

  /** A spell that turns into the next shares its sentence, and leaves its end to that one's start. */
  function spellSentences({ told }: Story, radarUntil: number, hasDepths: boolean): string[] {
    const sentences: string[] = [];
    for (const [i, { spell, link }] of told.entries()) {
      const { kind, strength, isShowers, hasThunder } = spell;
      const name = isShowers ? words.showers : (words.falls[kind][strength] ?? words.falls[kind].moderate);
      const fall = hasThunder ? words.withThunder(name) : name;
      const start = spell.from <= now ? '' : closely({ ...spell, isEndKnown: false }, radarUntil);
      const turns = told[i + 1]?.link === 'next';
      const when = turns ? start : closely(spell, radarUntil);
      const clause =
        link === 'next'
          ? words.turning(sentences.pop()!, fall, when, told[i - 1]!.link === 'next')
          : words.spell[link](fall, when, lastsAllDay(spell) && !isShowers && !hasThunder);
      const total = (hasDepths || kind !== 'snow') && totalOf(spell);
      // A sentence that names no end must say how far its total reaches.
      const reach = !turns && when === start && start ? ` ${words.when.until(hourOf(spell.until))}` : '';
      sentences.push(total ? words.withTotal(clause, total + reach) : clause);
    }
    return sentences.map(finished);
  }

  /** One sentence for the first two hazards of a kind, so that the end of one does not read as the end of all. */
  function warningsOfKind(hazards: Hazard[], hasTotal = false): string {
    const [first, second = first] = hazards as [Hazard, Hazard?];
    const { kind } = first;
    const { peak, peakAt } = (kind === 'frost' ? second.peak < first.peak : second.peak > first.peak) ? second : first;
    // A total belongs between two times. Beside one, it reads as lying there by then.
    const start = inHours(first, kind === 'snow' ? 0 : undefined);
    // Ice outlasts the rain, whose length the next sentence gives.
    const isIceOpenEnded = kind === 'ice' && !first.isEndKnown && first.from > now && first.until > first.from + HOUR;
    const span = isIceOpenEnded ? `${start}, ${words.when.untilAtLeast(hourOf(first.until))}` : start;
    const when = second === first ? span : words.when.again(span, inHours(second));
    if (kind === 'ice')
      return finished(words.warning.ice(when, hasTotal ? waterTotal('freezing-rain', peak) : undefined));
    const shown = measure(peak, warningUnit(kind, units));
    if (kind === 'gusts') {
      const strongest =
        peakAt !== undefined && peakAt > Math.max(now, first.from) ? words.when.from(hourOf(peakAt)) : undefined;
      return finished(words.warning.gusts(when, shown, gustName(peak), strongest));
    }
    // A threshold above freezing can hold all day, though the frost does not.
    const isLasting = lastsAllDay(first) && !(kind === 'frost' && Number(look.thresholds?.frost) > 0);
    return finished(words.warning[kind](when, shown, isLasting));
  }

  return {
    /** `snowInAll` is a depth to say once, in place of that of each spell. */
    precipitation(ahead: PrecipitationAhead, story: Story, snowInAll?: number): string {
      const { dryUntil, hasTrace, radarUntil, showersNearby } = ahead;
      const { told, isGrave, hasMore } = story;
      if (told.length === 0) {
        if (showersNearby) return words.showersNearby;
        return dryUntil ? finished(words[hasTrace ? 'nearlyDry' : 'dry'](atLeastUntil(dryUntil))) : words.rainUnknown;
      }
      const spells = spellSentences(story, (!showersNearby && radarUntil) || -Infinity, snowInAll === undefined);
      if (hasMore) spells.push(words.more);
      if (snowInAll !== undefined) spells.push(words.snowInAll(measure(snowInAll, depthUnit)));
      if (showersNearby)
        return (isGrave ? [...spells, words.showersNearby] : [words.showersNearby, ...spells]).join(' ');
      const isDryForNow = !isGrave && dryUntil && dryUntil > (radarUntil ?? now);
      return (isDryForNow ? [words.dryNow, ...spells] : spells).join(' ');
    },

    fog: (fog: Fog) => finished(words.spell.lead(words.fog[fog.freezes], inHours(fog), lastsAllDay(fog))),
    iceStays: ({ until, isEndKnown }: Hazard) =>
      finished(words.iceStays(isEndKnown ? words.when.until(hourOf(until)) : words.when.untilAtLeast(hourOf(until)))),
    mayBeIce: words.mayBeIce,
    drifts: words.drifts,

    temperatures: (high: number, low: number) =>
      degrees(high) === degrees(low) ? words.around(degrees(high)) : words.temperatures(degrees(high), degrees(low)),

    warning: (hazard: Hazard) => warningsOfKind([hazard], true),
    warningsOfKind,

    warningList(hazards: Hazard[]): string {
      const names = hazardNames(hazards);
      return words.warningList(formats.list(names), formats.plural(names.length));
    },

    /** In place of the list, where only the warnings that no sentence has told of fit. */
    otherWarnings: (hazards: Hazard[]) =>
      words.otherWarnings(hazards.length > 0 ? formats.list(hazardNames(hazards)) : undefined),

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
      const most = degrees(high ?? Number.NaN);
      const least = degrees(low ?? Number.NaN);
      return finished(words.day(name, condition ? words.conditions[condition] : '--', most, least));
    },
  };
}
