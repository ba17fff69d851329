import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { systemClock } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import { type Log, printable } from '../../base/log.ts';
import type { Home } from '../../config/home.ts';
import { loadShownRegion } from '../../config/shown-region.ts';
import { layersOf } from '../../controls/display/auto-layer.ts';
import type { Region } from '../../region/region.ts';
import { parseSize } from '../../region/typed-values.ts';
import { lookOf } from '../../render/look.ts';
import { publishesRadar } from '../../weather/settings.ts';
import { SITE_URL_REMEDY, siteUrl } from '../../web/settings.ts';
import { buildSiteFiles, PAGE_FILE } from '../../web/site/site-files.ts';
import { replaceSiteFiles } from '../../web/site/site-folder.ts';
import { type AreaOptions, addAreaOptions, namesArea, typedRecipe } from '../area-options.ts';
import { commandContext } from '../context.ts';
import { withProgress } from '../progress.ts';
import { everyOption, weatherForCommand } from '../weather-for-command.ts';

interface Options extends AreaOptions {
  size?: string;
  every?: string;
  url?: string;
}

function typedUrl(text: string): string {
  const url = siteUrl.safeParse(text);
  if (!url.success) throw new UserError('--url is not an address that a site can have.', `Use ${SITE_URL_REMEDY}`);
  return url.data;
}

/** An area that is named here is made afresh and not saved, so that a site needs no other step. */
async function regionToExport(options: Options, home: Home, log: Log): Promise<Region> {
  const recipe = typedRecipe(options);
  if (!namesArea(recipe)) {
    if (Object.keys(recipe).length === 0 && !options.size) return loadShownRegion(home, log);
    throw new UserError(
      'These options make a new map, but no area is named.',
      'Add --around, --place, --boundary or --bbox. Or leave them out, for the region in the settings.',
    );
  }
  const { precomputeInSteps } = await import('../../region/precompute.ts');
  const { precomputeForScreen } = await import('../../region/screen-region.ts');
  const request = { name: 'map', ...recipe };
  const { region, notes } = await withProgress(({ show }) =>
    options.size
      ? precomputeInSteps({ ...request, ...parseSize(options.size) }, show)
      : precomputeForScreen(request, show),
  );
  for (const note of notes) log.info(note);
  return region;
}

export default function define(command: Command): void {
  command.argument('<dir>', 'the folder to write to; files that are not ours stay as they are');
  addAreaOptions(command)
    .option('--size <WxH>', 'the pixels of such an area (default: what suits a screen)')
    .option('--url <address>', 'where the site will be published, for link previews (default: site.url)')
    .addOption(everyOption());
  command.action(async (dir: string, options: Options) => {
    const { every } = options;
    const { home, log } = await commandContext(command);
    const { settings } = home;
    const url = options.url === undefined ? settings.site?.url : typedUrl(options.url);
    const layers = layersOf(settings.layers);
    const region = await regionToExport(options, home, log);
    // Only a server's index tells which service it is, so it is asked whenever the answer could matter.
    const mayBePublished = typeof settings.radar === 'object' && settings.radar.url !== undefined;
    const radar = publishesRadar(settings, { mayBePublished }) ? 'site' : undefined;
    const { forecast } = await weatherForCommand(home, region, log, { layers, every, radar });
    const content = { region, look: lookOf(settings.display, region), layers, now: systemClock.now() };
    await withProgress(async ({ show }) => {
      const onLayer = (done: number) => show('Drawing the layers', done, layers.length);
      const files = await buildSiteFiles({ ...content, url, forecast: forecast! }, onLayer);
      show('Writing the site');
      await replaceSiteFiles(resolve(dir), files);
    });
    if (home.isConfigured && resolve(dir) === home.dir) {
      log.warn(`This folder also holds ${home.settingsPath}. Keep that and cache/ off the web.`);
    }
    console.log(printable(`Wrote the site. Open ${join(dir, PAGE_FILE)}, or copy the folder to any web host.`));
  });
}
