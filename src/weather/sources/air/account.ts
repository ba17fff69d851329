// Whose quota pays for air quality. The rest of this folder is loaded only for the `air` layer.
import type { Demand } from '../../demand.ts';
import type { ProviderSettings } from '../../settings.ts';

/** The part of an Open-Meteo quota that the weather leaves for air quality. */
export const AIR_SHARE = 0.1;

export const isOpenMeteoHost = (url: string) => new URL(url).hostname.endsWith('.open-meteo.com');

/** A followed site brings its own air quality, and the demo makes it up. */
export function originOfAir({ settings: { provider, air }, provider: own }: Demand): 'service' | 'site' | 'demo' {
  if (own ? own.source.simulated : provider.kind === 'demo') return 'demo';
  return !own && provider.kind === 'site' && !air?.url ? 'site' : 'service';
}

/**
 * The provider or fallback in whose budget air quality is booked, as Open-Meteo's hosts may pool their counts. The
 * limits of a server of the user's own say nothing of the public air service.
 */
export function payerForAir(demand: Demand): ProviderSettings | undefined {
  const { provider, fallback, air } = demand.settings;
  if (!demand.showsAir || originOfAir(demand) !== 'service') return undefined;
  return [demand.provider ? undefined : provider, fallback].find(
    (each) => each?.kind === 'open-meteo' && (air?.url || !each.url || isOpenMeteoHost(each.url)),
  );
}
