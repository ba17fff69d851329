import type { ProviderSettings, WeatherSettings } from '../../config/sections/weather.ts';

/** The settings for Open-Meteo, which has the heights: the user's if there are any, else those of the free service. */
export function heightSource({ provider, fallback }: WeatherSettings): ProviderSettings {
  const configured = [provider, fallback].find((each) => each?.kind === 'open-meteo');
  return configured ?? { kind: 'open-meteo', quotaPercent: provider.quotaPercent, townRadiusKm: 0 };
}
