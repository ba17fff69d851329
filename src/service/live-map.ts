import { isDeepStrictEqual } from 'node:util';
import type { Home } from '../config/home.ts';
import type { Settings } from '../config/schema.ts';
import { hasPlace, loadShownRegion } from '../config/shown-region.ts';
import { layersOf } from '../controls/display/auto-layer.ts';
import { HOME_IS_OFF_MAP, homePixel } from '../region/home-pixel.ts';
import { isSameSize } from '../region/panel-size.ts';
import type { Region } from '../region/region.ts';
import { isExample } from '../region/region-file.ts';
import { quantitiesShownBy } from '../render/layers.ts';
import { type Look, lookOf } from '../render/look.ts';
import { createFeed, type WeatherFeed } from '../weather/feed.ts';
import type { FeedOptions } from '../weather/map-sources.ts';

/** One region and its weather. */
export interface LiveMap {
  settings: Settings;
  region: Region;
  look: Look;
  feed: WeatherFeed;
  /** What the feed was made from. */
  feedInputs: unknown;
}

/** Everything that follows from one version of the settings. */
export interface LiveSetup {
  settings: Settings;
  /** The map of `region`, then those that take turns with it. All have one size. */
  maps: [LiveMap, ...LiveMap[]];
  /** False while an example stands in for the user's own place. */
  hasPlace: boolean;
  /** What the user should hear about these settings, though they work. */
  notes: string[];
}

interface Services extends Pick<FeedOptions, 'clock' | 'log' | 'connect' | 'signal'> {
  /** Hears the name of each copy that is made of a region, to give it the size of the main one. */
  onNewRegion?(name: string): void;
}

/**
 * A provider allows only so many calls a minute. A map that stands in during set-up leaves most of them for the user's
 * own, which would otherwise wait for its first weather. An example is mostly hidden by the page's address.
 */
function providerOf({ settings: { provider, region }, isConfigured }: Home): Settings['provider'] {
  if (isExample(region)) return { ...provider, maxPoints: 24, grids: false };
  return isConfigured ? provider : { ...provider, maxPoints: 160 };
}

async function loadRegions(home: Home, { log, signal, onNewRegion }: Services): Promise<Region[]> {
  const main = await loadShownRegion(home, log);
  const regions = [main];
  for (const name of home.settings.rotateRegions?.regions ?? []) {
    let region = await loadShownRegion(home, log, name);
    if (!isSameSize(region, main)) {
      const { resizeRegion } = await import('../region/saved-regions.ts');
      const copy = await resizeRegion(region.name, main, { homeDir: home.dir, signal });
      if (copy.isNew) onNewRegion?.(copy.name);
      region = await loadShownRegion(home, log, copy.name);
    }
    if (!regions.some(({ gridId }) => gridId === region.gridId)) regions.push(region);
  }
  return regions;
}

/** Refuses what cannot work, and starts nothing. It keeps the regions and feeds of `previous` where they still fit. */
export async function prepareSetup(home: Home, services: Services, previous?: LiveSetup): Promise<LiveSetup> {
  const { settings, cacheDir } = home;
  const { fallback, radar, refresh } = settings;
  const provider = providerOf(home);
  const { clock, log, connect } = services;
  const regions = await loadRegions(home, services);

  function mapOf(loaded: Region): LiveMap {
    const earlier = previous?.maps.find((map) => isDeepStrictEqual(map.region, loaded));
    const region = earlier?.region ?? loaded;
    const feedInputs = {
      region,
      settings: { provider, fallback, radar, refresh },
      outside: settings.display.outside,
      shown: quantitiesShownBy(layersOf(settings.layers)),
      demoWhenOffline: !home.isConfigured,
      sharedBy: regions.length,
    };
    const keepsFeed = earlier && isDeepStrictEqual(feedInputs, earlier.feedInputs);
    const feed = keepsFeed ? earlier.feed : createFeed({ ...feedInputs, cacheDir, clock, log, connect });
    return { settings, region, look: lookOf(settings.display, region), feed, feedInputs };
  }

  const maps = regions.map(mapOf) as LiveSetup['maps'];
  const { region, look } = maps[0];
  const notes = look.home && !homePixel(region, look.home) ? [...home.notes, HOME_IS_OFF_MAP] : home.notes;
  return { settings, maps, hasPlace: hasPlace(home), notes };
}
