import { isDeepStrictEqual } from 'node:util';
import { explain } from '../base/errors.ts';
import type { Home } from '../config/home.ts';
import type { Settings } from '../config/schema.ts';
import { hasPlace } from '../config/shown-region.ts';
import { layersOf } from '../controls/display/auto-layer.ts';
import { HOME_IS_OFF_MAP, homePixel } from '../region/home-pixel.ts';
import type { Region } from '../region/region.ts';
import { isExample } from '../region/region-file.ts';
import { quantitiesShownBy } from '../render/layers.ts';
import { type Look, lookOf } from '../render/look.ts';
import { createFeed, type WeatherFeed } from '../weather/feed.ts';
import type { FeedOptions } from '../weather/map-sources.ts';
import { noFeed } from './no-feed.ts';
import type { Fault } from './proven.ts';
import { type LoadedRegions, loadRegions, type RegionContext } from './regions.ts';

/** One region and its weather. */
export interface LiveMap {
  settings: Settings;
  region: Region;
  look: Look;
  feed: WeatherFeed;
  /** What the feed was made from. */
  feedInputs: unknown;
  /** It stands in for a region that cannot be read. */
  isBlank?: boolean;
}

/** Everything that follows from one version of the settings. */
export interface LiveSetup {
  settings: Settings;
  /** The map of `region`, which is a blank one while that cannot be read. */
  main: LiveMap;
  /** The maps that take turns, the main one first. All have one size. A blank one is here only for want of any other. */
  maps: [LiveMap, ...LiveMap[]];
  regions: LoadedRegions;
  /** Of the maps that are left out, or have no weather. */
  faults: Fault[];
  /** False while an example stands in for the user's own place. */
  hasPlace: boolean;
  /** What the user should hear about these settings, though they work. */
  notes: string[];
}

const NO_MAP = 'There is no map to show weather on. Mend its file, or choose another under Set up.';

type Services = RegionContext & Pick<FeedOptions, 'clock' | 'connect'>;

/**
 * A provider allows only so many calls a minute. A map that stands in during set-up leaves most of them for the user's
 * own, which would otherwise wait for its first weather. An example is mostly hidden by the page's address.
 */
function providerOf({ settings: { provider, region }, isConfigured }: Home): Settings['provider'] {
  if (isExample(region)) return { ...provider, maxPoints: 24, grids: false };
  return isConfigured ? provider : { ...provider, maxPoints: 160 };
}

/** Refuses what cannot work, and starts nothing. It keeps the regions and feeds of `previous` where they still fit. */
export async function prepareSetup(home: Home, services: Services, previous?: LiveSetup): Promise<LiveSetup> {
  const { settings, cacheDir } = home;
  const { fallback, radar, refresh } = settings;
  const provider = providerOf(home);
  const { clock, log, connect, proven } = services;
  const regions = await loadRegions(home, services, previous?.regions);
  const faults = [...regions.faults];
  const shown = [...regions.byName.values()].filter(
    (region, index, all) => all.findIndex(({ gridId }) => gridId === region.gridId) === index,
  );

  const earlierMapOf = (region: Region) =>
    previous && [previous.main, ...previous.maps].find((map) => isDeepStrictEqual(map.region, region));

  function mapWithoutWeather(loaded: Region, why: string): LiveMap {
    const region = earlierMapOf(loaded)?.region ?? loaded;
    const feed = noFeed(provider.kind, why);
    return { settings, region, look: lookOf(settings.display, region), feed, feedInputs: undefined };
  }

  function mapOf(loaded: Region): LiveMap {
    const earlier = earlierMapOf(loaded);
    const region = earlier?.region ?? loaded;
    const feedInputs = {
      region,
      settings: { provider, fallback, radar, refresh },
      outside: settings.display.outside,
      shown: quantitiesShownBy(layersOf(settings.layers)),
      demoWhenOffline: !home.isConfigured,
      sharedBy: shown.length,
    };
    const keepsFeed = earlier && isDeepStrictEqual(feedInputs, earlier.feedInputs);
    const feed = keepsFeed ? earlier.feed : createFeed({ ...feedInputs, cacheDir, clock, log, connect });
    return { settings, region, look: lookOf(settings.display, region), feed, feedInputs };
  }

  function mapsWithWeather(): LiveMap[] {
    try {
      return shown.map(mapOf);
    } catch (error) {
      // A plan that ran can cease to fit, as when a region is made again with more pixels.
      if (!isDeepStrictEqual(settings, proven?.settings)) throw error;
      faults.push({ subject: 'settings', message: `No weather is fetched. ${explain(error)}` });
      return shown.map((region) => mapWithoutWeather(region, 'No weather is fetched until the settings are mended.'));
    }
  }

  const readable = mapsWithWeather();
  const isBlank = !regions.byName.has(settings.region);
  const main = isBlank ? { ...mapWithoutWeather(regions.main, NO_MAP), isBlank } : readable[0]!;
  const maps = (readable.length > 0 ? readable : [main]) as LiveSetup['maps'];
  const { region, look } = main;
  const isHomeOffMap = !isBlank && look.home && !homePixel(region, look.home);
  const notes = isHomeOffMap ? [...home.notes, HOME_IS_OFF_MAP] : home.notes;
  return { settings, main, maps, regions, faults, hasPlace: hasPlace(home), notes };
}
