// One word for a moment, and one for a day.
import type { Condition } from '../weather/model/condition.ts';
import type { HomeStep } from '../weather/model/home.ts';
import { type PrecipitationKind, SNOW_CM_PER_MM_OF_WATER } from '../weather/model/precipitation.ts';
import { LEAST_FALL } from './spells.ts';

/** The weather of a moment, or of up to an hour. */
export interface Sky
  extends Pick<HomeStep, 'cloudCover' | 'windSpeed' | 'precipitation' | 'kind' | 'hasThunder' | 'hasFog'> {
  /** In degrees above the horizon. */
  sunHeight: number;
}

export interface Hour extends Sky {
  /** Less than 1 where a day begins or ends inside it. */
  hours: number;
  /** Its middle, in hours since the day began. */
  hourOfDay: number;
}

/** In mm/h, where heavy rain begins. */
const POURING = 7.6;
/** In m/s: a near gale. */
const WINDY = 13.9;
const CLOUD_FROM = { partly: 30, overcast: 80 };
/** The sun's upper edge shows from here. */
const SUNRISE = -0.833;

/** Home Assistant has no name for freezing rain. Its nearest at least says that it is wintry. */
const WINTRY: Partial<Record<PrecipitationKind, Condition>> = {
  snow: 'snowy',
  sleet: 'snowy-rainy',
  'freezing-rain': 'snowy-rainy',
};

const isWet = ({ kind, precipitation }: Sky) => kind !== undefined && precipitation >= LEAST_FALL[kind];
const isSunUp = ({ sunHeight }: Sky) => sunHeight > SUNRISE;

function dryCondition(cloudCover: number, windSpeed: number, hasSun: boolean): Condition | null {
  if (windSpeed >= WINDY) return cloudCover >= CLOUD_FROM.overcast ? 'windy-variant' : 'windy';
  if (Number.isNaN(cloudCover)) return null;
  if (cloudCover >= CLOUD_FROM.partly) return cloudCover >= CLOUD_FROM.overcast ? 'cloudy' : 'partlycloudy';
  return hasSun ? 'sunny' : 'clear-night';
}

/** Null when too little is known. */
export function conditionOfMoment(sky: Sky): Condition | null {
  const { kind, precipitation, hasThunder } = sky;
  const wintry = isWet(sky) && kind && WINTRY[kind];
  if (wintry) return wintry;
  if (hasThunder) return isWet(sky) ? 'lightning-rainy' : 'lightning';
  if (isWet(sky)) return precipitation >= POURING ? 'pouring' : 'rainy';
  if (Number.isNaN(precipitation)) return null;
  return sky.hasFog ? 'fog' : dryCondition(sky.cloudCover, sky.windSpeed, isSunUp(sky));
}

const total = (some: Hour[], of: (hour: Hour) => number) => some.reduce((sum, hour) => sum + of(hour) * hour.hours, 0);
const lengthOf = (some: Hour[]) => total(some, () => 1);

/** In mm of water. */
export const amountOf = (some: Hour[]) => total(some, ({ precipitation }) => precipitation);

function meanOf(some: Hour[], key: 'cloudCover' | 'windSpeed'): number {
  const known = some.filter((hour) => !Number.isNaN(hour[key]));
  return total(known, (hour) => hour[key]) / lengthOf(known);
}

/** Where the sun is up for less than this, or not at all, the hours around its highest stand in for daylight. */
const FEWEST_DAYLIGHT_HOURS = 6;

/** What falls in these hours of the clock counts as falling by day, though a winter's sun may be down. */
const OUT_AND_ABOUT = { from: 7, until: 19 };

// What it takes to name a day. These are judgements.
const LEAST_HOURS = 2;
const LEAST_RAIN_MM = 2;
/** Half a centimetre of snow lies, whenever it fell. */
const LEAST_WINTRY_MM = 0.5 / SNOW_CM_PER_MM_OF_WATER;

function daylightOf(day: Hour[]): Hour[] {
  const count = Math.max(day.filter(isSunUp).length, FEWEST_DAYLIGHT_HOURS);
  return day.toSorted((a, b) => b.sunHeight - a.sunHeight).slice(0, count);
}

/** A day goes by its daylight, but for ice, snow and thunder, which matter at night too. Null when too little is known. */
export function conditionOfDay(day: Hour[]): Condition | null {
  const daylight = daylightOf(day);
  const isOutAndAbout = ({ hourOfDay }: Hour) => hourOfDay > OUT_AND_ABOUT.from && hourOfDay < OUT_AND_ABOUT.until;
  const byDay = (some: Hour[]) => some.filter((hour) => daylight.includes(hour) || isOutAndAbout(hour));
  const withKind = (...kinds: PrecipitationKind[]) => day.filter((hour) => isWet(hour) && kinds.includes(hour.kind!));
  const rain = byDay(withKind('rain'));
  const isRainy = lengthOf(rain) >= LEAST_HOURS || amountOf(rain) >= LEAST_RAIN_MM;
  const wintry = withKind('snow', 'sleet');
  const thunder = day.filter(({ hasThunder }) => hasThunder);

  if (withKind('freezing-rain').length > 0) return 'snowy-rainy';
  if (lengthOf(byDay(wintry)) >= LEAST_HOURS || amountOf(wintry) >= LEAST_WINTRY_MM) {
    const snow = amountOf(withKind('snow'));
    return snow >= amountOf(withKind('sleet')) + amountOf(rain) ? 'snowy' : 'snowy-rainy';
  }
  if (byDay(thunder).length > 0 || lengthOf(thunder) >= LEAST_HOURS || amountOf(thunder) >= LEAST_RAIN_MM) {
    return isRainy || thunder.some(isWet) ? 'lightning-rainy' : 'lightning';
  }
  if (isRainy) return rain.some(({ precipitation }) => precipitation >= POURING) ? 'pouring' : 'rainy';
  const isMostly = (test: (hour: Hour) => boolean) => lengthOf(daylight.filter(test)) >= lengthOf(daylight) / 2;
  if (isMostly(({ precipitation }) => Number.isNaN(precipitation))) return null;
  if (isMostly(({ hasFog }) => hasFog)) return 'fog';
  return dryCondition(meanOf(daylight, 'cloudCover'), meanOf(daylight, 'windSpeed'), day.some(isSunUp));
}
