import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { SECOND } from '../../../../base/clock.ts';
import type { HttpReply } from '../../../../base/http.ts';
import { numberOrNaN, property, tryJson } from '../../../../base/json.ts';
import type { Position } from '../../../../region/region.ts';
import { FetchError, quote, statusFault, unlessLacking, unreadableFault } from '../../../fetch-error.ts';
import { FOG, isWmoFog, kindOfWmoCode, numberOfKind, SNOW_CM_PER_MM_OF_WATER } from '../../../model/precipitation.ts';
import { QUANTITIES, type Quantity, quantitiesFor } from '../../../model/quantities.ts';
import {
  crossCheckKinds,
  emptySamples,
  isPossibleHeight,
  mergeSamples,
  pickSamples,
  type SamplePoint,
  type Samples,
} from '../../../model/samples.ts';
import type { ProviderSettings } from '../../../settings.ts';
import { baseUrl, degrees, type FetchContext } from './provider.ts';
import type { Ask, PointService } from './service.ts';

const VARIABLES_PER_CALL = 10;
/** What a reply calls each quantity. */
type Variables = Partial<Record<Quantity, string>>;

const VARIABLES: Variables = {
  temperature: 'temperature_2m',
  precipitation: 'precipitation',
  snow: 'snowfall',
  windSpeed: 'wind_speed_10m',
  windDirection: 'wind_direction_10m',
  cloudCover: 'cloud_cover',
  humidity: 'relative_humidity_2m',
  pressure: 'pressure_msl',
  windGust: 'wind_gusts_10m',
  thunder: 'weather_code',
  reportedKind: 'weather_code',
  uvIndex: 'uv_index',
};

/** Two quantities come from one variable, which is asked and paid for once. */
const variablesOf = (quantities: Quantity[]) => [...new Set(quantities.map((quantity) => VARIABLES[quantity]))];

/** WMO weather codes. */
const THUNDERSTORMS = [95, 96, 99];
const METRES_PER_SECOND = new Map([
  ['km/h', 1 / 3.6],
  ['mp/h', 0.44704],
  ['kn', 1852 / 3600],
]);

function reportedKindOf(code: number): number {
  if (Number.isNaN(code)) return code;
  return isWmoFog(code) ? FOG : numberOfKind(kindOfWmoCode(code));
}

/** Turns a variable's values into those of its quantity. */
function converterFor(quantity: Quantity, place: unknown): (value: number) => number {
  if (quantity === 'snow') return (cm) => cm / SNOW_CM_PER_MM_OF_WATER;
  if (quantity === 'thunder') return (code) => (Number.isNaN(code) ? code : Number(THUNDERSTORMS.includes(code)));
  if (quantity === 'reportedKind') return reportedKindOf;
  const unit = property(property(place, 'hourly_units'), VARIABLES[quantity] ?? '');
  const factor = (typeof unit === 'string' && METRES_PER_SECOND.get(unit)) || 1;
  return (value) => value * factor;
}

/** A place's hours, which come as seconds since 1970 or as local time; none unless they rise. */
function timesOf(place: unknown): number[] {
  const stamps = property(property(place, 'hourly'), 'time');
  if (!Array.isArray(stamps)) return [];
  const offset = (numberOrNaN(property(place, 'utc_offset_seconds')) || 0) * SECOND;
  const times = stamps.map((stamp) =>
    typeof stamp === 'string' ? Date.parse(`${stamp}Z`) - offset : numberOrNaN(stamp) * SECOND,
  );
  return times.every((time, step) => time > (times[step - 1] ?? 0) && time < 1e14) ? times : [];
}

function copyPlace(place: unknown, index: number, { points, times, values }: Samples, variables: Variables): void {
  const steps = timesOf(place).map((time, step) => (times[step] === time ? step : times.indexOf(time)));
  const hourly = property(place, 'hourly');
  for (const quantity of QUANTITIES) {
    const name = variables[quantity];
    const series = name && property(hourly, name);
    if (!Array.isArray(series)) continue;
    const into = values[quantity];
    const convert = converterFor(quantity, place);
    for (let i = 0; i < steps.length; i++) {
      if (steps[i]! >= 0) into[steps[i]! * points.length + index] = convert(numberOrNaN(series[i]));
    }
  }
}

/** A /v1/forecast reply for `asked`. Its own coordinates are those of model cells, so places are matched by order. */
export function readForecast(body: unknown, asked: SamplePoint[], variables = VARIABLES): Samples | undefined {
  const places: unknown[] = Array.isArray(body) ? body : [body];
  const times = timesOf(places.find((place) => timesOf(place).length > 0));
  if (places.length !== asked.length || times.length === 0) return undefined;
  const points = asked.map((point, index) => {
    const elevation = numberOrNaN(property(places[index], 'elevation'));
    return isPossibleHeight(elevation) ? { ...point, elevation } : point;
  });
  const samples = emptySamples(points, times);
  for (const [index, place] of places.entries()) copyPlace(place, index, samples, variables);
  crossCheckKinds(samples);
  return samples;
}

/** A /v1/elevation reply for `count` places. */
export function readHeights(body: unknown, count: number): number[] | undefined {
  const heights = property(body, 'elevation');
  if (!Array.isArray(heights) || heights.length !== count) return undefined;
  return heights.map(numberOrNaN).map((height) => (isPossibleHeight(height) ? height : Number.NaN));
}

const NAME = 'Open-Meteo';
export const OPEN_METEO_CREDIT = {
  credit: 'Weather data by Open-Meteo.com',
  link: 'https://open-meteo.com/',
  simulated: false,
};
const FREE = {
  url: 'https://api.open-meteo.com',
  limits: { perMinute: 600, perHour: 5000, perDay: 10_000, perMonth: 300_000 },
};
const PAID = { url: 'https://customer-api.open-meteo.com', limits: { perMonth: 1_000_000 } };

const WINDOWS = [
  [/minutely/i, 'minute'],
  [/hourly/i, 'hour'],
  [/daily/i, 'day'],
] as const;

export function faultOf(reply: HttpReply, reason: unknown, apiKey: string | undefined, name = NAME): FetchError {
  const { status } = reply;
  const said = quote(reason, apiKey);
  if (status === 401 || (status < 429 && /api ?key/i.test(said))) {
    const remedy = 'Check provider.apiKey. The free service needs none.';
    return new FetchError('key', `${name} refused the API key (HTTP ${status})${said}.`, remedy, { status });
  }
  if (status === 200) return new FetchError('data', `${name} reported an error${said}.`, 'Try again later.');
  const fault = statusFault(name, reply, said);
  if (status !== 429) return fault;
  const window = WINDOWS.find(([words]) => words.test(said))?.[1];
  const wait = /concurrent/i.test(said) ? undefined : (window ?? fault.details.wait);
  return new FetchError('quota', fault.message, fault.remedy, { ...fault.details, wait });
}

/** The model from which `best_match` takes the UV index everywhere but in Britain. */
const UV_MODEL = 'gfs_seamless';

/** Whether the UK model answers for a place. Its UV index is about four times too low. */
function isFromUkModel({ lat, lon }: Position, model = 'best_match'): boolean {
  if (model !== 'best_match') return model.startsWith('ukmo');
  return lat >= 49.9 && lat <= 61 && lon >= -11 && lon <= 1.8;
}

/** Gives the first points of `into` the UV index of the points of `from`. */
function copyUvIndex(from: Samples, into: Samples): void {
  const count = from.points.length;
  for (const [step, time] of from.times.entries()) {
    const values = from.values.uvIndex.subarray(step * count, (step + 1) * count);
    if (into.times.includes(time)) into.values.uvIndex.set(values, into.times.indexOf(time) * into.points.length);
  }
}

export const positionsQuery = (places: Position[]) =>
  `latitude=${places.map(({ lat }) => degrees(lat))}&longitude=${places.map(({ lon }) => degrees(lon))}`;

export interface OpenMeteo extends PointService {
  ask: Ask;
  /** Metres at up to `batchSize` places, for a call each; NaN where unknown. */
  fetchHeights(places: Position[], context: Pick<FetchContext, 'get'>): Promise<number[]>;
}

export function createOpenMeteo(
  { url, apiKey, models }: Pick<ProviderSettings, 'url' | 'apiKey' | 'models'>,
  quantities = quantitiesFor([]),
): OpenMeteo {
  const tier = apiKey ? PAID : FREE;
  const address = baseUrl(url ?? tier.url, /\/v1(\/forecast)?\/?$/);
  const key = apiKey ? `&apikey=${encodeURIComponent(apiKey)}` : '';

  // People paste the address of a query that works on their server, with its model in it.
  const model = models ?? (url && new URL(url).searchParams.get('models')?.split(',')[0]) ?? undefined;

  async function ask<T>(
    path: string,
    context: Pick<FetchContext, 'get'>,
    read: (body: unknown) => T | undefined,
  ): Promise<T> {
    const reply = await context.get(`${address}/v1/${path}${key}`);
    const body = tryJson(reply.text);
    if (reply.status !== 200 || property(body, 'error')) throw faultOf(reply, property(body, 'reason'), apiKey);
    // Parsing a full batch and copying its values would together hold up a press.
    await yieldToEvents();
    const result = read(body);
    if (!result) throw unreadableFault(NAME, reply);
    return result;
  }

  function forecast(points: SamplePoint[], wanted: Quantity[], from: string | undefined, context: FetchContext) {
    const variables = `hourly=${variablesOf(wanted)}`;
    const source = from ? `&models=${encodeURIComponent(from)}` : '';
    const hours = `past_hours=${context.hoursBack}&forecast_hours=${context.hoursAhead + 1}`;
    const query = `${variables}${source}&${hours}&wind_speed_unit=ms&timeformat=unixtime`;
    return ask(`forecast?${positionsQuery(points)}&${query}`, context, (body) => readForecast(body, points));
  }

  /** Leaving the UV index out saves a tenth of a call a point, which pays for another model's at a tenth of them. */
  async function forecastWithTrueUv(points: SamplePoint[], british: SamplePoint[], context: FetchContext) {
    const abroad = points.filter((point) => !british.includes(point));
    const others = quantities.filter((quantity) => quantity !== 'uvIndex');
    const parts = [await forecast(british, others, model, context)];
    // A batch's calls are rounded up, and the points abroad may need that remainder.
    const count = (abroad.length > 0 ? Math.floor : Math.ceil)(british.length / VARIABLES_PER_CALL);
    // Points come in an order in which the first are the most widely spread.
    const asked = british.slice(0, count);
    const uv = count > 0 && (await forecast(asked, ['uvIndex'], UV_MODEL, context).catch(unlessLacking));
    if (uv) copyUvIndex(uv, parts[0]!);
    if (abroad.length > 0) parts.push(await forecast(abroad, quantities, model, context));
    const order = [...british, ...abroad];
    return pickSamples(
      mergeSamples(parts),
      points.map((point) => order.indexOf(point)),
    );
  }

  return {
    kind: 'points',
    name: NAME,
    address,
    model,
    source: OPEN_METEO_CREDIT,
    limits: tier.limits,
    callsPerPoint: Math.max(variablesOf(quantities).length / VARIABLES_PER_CALL, 1),
    // The limit for heights, a safe length of URL, and a reply that parses in a few milliseconds.
    batchSize: 100,
    fetch(points, context) {
      const british = quantities.includes('uvIndex') ? points.filter((point) => isFromUkModel(point, model)) : [];
      if (british.length > 0) return forecastWithTrueUv(points, british, context);
      return forecast(points, quantities, model, context);
    },
    ask,
    fetchHeights: (places, context) =>
      ask(`elevation?${positionsQuery(places)}`, context, (body) => readHeights(body, places.length)),
  };
}
