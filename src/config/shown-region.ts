import { messageOf } from '../base/errors.ts';
import type { Log } from '../base/log.ts';
import { SIZE_WITHOUT_LEDS } from '../region/panel-size.ts';
import type { Region } from '../region/region.ts';
import { isExample, loadRegion, UnknownRegion } from '../region/region-file.ts';
import type { Home } from './home.ts';

type RegionSource = Pick<Home, 'settings' | 'dir'>;

export const hasPlace = ({ isConfigured, settings }: Pick<Home, 'isConfigured' | 'settings'>) =>
  isConfigured && !isExample(settings.region);

/** The saved region of this name; or else the map of the place of this name, made at the size of the LEDs. */
export async function loadNamedRegion({ settings, dir }: RegionSource, name = settings.region): Promise<Region> {
  try {
    return await loadRegion(name, dir);
  } catch (error) {
    if (!(error instanceof UnknownRegion)) throw error;
    const { sizeThatFits } = await import('../outputs/check-output.ts');
    const { regionOfPlace } = await import('../region/saved-regions.ts');
    const least = await sizeThatFits(settings.outputs ?? [], { width: 1, height: 1 }, dir);
    const made = await regionOfPlace(name, least.width * least.height > 1 ? least : SIZE_WITHOUT_LEDS, dir);
    if (!made) throw error;
    return loadRegion(made, dir);
  }
}

/** A region as the settings show it: with landmarks, if they want them. Weather matters more, so it opens without. */
export async function loadShownRegion(
  home: Home,
  log: Log,
  name = home.settings.region,
  { mustBeSaved = false } = {},
): Promise<Region> {
  const region = await (mustBeSaved ? loadRegion(name, home.dir) : loadNamedRegion(home, name));
  if (region.landmarks || !(home.settings.display.landmarks ?? region.home)) return region;
  const { withLandmarks } = await import('../region/landmarks/with-landmarks.ts');
  return withLandmarks(region, home.cacheDir).catch((error) => {
    log.warn(`The map has no landmarks. ${messageOf(error)} Run precompute again to store them with the region.`);
    return region;
  });
}
