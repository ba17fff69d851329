import { basename } from 'node:path';
import type { Command } from 'commander';
import { quoted, UserError } from '../../base/errors.ts';
import { homePaths } from '../../base/home-paths.ts';
import { printable } from '../../base/log.ts';
import { SURFACE } from '../../region/landmarks/landmarks.ts';
import { maskPicture } from '../../region/mask-picture.ts';
import { type PrecomputeRequest, precomputeInSteps } from '../../region/precompute.ts';
import { readRecipe, recipeOf } from '../../region/recipe.ts';
import { countLit, type Region } from '../../region/region.ts';
import { saveRegion, storedHeights } from '../../region/region-file.ts';
import { maskRows } from '../../region/region-format.ts';
import { parseSize } from '../../region/typed-values.ts';
import { type AreaOptions, addAreaOptions, namesArea, typedRecipe } from '../area-options.ts';
import { commandContext, configOption } from '../context.ts';
import { withProgress } from '../progress.ts';

interface Options extends AreaOptions {
  size: string;
  heights?: boolean;
  json?: boolean;
  dryRun?: boolean;
}

/** With no town, place, boundary or box, a region that exists is made again from its own. */
async function requestOf(name: string, options: Options, homeDir: string): Promise<PrecomputeRequest> {
  const typed = typedRecipe(options);
  const earlier = namesArea(typed) ? undefined : await readRecipe(name, homeDir);
  return { name, ...parseSize(options.size), ...earlier, ...typed };
}

function printResult(region: Region, notes: string[], asJson: boolean): void {
  const { name, title, width, height } = region;
  // Every pixel of a map around a place is lit, so its mask says nothing.
  const surface = region.home && region.landmarks?.surface;
  if (asJson) {
    console.log(JSON.stringify({ name, width, height, mask: maskRows(region), surface }));
  } else {
    const isLand = (cell: string) => Number(cell === SURFACE.land || cell === SURFACE.coast);
    const drawn = surface ? Uint8Array.from(surface.join(''), isLand) : region.lit;
    const remark = surface ? '; water and borders are drawn blank here' : '';
    console.log(maskPicture({ width, height, lit: drawn }, process.stdout.columns || undefined));
    console.log(printable(`${title}: ${countLit(region)} of ${width}x${height} pixels are lit${remark}.`));
  }
  for (const note of notes) (asJson ? console.error : console.log)(printable(note));
}

async function run(name: string, options: Options, command: Command): Promise<void> {
  if (command.args.length > 1) {
    throw new UserError(
      `precompute takes one name, but was given ${command.args.map(quoted).join(', ')}.`,
      'Put quotes around a value that has spaces, such as --place "New York" or --around "51.5, -0.1".',
    );
  }
  const { dir, settingsPath } = homePaths(configOption(command));
  const request = await requestOf(name, options, dir);
  const { region, notes } = await withProgress(({ show }) => precomputeInSteps(request, show));
  if (options.dryRun) return printResult(region, notes, Boolean(options.json));

  // Only heights need the settings, and a fault in them is found before anything is written.
  const context = options.heights ? await commandContext(command) : undefined;
  region.elevation = (await storedHeights(region, dir)) ?? region.elevation;
  const recipe = recipeOf(request, dir);
  const path = await saveRegion(region, dir, recipe);
  const saved = `Saved ${path}. To show it, put "region: ${name}" in ${basename(settingsPath)}.`;
  printResult(region, options.json ? notes : [...notes, saved], Boolean(options.json));
  if (!context) return;

  const { addHeights } = await import('../add-heights.ts');
  await saveRegion(await addHeights(region, context.home, context.log), dir, recipe);
}

export default function define(command: Command): void {
  command
    .argument('<name>', 'what to call the region; it is saved as regions/NAME.json')
    .allowExcessArguments()
    .requiredOption('--size <WxH>', 'the picture in pixels, as the viewer sees it, such as 64x32');
  addAreaOptions(command)
    .option('--heights', 'fetch the height of each pixel, for truer temperatures in hills')
    .option('--dry-run', 'show the result, and write nothing')
    .option('--json', 'print only {name, width, height, mask}, and with --around its surface')
    .action(run);
}
