import type { ProviderSettings } from '../../config/sections/weather.ts';
import type { Position } from '../../region/region.ts';
import { property, tryJson } from '../json.ts';
import { type BuiltInProvider, baseUrl, degrees } from './built-in.ts';
import { HOURLY_VARIABLES, readForecast, readHeights } from './open-meteo-reply.ts';
import type { FetchContext, HttpReply } from './provider.ts';
import { ProviderError } from './provider-error.ts';
import { quote, statusFault, unreadableFault } from './replies.ts';

const NAME = 'Open-Meteo';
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

function faultOf(reply: HttpReply, reason: unknown, apiKey: string | undefined): ProviderError {
  const { status } = reply;
  const said = quote(reason, apiKey);
  if (status === 401 || (status < 429 && /api ?key/i.test(said))) {
    const remedy = 'Check provider.apiKey. The free service needs none.';
    return new ProviderError('key', `${NAME} refused the API key (HTTP ${status})${said}.`, remedy, { status });
  }
  if (status === 200) return new ProviderError('data', `${NAME} reported an error${said}.`, 'Try again later.');
  const fault = statusFault(NAME, reply, said);
  if (status !== 429) return fault;
  const window = WINDOWS.find(([words]) => words.test(said))?.[1];
  const wait = /concurrent/i.test(said) ? undefined : (window ?? fault.details.wait);
  return new ProviderError('quota', fault.message, fault.remedy, { ...fault.details, wait });
}

export function createOpenMeteo({ url, apiKey }: Pick<ProviderSettings, 'url' | 'apiKey'>): BuiltInProvider {
  const tier = apiKey ? PAID : FREE;
  const address = baseUrl(url ?? tier.url, /\/v1(\/forecast)?\/?$/);
  const key = apiKey ? `&apikey=${encodeURIComponent(apiKey)}` : '';

  async function ask<T>(path: string, context: FetchContext, read: (body: unknown) => T | undefined): Promise<T> {
    const reply = await context.get(`${address}/v1/${path}${key}`);
    const body = tryJson(reply.text);
    if (reply.status !== 200 || property(body, 'error')) throw faultOf(reply, property(body, 'reason'), apiKey);
    const result = read(body);
    if (!result) throw unreadableFault(NAME, reply);
    return result;
  }

  const positions = (places: Position[]) =>
    `latitude=${places.map(({ lat }) => degrees(lat))}&longitude=${places.map(({ lon }) => degrees(lon))}`;

  return {
    name: NAME,
    address,
    source: { credit: 'Weather data by Open-Meteo.com', link: 'https://open-meteo.com/', simulated: false },
    limits: tier.limits,
    countsByClockMinute: true,
    // The limit for heights, a safe length of URL, and a reply that parses in a few milliseconds.
    batchSize: 100,
    fetch(points, context) {
      const hours = `past_hours=${context.hoursBack}&forecast_hours=${context.hoursAhead + 1}`;
      const query = `hourly=${HOURLY_VARIABLES}&${hours}&wind_speed_unit=ms&timeformat=unixtime`;
      return ask(`forecast?${positions(points)}&${query}`, context, (body) => readForecast(body, points));
    },
    fetchHeights: (places, context) =>
      ask(`elevation?${positions(places)}`, context, (body) => readHeights(body, places.length)),
  };
}
