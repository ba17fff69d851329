// The present and the week at home, as data, in °C and mm. A value is null while it is unknown.
import { getPosition } from 'suncalc';
import { HOUR } from '../base/clock.ts';
import { type CalendarDay, calendarDays } from '../base/local-time.ts';
import { lerp, rounded } from '../base/numbers.ts';
import type { Condition } from '../weather/model/condition.ts';
import { readValue } from '../weather/model/forecast.ts';
import type { HomeForecast } from '../weather/model/home.ts';
import { readKind } from '../weather/model/kinds-on-map.ts';
import type { Field } from '../weather/model/quantities.ts';
import type { Weather } from '../weather/model/weather.ts';
import { amountOf, conditionOfDay, conditionOfMoment, type Hour } from './conditions.ts';

export interface Present {
  condition: Condition | null;
  temperature: number | null;
  feelsLike: number | null;
}

export interface Day {
  /** YYYY-MM-DD. */
  date: string;
  condition: Condition | null;
  high: number | null;
  low: number | null;
  precipitation: number | null;
  /** Set for a today whose earlier hours are unknown, as on the first day with OpenWeather. */
  isPartial?: true;
}

type WeatherAtHome = Pick<Weather, 'home' | 'forecast'>;

const DAY_COUNT = 7;
/** A day that lacks no more hours than this counts as whole. It is one of OpenWeather's steps. */
const MOST_MISSING_HOURS = 3;

const isKnown = (value: number) => Number.isFinite(value);
const orNull = (value: number) => (isKnown(value) ? rounded(value, 1) : null);

const sunHeightAt = ({ position }: HomeForecast, time: number) =>
  getPosition(new Date(time), position.lat, position.lon).altitude;

/** Real and simulated weather are never mixed, since only the map's state marks what is simulated. */
function homeOf({ home, forecast }: WeatherAtHome): HomeForecast | undefined {
  return home?.source.simulated === (forecast?.source.simulated ?? false) ? home : undefined;
}

/** The present at home, which is the nth lit pixel. What the map knows goes first, so that it agrees with the outlook. */
export function presentAt(weather: WeatherAtHome, n: number, now: number): Present | null {
  const { forecast } = weather;
  const home = homeOf(weather);
  const step = home?.steps.find(({ from, until }) => from <= now && now < until);
  if (!home || !step) return null;
  const before = home.steps.find(({ until }) => until === step.from) ?? step;
  const atHome = (key: 'temperature' | 'feelsLike' | 'cloudCover' | 'windSpeed') =>
    lerp(before[key], step[key], (now - step.from) / (step.until - step.from));
  const onMap = (field: Field) => (forecast ? readValue(forecast, field, now, n) : Number.NaN);
  const best = (key: 'temperature' | 'cloudCover' | 'windSpeed') => (isKnown(onMap(key)) ? onMap(key) : atHome(key));
  const precipitation = onMap('precipitation');
  const fall = forecast && isKnown(precipitation) ? { precipitation, kind: readKind(forecast, now, n) } : step;
  const condition = conditionOfMoment({
    precipitation: fall.precipitation,
    kind: fall.kind,
    hasThunder: isKnown(onMap('thunder')) ? onMap('thunder') >= 0.5 : step.hasThunder,
    hasFog: step.hasFog,
    cloudCover: best('cloudCover'),
    windSpeed: best('windSpeed'),
    sunHeight: sunHeightAt(home, now),
  });
  const temperature = best('temperature');
  const feelsLike = temperature + atHome('feelsLike') - atHome('temperature');
  return { condition, temperature: orNull(temperature), feelsLike: orNull(feelsLike) };
}

/** The known parts of a day, an hour at most each. A step across midnight is shared between its days. */
function hoursOf(home: HomeForecast, day: CalendarDay): Hour[] {
  const hours: Hour[] = [];
  for (const step of home.steps.filter(({ temperature }) => isKnown(temperature))) {
    const end = Math.min(step.until, day.until);
    for (let from = Math.max(step.from, day.from); from < end; from += HOUR) {
      const length = Math.min(HOUR, end - from);
      const middle = from + length / 2;
      const hourOfDay = (middle - day.from) / HOUR;
      hours.push({ ...step, hours: length / HOUR, hourOfDay, sunHeight: sunHeightAt(home, middle) });
    }
  }
  return hours;
}

/** Up to seven days from today in `timeZone`, as far as the provider knows them. Default zone: the system's. */
export function daysAt(weather: WeatherAtHome, n: number, now: number, timeZone?: string): Day[] | null {
  const home = homeOf(weather);
  if (!home) return null;
  const present = presentAt(weather, n, now)?.temperature ?? Number.NaN;
  const days = calendarDays(now, DAY_COUNT, timeZone).flatMap((day, daysAhead): Day[] => {
    const hours = hoursOf(home, day);
    const missing = (day.until - day.from) / HOUR - hours.reduce((sum, hour) => sum + hour.hours, 0);
    const isPartial = missing > MOST_MISSING_HOURS;
    if (hours.length === 0 || (isPartial && daysAhead > 0)) return [];
    const within = home.steps.filter(({ until }) => until >= day.from && until < day.until);
    // Today's high is never below the temperature that is shown beside it.
    const temperatures = [...within.map((step) => step.temperature), ...(daysAhead ? [] : [present])].filter(isKnown);
    return [
      {
        date: day.date,
        condition: conditionOfDay(hours),
        high: orNull(Math.max(...temperatures)),
        low: orNull(Math.min(...temperatures)),
        precipitation: orNull(amountOf(hours)),
        ...(isPartial && { isPartial }),
      },
    ];
  });
  return days.length > 0 ? days : null;
}
