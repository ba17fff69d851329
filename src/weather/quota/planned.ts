import type { WeatherSettings } from '../../config/sections/weather.ts';
import type { Region } from '../../region/region.ts';
import type { BuiltInProvider } from '../providers/built-in.ts';
import { createProvider } from '../providers/providers.ts';
import { describe, makePlan, type Plan } from './plan.ts';

export interface Planned {
  provider: BuiltInProvider;
  plan: Plan;
}

/** The provider and any fallback. The fallback keeps a cadence of its own, since its quota is another. */
export function planProviders(
  region: Region,
  settings: WeatherSettings,
  custom?: BuiltInProvider,
): [Planned, ...Planned[]] {
  const provider = custom ?? createProvider(settings.provider);
  const main = { provider, plan: makePlan(provider, region, settings.provider, settings.refresh) };
  if (!settings.fallback) return [main];
  const fallback = createProvider(settings.fallback);
  return [main, { provider: fallback, plan: makePlan(fallback, region, settings.fallback) }];
}

export function describePlanned(planned: Planned[]): string {
  return planned.map(({ provider, plan }) => describe(provider, plan)).join(' While it is down, ');
}
