import { UserError } from '../../base/errors.ts';
import type { ProviderSettings } from '../../config/sections/weather.ts';
import type { BuiltInProvider } from './built-in.ts';
import { createDemo } from './demo.ts';
import { createOpenMeteo } from './open-meteo.ts';
import { createOpenWeather } from './openweather.ts';
import { createSiteProvider } from './site.ts';

function createSite({ url }: ProviderSettings): BuiltInProvider {
  if (url) return { ...createSiteProvider(url), address: url };
  throw new UserError(
    'There is no site to follow.',
    'Set url, beside "kind: site", to the address of an exported site.',
  );
}

const PROVIDERS: Record<ProviderSettings['kind'], (settings: ProviderSettings) => BuiltInProvider> = {
  'open-meteo': createOpenMeteo,
  openweather: createOpenWeather,
  site: createSite,
  demo: createDemo,
};

export function createProvider(settings: ProviderSettings): BuiltInProvider {
  return PROVIDERS[settings.kind](settings);
}
