import type { Environment } from '../base/environment.ts';
import { homePixel } from '../region/home-pixel.ts';
import type { Region } from '../region/region.ts';
import { demandOfLayers, type LayerName } from '../render/layers.ts';
import type { Demand } from '../weather/demand.ts';
import type { Settings } from './schema.ts';

/** The weather that settings ask for, to draw `layers` on `maps`. It holds nothing else of them. */
export function demandOf(settings: Settings, maps: Region[], layers: LayerName[], env: Environment): Demand {
  const { provider, fallback, radar, alerts, air, refresh, display } = settings;
  const [main] = maps;
  const home = display.home ?? main?.home;
  return {
    settings: { provider, fallback, radar, alerts, air, refresh },
    maps,
    ...demandOfLayers(layers),
    home: main && home && homePixel(main, home) ? home : undefined,
    // Only alerts come in a language, so without them a change of it need not fetch anything again.
    language: alerts ? display.language : undefined,
    onlyGivenAddresses: Boolean(env.WEATHERGRID_PROVIDER_URL?.trim()),
    outside: display.outside,
  };
}
