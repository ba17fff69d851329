import { isDeepStrictEqual } from 'node:util';
import type { Environment } from '../base/environment.ts';
import { explain } from '../base/errors.ts';
import { demandOf } from '../config/demand.ts';
import type { Home } from '../config/home.ts';
import type { Settings } from '../config/schema.ts';
import { hasPlace } from '../config/shown-region.ts';
import { layersOf } from '../controls/display/auto-layer.ts';
import { HOME_IS_OFF_MAP, homePixel } from '../region/home-pixel.ts';
import type { Region } from '../region/region.ts';
import { isExample } from '../region/region-file.ts';
import { type Look, lookOf } from '../render/look.ts';
import type { Surroundings } from '../weather/dependencies.ts';
import type { Weather } from '../weather/model/weather.ts';
import { Runner } from '../weather/runner.ts';
import type { WeatherStatus } from '../weather/status.ts';
import type { Fault } from './proven.ts';
import { type LoadedRegions, loadRegions, type RegionContext } from './regions.ts';

/** One region and its weather. */
export interface LiveMap {
  settings: Settings;
  region: Region;
  look: Look;
  /** Cheap enough to call for every frame. */
  weather(): Weather;
  weatherStatus(): WeatherStatus;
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
  /** Fetches the weather of all maps. Undefined when none can have any. */
  runner: Runner | undefined;
  /** Of the maps that are left out, or have no weather. */
  faults: Fault[];
  /** False while an example stands in for the user's own place. */
  hasPlace: boolean;
  /** What the user should hear about these settings, though they work. */
  notes: string[];
}

const NO_MAP = 'There is no map to show weather on. Mend its file, or choose another under Set up.';
const NO_PLAN = 'No weather is fetched until the settings are mended.';

type Services = RegionContext & Pick<Surroundings, 'clock' | 'connect' | 'compute'> & { env: Environment };

/**
 * A provider allows only so many calls a minute. A map that stands in during set-up leaves most of them for the user's
 * own, which would otherwise wait for its first weather. An example is mostly hidden by the page's address.
 */
function providerOf({ settings: { provider, region }, isConfigured }: Home): Settings['provider'] {
  if (isExample(region)) return { ...provider, maxPoints: 24, grids: false };
  return isConfigured ? provider : { ...provider, maxPoints: 160 };
}

/** `message` says why it can have none. */
function mapWithoutWeather(settings: Settings, region: Region, message: string): LiveMap {
  const weather: Weather = { state: 'waiting', forecast: null, updatedAt: null, problem: { kind: 'data', message } };
  const unused = { points: 0, refreshMinutes: 0, callsPerDay: 0, usedToday: 0, totalToday: 0 };
  const quota = { provider: settings.provider.kind, ...unused, limitPerDay: null, nextRefreshAt: null };
  const look = lookOf(settings.display, region);
  return { settings, region, look, weather: () => weather, weatherStatus: () => ({ quota, sources: [] }) };
}

function mapWithWeather(settings: Settings, region: Region, runner: Runner): LiveMap {
  const look = lookOf(settings.display, region);
  return { settings, region, look, weather: () => runner.weather(region), weatherStatus: () => runner.status(region) };
}

/** Refuses what cannot work, and starts nothing. It keeps the regions and the runner of `previous` where they still fit. */
export async function prepareSetup(home: Home, services: Services, previous?: LiveSetup): Promise<LiveSetup> {
  const { settings, cacheDir } = home;
  const { clock, log, connect, compute, proven, env } = services;
  const regions = await loadRegions(home, services, previous?.regions);
  const faults = [...regions.faults];
  const earlier = previous ? [previous.main, ...previous.maps].map(({ region }) => region) : [];
  const kept = (loaded: Region) => earlier.find((region) => isDeepStrictEqual(region, loaded)) ?? loaded;
  const shown = [...regions.byName.values()]
    .filter((region, index, all) => all.findIndex(({ gridId }) => gridId === region.gridId) === index)
    .map(kept);

  const asked = demandOf({ ...settings, provider: providerOf(home) }, shown, layersOf(settings.layers), env);
  const demand = { ...asked, demoWhenOffline: !home.isConfigured };
  let runner = isDeepStrictEqual(demand, previous?.runner?.demand) ? previous?.runner : undefined;
  try {
    if (shown.length > 0) runner ??= await Runner.open(demand, { cacheDir, clock, log, connect, compute });
  } catch (error) {
    // A plan that ran can cease to fit, as when a region is made again with more pixels.
    if (!isDeepStrictEqual(settings, proven?.settings)) throw error;
    faults.push({ subject: 'settings', message: `No weather is fetched. ${explain(error)}` });
  }

  const readable = shown.map((region) =>
    runner ? mapWithWeather(settings, region, runner) : mapWithoutWeather(settings, region, NO_PLAN),
  );
  const isBlank = !regions.byName.has(settings.region);
  const main = isBlank ? { ...mapWithoutWeather(settings, kept(regions.main), NO_MAP), isBlank } : readable[0]!;
  const maps = (readable.length > 0 ? readable : [main]) as LiveSetup['maps'];
  const { region, look } = main;
  const isHomeOffMap = !isBlank && look.home && !homePixel(region, look.home);
  const notes = isHomeOffMap ? [...home.notes, HOME_IS_OFF_MAP] : home.notes;
  return { settings, main, maps, regions, runner, faults, hasPlace: hasPlace(home), notes };
}
