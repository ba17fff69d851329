import { property, tryJson } from '../../../base/json.ts';
import type { Position } from '../../../region/region.ts';
import type { Requests } from '../../budget/session.ts';
import { FetchError, unreadableFault } from '../../fetch-error.ts';
import type { AirIndex } from '../../model/air.ts';
import type { Credit } from '../../model/forecast.ts';
import { dropImpossible, hasQuantity, type Samples } from '../../model/samples.ts';
import type { ProviderSettings } from '../../settings.ts';
import { faultOf, positionsQuery, readForecast } from '../points/providers/open-meteo.ts';
import { baseUrl } from '../points/providers/provider.ts';
import { isOpenMeteoHost } from './account.ts';

export const AIR_CREDITS: Credit[] = [
  { credit: 'Air quality by CAMS (Copernicus)', link: 'https://atmosphere.copernicus.eu/' },
  { credit: 'Air data by Open-Meteo.com', link: 'https://open-meteo.com/en/docs/air-quality-api' },
];

const NAME = "Open-Meteo's air quality service";
const FREE_URL = 'https://air-quality-api.open-meteo.com';
const PAID_URL = 'https://customer-air-quality-api.open-meteo.com';
const VARIABLES: Record<AirIndex, string> = { us: 'us_aqi', european: 'european_aqi' };

export interface Hours {
  hoursBack: number;
  hoursAhead: number;
}

/** The shared faults point at the provider's settings, which are not the ones to check here. */
function withOwnRemedy({ kind, message, remedy, details }: FetchError): FetchError {
  return new FetchError(kind, message, remedy.replace(/provider\.url( and provider\.kind)?/, 'air.url'), details);
}

export function createAirService(url: string | undefined, index: AirIndex, payer?: ProviderSettings) {
  const address = baseUrl(url ?? (payer?.apiKey ? PAID_URL : FREE_URL), /\/v1(\/air-quality)?\/?$/);
  // The key goes only to those who have it already.
  const isProvidersHost = payer?.url && new URL(payer.url).origin === new URL(address).origin;
  const apiKey = isOpenMeteoHost(address) || isProvidersHost ? payer?.apiKey : undefined;
  const key = apiKey ? `&apikey=${encodeURIComponent(apiKey)}` : '';

  /** Costs a call for each point. */
  async function fetch(points: Position[], { hoursBack, hoursAhead }: Hours, { get }: Requests): Promise<Samples> {
    const hours = `past_hours=${hoursBack}&forecast_hours=${hoursAhead + 1}&timeformat=unixtime`;
    const reply = await get(
      `${address}/v1/air-quality?${positionsQuery(points)}&hourly=${VARIABLES[index]}&${hours}${key}`,
    );
    const body = tryJson(reply.text);
    if (reply.status !== 200 || property(body, 'error')) {
      throw withOwnRemedy(faultOf(reply, property(body, 'reason'), apiKey, NAME));
    }
    const samples = readForecast(body, points, { airQuality: VARIABLES[index] });
    if (!samples) throw withOwnRemedy(unreadableFault(NAME, reply));
    dropImpossible(samples);
    if (hasQuantity(samples, 'airQuality')) return samples;
    throw new FetchError('data', `${NAME} has no values for this map.`, 'If this lasts, check air.url and air.index.');
  }

  return { name: NAME, address, fetch };
}
