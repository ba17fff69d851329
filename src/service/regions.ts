import { isDeepStrictEqual } from 'node:util';
import { explain } from '../base/errors.ts';
import type { Log } from '../base/log.ts';
import { fold } from '../base/suggest.ts';
import type { Home } from '../config/home.ts';
import type { LastGood } from '../config/last-good.ts';
import type { Settings } from '../config/schema.ts';
import { loadShownRegion } from '../config/shown-region.ts';
import { refuseMisfit, sizeThatFits } from '../outputs/check-output.ts';
import { Misfit } from '../outputs/misfit.ts';
import { isSameSize, type Size } from '../region/panel-size.ts';
import type { Position, Region } from '../region/region.ts';
import { gridIdOf } from '../region/region-format.ts';
import type { Fault, Proven } from './proven.ts';

export interface RegionContext {
  log: Log;
  signal?: AbortSignal;
  proven: Proven | undefined;
  /** Hears the name of each copy that is made of a region, to give it the size of the main one. */
  onNewRegion?(name: string): void;
}

export interface LoadedRegions {
  /** Those that can be shown, by their names in the settings. The main one is first, and all have one size. */
  byName: Map<string, Region>;
  /** The region of `region`, or a blank one of its size while it cannot be read. */
  main: Region;
  faults: Fault[];
}

export const regionNamesIn = ({ region, rotateRegions }: Settings) => [region, ...(rotateRegions?.regions ?? [])];

export function middleOf({ width, height, lat, lon }: Region): Position {
  const pixel = (height >> 1) * width + (width >> 1);
  return { lat: lat[pixel]!, lon: lon[pixel]! };
}

/** What the next start must know of the regions, should it be unable to read them. */
export function regionsToRemember(
  { byName, main }: LoadedRegions,
  settings: Settings,
  earlier: LastGood | undefined,
): Omit<LastGood, 'text'> {
  // The map of a place, and a copy at another size, are saved under names of their own.
  const isSaved = (name: string) => fold(byName.get(name)?.name ?? '') === fold(name);
  return {
    mainMap: { width: main.width, height: main.height, ...middleOf(main) },
    savedRegions: regionNamesIn(settings).filter((name) => isSaved(name) || earlier?.savedRegions.includes(name)),
  };
}

/** Gives the LEDs, the page and the controls a map to work with. It never has weather. */
async function blankRegion({ settings, dir }: Home, { mainMap }: Proven): Promise<Region> {
  const { width, height } = await sizeThatFits(settings.outputs ?? [], mainMap, dir).catch(() => mainMap);
  const count = width * height;
  const pixels = {
    width,
    height,
    lat: new Float64Array(count).fill(mainMap.lat),
    lon: new Float64Array(count).fill(mainMap.lon),
    lit: new Uint8Array(count).fill(1),
  };
  const elevation = new Float32Array(count).fill(Number.NaN);
  return { name: settings.region, title: settings.region, ...pixels, elevation, gridId: gridIdOf(pixels) };
}

async function loadAtSize(home: Home, name: string, size: Size | undefined, context: RegionContext): Promise<Region> {
  const { log, signal, proven } = context;
  // A lost file must be missed: a place of the same name may be quite another map.
  const region = await loadShownRegion(home, log, name, { mustBeSaved: proven?.savedRegions.includes(name) });
  if (!size) await refuseMisfit(home.settings.outputs ?? [], region, home.dir);
  if (!size || isSameSize(region, size)) return region;
  const { resizeRegion } = await import('../region/saved-regions.ts');
  const copy = await resizeRegion(region.name, size, { homeDir: home.dir, signal });
  if (copy.isNew) context.onNewRegion?.(copy.name);
  return loadShownRegion(home, log, copy.name);
}

/**
 * Loads the regions that the settings name. One that cannot be shown is refused if it is new in the settings.
 * Otherwise it is left out, or stays as it was in `previous`.
 */
export async function loadRegions(
  home: Home,
  context: RegionContext,
  previous: LoadedRegions | undefined,
): Promise<LoadedRegions> {
  const { proven } = context;
  const { settings } = home;
  const byName = new Map<string, Region>();
  const faults: Fault[] = [];

  /** Without a size, it is the main region, which gives the others theirs. */
  async function load(name: string, size?: Size): Promise<void> {
    try {
      byName.set(name, await loadAtSize(home, name, size, context));
    } catch (error) {
      const hasRun = proven && (size ? regionNamesIn(proven.settings).includes(name) : proven.settings.region === name);
      // It is new LEDs that are at fault when they refuse a map that ran.
      const blamesLeds = error instanceof Misfit && !isDeepStrictEqual(settings.outputs, proven?.settings.outputs);
      if (!hasRun || blamesLeds) throw error;
      const earlier = previous?.byName.get(name);
      const stays = earlier && isSameSize(earlier, size ?? earlier);
      if (stays) byName.set(name, earlier);
      const outcome = stays ? 'shows as it was until the next start' : 'is not shown';
      faults.push({ subject: 'map', message: `The map "${name}" ${outcome}. ${explain(error)}` });
    }
  }

  await load(settings.region);
  const main = byName.get(settings.region) ?? (await blankRegion(home, proven!));
  for (const name of new Set(regionNamesIn(settings))) if (name !== settings.region) await load(name, main);
  return { byName, main, faults };
}
