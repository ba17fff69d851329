import { MINUTE } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import type { ProviderSettings } from '../../config/sections/weather.ts';
import { property, tryJson } from '../json.ts';
import type { Samples } from '../samples.ts';
import { type BuiltInProvider, baseUrl, degrees } from './built-in.ts';
import { readPoint, readTowns } from './openweather-reply.ts';
import type { FetchContext, HttpReply } from './provider.ts';
import { ProviderError } from './provider-error.ts';
import { quote, statusFault, unreadableFault } from './replies.ts';

const NAME = 'OpenWeather';
const PAUSE_AFTER_A_BLOCK = 10 * MINUTE;
const TOWN_ZOOM = 10;

function faultOf(reply: HttpReply, said: string): ProviderError {
  const { status } = reply;
  if (status === 401) {
    const remedy = 'Check provider.apiKey. A new key can take two hours to become active.';
    return new ProviderError('key', `${NAME} refused the API key (HTTP 401)${said}.`, remedy, { status });
  }
  const fault = statusFault(NAME, reply, said);
  if (status !== 429) return fault;
  const wait = Math.max(Number(fault.details.wait), PAUSE_AFTER_A_BLOCK);
  return new ProviderError('quota', fault.message, fault.remedy, { status, wait });
}

/** Errors have come with HTTP 200, and their code in the body, as a number or as text. */
function statusOf(reply: HttpReply, body: unknown): number {
  const code = property(body, 'cod');
  const isCode = typeof code === 'number' || typeof code === 'string';
  return (reply.status === 200 && isCode && Number(code)) || reply.status;
}

export function createOpenWeather({ url, apiKey, townRadiusKm }: ProviderSettings): BuiltInProvider {
  if (!apiKey) {
    throw new UserError(
      'OpenWeather needs an API key.',
      'Set apiKey beside "kind: openweather" (free at https://openweathermap.org/appid), or use open-meteo, which needs none.',
    );
  }
  const address = baseUrl(url ?? 'https://api.openweathermap.org', /\/data\/2\.5(\/.*)?$/);
  const ending = `&units=metric&appid=${encodeURIComponent(apiKey)}`;

  async function ask(path: string, context: FetchContext, read: (body: unknown) => Samples | undefined) {
    const reply = await context.get(`${address}/data/2.5/${path}${ending}`);
    const body = tryJson(reply.text);
    const status = statusOf(reply, body);
    if (status !== 200) throw faultOf({ ...reply, status }, quote(property(body, 'message'), apiKey));
    const samples = read(body);
    if (!samples) throw unreadableFault(NAME, reply);
    return samples;
  }

  return {
    name: NAME,
    address,
    source: { credit: 'Weather data provided by OpenWeather', link: 'https://openweathermap.org/', simulated: false },
    limits: { perMinute: 60, perMonth: 1_000_000 },
    refreshMinutes: 10,
    // It has no series to move the map between refreshes.
    slowestMinutes: 20,
    batchSize: 1,
    fetch(points, context) {
      const point = points[0]!;
      const path = `weather?lat=${degrees(point.lat)}&lon=${degrees(point.lon)}`;
      return ask(path, context, (body) => readPoint(body, point, context.now));
    },
    towns: {
      radiusKm: townRadiusKm,
      mostSquareDegrees: 25,
      fetch: (box, context) =>
        ask(`box/city?bbox=${box.map(degrees)},${TOWN_ZOOM}`, context, (body) => readTowns(body, context.now)),
    },
  };
}
