import { HOUR, MINUTE, SECOND } from '../../../../base/clock.ts';
import { UserError } from '../../../../base/errors.ts';
import type { HttpReply } from '../../../../base/http.ts';
import { property, tryJson } from '../../../../base/json.ts';
import type { Position } from '../../../../region/region.ts';
import { FetchError, quote, statusFault, unreadableFault } from '../../../fetch-error.ts';
import { FOG, kindOfOpenWeatherId, numberOfKind, OPENWEATHER_FOG } from '../../../model/precipitation.ts';
import { crossCheckKinds, emptySamples, type SamplePoint, type Samples } from '../../../model/samples.ts';
import type { ProviderSettings } from '../../../settings.ts';
import { baseUrl, degrees, type FetchContext } from './provider.ts';
import type { Ask, PointService } from './service.ts';

/** An older reading no longer shows the present. */
const OLDEST_READING = 3 * HOUR;

/** The number under the first of `keys` that has one. */
function numberAt(section: unknown, ...keys: string[]): number {
  for (const key of keys) {
    const value = property(section, key);
    if (typeof value === 'number') return value;
  }
  return Number.NaN;
}

/** Millimetres an hour. Dry weather has no section, or a null one. */
function rateOf(section: unknown): number {
  const hourly = numberAt(section, '1h');
  return Number.isNaN(hourly) ? numberAt(section, '3h') / 3 || 0 : hourly;
}

/** Kelvin is the default of most endpoints, and cannot be mistaken for the Celsius that was asked for. */
export function celsius(temperature: number): number {
  return temperature > 150 ? temperature - 273.15 : temperature;
}

/** The conditions numbered 200 to 299 are thunderstorms. */
function thunderIn(conditions: unknown): number {
  if (!Array.isArray(conditions)) return Number.NaN;
  return Number(conditions.some((condition) => Math.floor(numberAt(condition, 'id') / 100) === 2));
}

/** A place can have several conditions, such as rain and freezing rain. The gravest kind has the highest number. */
function kindIn(conditions: unknown): number {
  if (!Array.isArray(conditions)) return Number.NaN;
  const ids = conditions.map((condition) => numberAt(condition, 'id'));
  const gravest = Math.max(0, ...ids.map((id) => numberOfKind(kindOfOpenWeatherId(id))));
  return gravest === 0 && ids.includes(OPENWEATHER_FOG) ? FOG : gravest;
}

/** `serverNow` is the time by the provider's clock, since ours may be wrong. */
function isOld(place: unknown, serverNow: number): boolean {
  return serverNow - numberAt(place, 'dt') * SECOND > OLDEST_READING;
}

function hasReading(place: unknown): boolean {
  return Boolean(property(place, 'main'));
}

export function samplesOf(places: unknown[], points: SamplePoint[], now: number): Samples {
  const samples = emptySamples(points, [now]);
  const { values } = samples;
  for (const [index, place] of places.entries()) {
    const main = property(place, 'main');
    const wind = property(place, 'wind');
    const snow = rateOf(property(place, 'snow'));
    values.temperature[index] = celsius(numberAt(main, 'temp'));
    values.precipitation[index] = rateOf(property(place, 'rain')) + snow;
    values.snow[index] = snow;
    values.windSpeed[index] = numberAt(wind, 'speed');
    values.windDirection[index] = numberAt(wind, 'deg');
    values.cloudCover[index] = numberAt(property(place, 'clouds'), 'all', 'today');
    values.humidity[index] = numberAt(main, 'humidity');
    values.windGust[index] = numberAt(wind, 'gust');
    values.thunder[index] = thunderIn(property(place, 'weather'));
    values.reportedKind[index] = kindIn(property(place, 'weather'));
    // In older replies `pressure` is that at the ground.
    values.pressure[index] = numberAt(main, 'sea_level', 'pressure');
  }
  crossCheckKinds(samples);
  return samples;
}

/** A /weather reply in metric units. */
export function readPoint(body: unknown, asked: SamplePoint, now: number): Samples | undefined {
  return hasReading(body) ? samplesOf([body], [asked], now) : undefined;
}

function positionOf(town: unknown): Position {
  const coord = property(town, 'coord');
  return { lat: numberAt(coord, 'lat', 'Lat'), lon: numberAt(coord, 'lon', 'Lon') };
}

/** A /box/city reply in metric units, in either of its shapes. An empty box may have no list. */
export function readTowns(body: unknown, now: number, serverNow = now): Samples | undefined {
  const isEmpty = property(body, 'cod') !== undefined || (Array.isArray(body) && body.length === 0);
  const list = property(body, 'list') ?? (isEmpty ? [] : undefined);
  if (!Array.isArray(list)) return undefined;
  const towns = list.filter((town) => {
    const { lat, lon } = positionOf(town);
    return hasReading(town) && Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && !isOld(town, serverNow);
  });
  return samplesOf(towns, towns.map(positionOf), now);
}

const NAME = 'OpenWeather';
const PAUSE_AFTER_A_BLOCK = 10 * MINUTE;
const TOWN_ZOOM = 10;

function faultOf(reply: HttpReply, said: string): FetchError {
  const { status } = reply;
  if (status === 401) {
    const remedy = 'Check provider.apiKey. A new key can take two hours to become active.';
    return new FetchError('key', `${NAME} refused the API key (HTTP 401)${said}.`, remedy, { status });
  }
  const fault = statusFault(NAME, reply, said);
  if (status !== 429) return fault;
  const wait = Math.max(Number(fault.details.wait), PAUSE_AFTER_A_BLOCK);
  return new FetchError('quota', fault.message, fault.remedy, { status, wait });
}

/** Errors have come with HTTP 200, and their code in the body, as a number or as text. */
function statusOf(reply: HttpReply, body: unknown): number {
  const code = property(body, 'cod');
  const isCode = typeof code === 'number' || typeof code === 'string';
  return (reply.status === 200 && isCode && Number(code)) || reply.status;
}

export function createOpenWeather({ url, apiKey, townRadiusKm }: ProviderSettings): PointService & { ask: Ask } {
  if (!apiKey) {
    throw new UserError(
      'OpenWeather needs an API key.',
      'Set apiKey beside "kind: openweather" (free at https://openweathermap.org/appid), or use open-meteo, which needs none.',
    );
  }
  const address = baseUrl(url ?? 'https://api.openweathermap.org', /\/data\/2\.5(\/.*)?$/);
  const ending = `&units=metric&appid=${encodeURIComponent(apiKey)}`;

  async function ask<T>(
    path: string,
    context: Pick<FetchContext, 'get' | 'now'>,
    read: (body: unknown, serverNow: number) => T | undefined,
  ) {
    const reply = await context.get(`${address}/data/2.5/${path}${ending}`);
    const body = tryJson(reply.text);
    const status = statusOf(reply, body);
    if (status !== 200) throw faultOf({ ...reply, status }, quote(property(body, 'message'), apiKey));
    const serverNow = Date.parse(reply.headers.date ?? '') || context.now;
    if (isOld(body, serverNow)) {
      const cause = `The readings from ${NAME} are over ${OLDEST_READING / HOUR} hours old.`;
      throw new FetchError('data', cause, 'Try again later, and check any proxy or cache on the way to it.');
    }
    const result = read(body, serverNow);
    if (!result) throw unreadableFault(NAME, reply);
    return result;
  }

  return {
    kind: 'points',
    name: NAME,
    address,
    source: { credit: 'Weather data provided by OpenWeather', link: 'https://openweathermap.org/', simulated: false },
    limits: { perMinute: 60, perMonth: 1_000_000 },
    refreshMinutes: 10,
    // It has no series to move the map between refreshes.
    slowestMinutes: 20,
    batchSize: 1,
    ask,
    fetch(points, context) {
      const point = points[0]!;
      const path = `weather?lat=${degrees(point.lat)}&lon=${degrees(point.lon)}`;
      return ask(path, context, (body) => readPoint(body, point, context.now));
    },
    towns: {
      radiusKm: townRadiusKm,
      mostSquareDegrees: 25,
      fetch: (box, context) =>
        ask(`box/city?bbox=${box.map(degrees)},${TOWN_ZOOM}`, context, (body, serverNow) =>
          readTowns(body, context.now, serverNow),
        ),
    },
  };
}
