// All that a language must say. Numbers, times and lists arrive already written for it.
import type { AIR_SCALES, AirIndex } from '../../weather/model/air.ts';
import type { Alert } from '../../weather/model/alerts.ts';
import type { Condition } from '../../weather/model/condition.ts';
import type { PrecipitationKind } from '../../weather/model/precipitation.ts';
import type { WeatherProblem } from '../../weather/model/weather.ts';
import type { Fog } from '../fog.ts';
import type { Spell } from '../spells.ts';
import type { Link } from '../story.ts';
import type { WarningKind } from '../warnings.ts';

/** A time within about a day. */
export interface Time {
  /** Such as "15:00" or "3 pm". */
  clock: string;
  /** None for today, or where the day has just been named. A midnight counts with the day that it ends. */
  day: 'tonight' | 'tomorrow' | undefined;
  isMidnight: boolean;
}

/** A kind at each strength that it can have. The others take the `moderate` words. */
type Strengths = Partial<Record<Spell['strength'], string>> & { moderate: string };

/** In the order of `Date.getDay`, from Sunday. */
type Week = [string, string, string, string, string, string, string];

type PanelLayer =
  'temperature' | 'precipitation' | 'wind' | 'gusts' | 'clouds' | 'humidity' | 'pressure' | 'uv' | 'air';

/** Capitals without accents, which the panel's fonts lack. */
export interface PanelWords {
  now: string;
  /** Beside the highest value on the map. */
  peak: string;
  dry: string;
  dryFor(hours: number): string;
  soon: string;
  inHours(hours: number): string;
  showersNearby: string;
  kinds: Record<PrecipitationKind, string>;
  warnings: Record<WarningKind, string>;
  /** The names of each layer, longest first. */
  layers: Record<PanelLayer, string[]>;
  weekdays: Week;
  /** The word for each problem, then what stands for it where that does not fit. */
  problems: Record<WeatherProblem['kind'], string[]>;
  /** Each in parts, which get a line each where one line does not fit. */
  banners: Record<'settings' | 'map' | 'noMap' | 'noNetwork', string[]>;
}

export interface Words {
  /** For `Intl`. */
  locale: string;
  /** A language without one writes 24 hours, whatever `timeFormat` says. */
  has12HourClock: boolean;

  /** When something happens. Each of these ends a sentence about a spell or a warning. */
  when: {
    now: string;
    until(end: Time): string;
    untilAtLeast(end: Time): string;
    forTheNext(hours: number): string;
    from(start: Time): string;
    /** `length` is `hours` written out, such as "2 hours". */
    fromFor(start: Time, length: string, hours: number): string;
    fromUntil(start: Time, end: Time): string;
    forAnother(minutes: string): string;
    in(minutes: string): string;
    inFor(minutes: string, length: string): string;
    /** Joins two of the others. */
    again(first: string, second: string): string;
  };
  falls: Record<PrecipitationKind, Strengths>;
  showers: string;
  fog: Record<Fog['freezes'], string>;
  withThunder(fall: string): string;
  /** A sentence gets its capital letter and its full stop afterwards. `isLasting` is for all of the day ahead. */
  spell: Record<Exclude<Link, 'next'>, (fall: string, when: string, isLasting: boolean) => string>;
  /** Goes on with a sentence whose spell turns into `fall`. `isAgain` is for a second change. */
  turning(sentence: string, fall: string, when: string, isAgain: boolean): string;
  /** A sentence so far, and the total of its last spell. */
  withTotal(sentence: string, total: string): string;
  snowInAll(depth: string): string;
  iceStays(until: string): string;
  mayBeIce: string;
  drifts: string;
  more: string;
  dry(when: string): string;
  /** For a trace, or for thunder with no rain in the model. */
  nearlyDry(when: string): string;
  dryNow: string;
  showersNearby: string;
  rainUnknown: string;
  noWeather: string;
  simulated: string;
  temperatures(high: string, low: string): string;
  around(temperature: string): string;
  /** A force of the Beaufort scale. */
  force(number: string): string;

  warning: Record<Exclude<WarningKind, 'ice' | 'gusts'>, (when: string, peak: string, isLasting: boolean) => string> & {
    ice(when: string, total?: string): string;
    gusts(when: string, peak: string, name: string, strongest?: string): string;
  };
  /** From force 8, 10 and 12. */
  gusts: Record<'gale' | 'storm' | 'hurricane', string>;
  /** As they stand within a sentence. */
  warningNames: Record<WarningKind, string>;
  warningList(names: string, count: Intl.LDMLPluralRule): string;
  /** The warnings that no sentence has told of, if any, and that none is official. */
  otherWarnings(names?: string): string;
  notOfficial: string;
  /** It must never read as an all-clear from the authorities. */
  calm: string;
  notChecked(names: string): string;
  /** The lead-in for an alert, whose `event` and `sender` are the issuer's own text. */
  officialAlert(event: string, sender?: string): string;

  conditions: Record<Condition, string>;
  weekdays: Week;
  today: string;
  now(weather: string, feelsLike?: string): string;
  day(name: string, condition: string, high: string, low: string): string;
  /** The bands of each air quality index. */
  air: { [Index in AirIndex]: Record<(typeof AIR_SCALES)[Index]['bands'][number]['name'], string> };

  /** The outlook's card on the page. */
  card: Record<'title' | 'warnings' | 'home' | 'middle' | 'pick' | 'backHome' | 'reset' | 'offMap', string> &
    Record<'now' | 'noRain' | 'rainUnknown' | 'noForecast' | 'simulated' | 'stale', string> & {
      chart(hours: number): string;
      zone(name: string): string;
      asOf(place: string, time: string, zone: string): string;
    };
  /** The card of official alerts on the page. */
  alerts: Record<'title' | 'unknown' | 'incomplete', string> & {
    severities: Record<Exclude<Alert['severity'], 'unknown'>, string>;
    span(from: string, until?: string): string;
    issued(sender: string, time: string): string;
  };
  panel: PanelWords;
}
