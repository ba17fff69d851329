import { UserError } from '../../../../base/errors.ts';
import type { Quantity } from '../../../model/quantities.ts';
import type { ProviderSettings } from '../../../settings.ts';
import { createDemo } from './demo.ts';
import { createOpenMeteo } from './open-meteo.ts';
import { createOpenWeather } from './openweather.ts';
import type { Provider } from './provider.ts';
import type { SampleService } from './service.ts';
import { createSiteProvider } from './site.ts';

function createSite({ url }: ProviderSettings): SampleService {
  if (url) return createSiteProvider(url);
  throw new UserError(
    'There is no site to follow.',
    'Set url, beside "kind: site", to the address of an exported site.',
  );
}

const PROVIDERS: Record<
  ProviderSettings['kind'],
  (settings: ProviderSettings, quantities?: Quantity[]) => SampleService
> = {
  'open-meteo': createOpenMeteo,
  openweather: createOpenWeather,
  site: createSite,
  demo: createDemo,
};

export function createService(settings: ProviderSettings, quantities?: Quantity[]): SampleService {
  return PROVIDERS[settings.kind](settings, quantities);
}

/** A program's own provider, with only what `Provider` promises: its class may have other uses for our names. */
export function serviceOf(provider: Provider): SampleService {
  const { name, source, limits, refreshMinutes, batchSize } = provider;
  const fetch: Provider['fetch'] = (points, context) => provider.fetch(points, context);
  const common = { name, source, limits, refreshMinutes, fetch };
  if (batchSize === 0) return { ...common, kind: 'relay' };
  return { ...common, kind: source.simulated ? 'demo' : 'points', batchSize };
}
