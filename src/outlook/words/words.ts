// All that a language must say. Numbers, times and lists arrive already written for it.
import type { AIR_SCALES, AirIndex } from '../../weather/model/air.ts';
import type { Condition } from '../../weather/model/condition.ts';
import type { PrecipitationKind } from '../../weather/model/precipitation.ts';
import type { Spell } from '../spells.ts';
import type { Link } from '../story.ts';
import type { WarningKind } from '../warnings.ts';

/** A time within about a day. */
export interface Time {
  /** Such as "15:00" or "3 pm". */
  clock: string;
  /** A midnight counts with the day that it ends. */
  isTomorrow: boolean;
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
}

export interface Words {
  /** For `Intl`. */
  locale: string;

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
  };
  falls: Record<PrecipitationKind, Strengths>;
  /** `fall` is one of `falls`. A sentence is given its capital letter afterwards. */
  spell: Record<Link, (fall: string, when: string) => string>;
  /** A sentence of `spell`, without its full stop, and the depth of that snow. */
  withDepth(spell: string, depth: string): string;
  more: string;
  dry(when: string): string;
  dryNow: string;
  showersNearby: string;
  rainUnknown: string;
  noWeather: string;
  simulated: string;
  temperatures(high: string, low: string): string;

  warning: Record<WarningKind, (when: string, peak: string) => string>;
  /** As they stand within a sentence. */
  warningNames: Record<WarningKind, string>;
  warningList(names: string, count: Intl.LDMLPluralRule): string;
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
  panel: PanelWords;
}
