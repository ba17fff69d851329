import { existsSync } from 'node:fs';
import { lstat, readFile, rm } from 'node:fs/promises';
import { dirname, join, parse, resolve } from 'node:path';
import { UserError } from '../base/errors.ts';
import { fileError } from '../base/files.ts';
import type { HomePaths } from '../base/home-paths.ts';
import { fold } from '../base/suggest.ts';
import { decodeText } from '../base/text-file.ts';
import { parseSettings } from '../config/parse.ts';
import { changeSettingsFile } from '../config/settings-file.ts';
import { type OnStep, type Precomputed, precomputeInSteps } from '../region/precompute.ts';
import { recipeOf } from '../region/recipe.ts';
import { regionPath, saveRegion } from '../region/region-file.ts';
import { describePlans } from '../weather/diagnose.ts';
import { parseScriptConfig, type ScriptConfig } from './script-config.ts';
import { settingsText } from './settings-text.ts';

/** The script redrew at this interval, and each redraw lit the panel again. */
const SCRIPT_REFRESH_SECONDS = 300;

const exists = (path: string) => lstat(path).then(Boolean, () => false);

const alreadyExists = (path: string) =>
  new UserError(
    `${path} already exists, and import overwrites nothing.`,
    'Move it away, or name another file with --config.',
  );

/** The script's folder is often copied from the Pi, so the end of a path is tried there too. */
function findShapeFile(written: string, configPath: string): string {
  const folder = dirname(resolve(configPath));
  const parts = written.split(/[\\/]/);
  const endings = parts.map((_, start) => join(folder, ...parts.slice(start)));
  const found = [resolve(folder, written), ...endings].find((path) => existsSync(path) || existsSync(`${path}.shp`));
  if (found) return found;
  throw new UserError(
    `${configPath} names the shape_file ${written}, which is not there.`,
    `Put the shapefile, with its .dbf and .shx, in ${folder}, or correct the path.`,
  );
}

async function freeRegionName(shapeFile: string, homeDir: string): Promise<string> {
  const stem = fold(parse(shapeFile).name).replaceAll(' ', '-').slice(0, 50) || 'imported';
  let name = stem;
  for (let count = 2; await exists(regionPath(name, homeDir)); count++) name = `${stem}-${count}`;
  return name;
}

function differences({ apiKey, turnOffDelay = 0 }: ScriptConfig): string[] {
  const notes =
    apiKey === undefined ? ['There is no api_key, so the weather comes from Open-Meteo, which needs none.'] : [];
  if (turnOffDelay === 0) return notes;
  const before = turnOffDelay < SCRIPT_REFRESH_SECONDS ? 'lit it again at each refresh' : 'kept it lit by refreshing';
  return [
    ...notes,
    `The panel goes dark ${turnOffDelay} seconds after the last press, where the script ${before}. Set turnOffDelay to 0 to keep it lit.`,
  ];
}

/** Writes the settings and region that match a config.txt of rpi-led-weather: both, or else neither. */
export async function importScript(
  configPath: string,
  { dir, settingsPath }: HomePaths,
  onStep?: OnStep,
): Promise<Precomputed> {
  const bytes = await readFile(configPath).catch((error) => Promise.reject(fileError('read', configPath, error)));
  const config = parseScriptConfig(await decodeText(bytes), configPath);
  if (await exists(settingsPath)) throw alreadyExists(settingsPath);
  const boundary = findShapeFile(config.shapeFile, configPath);
  const name = await freeRegionName(boundary, dir);
  const request = { name, width: config.rows, height: config.cols, boundary, bbox: config.box };
  const { region, notes } = await precomputeInSteps(request, onStep);
  const text = settingsText(config, name);
  const settings = await parseSettings(text, `The settings made from ${configPath}`, {});
  const plan = describePlans({ settings, maps: [region], shown: [] });

  const path = await saveRegion(region, dir, recipeOf(request, dir));
  await changeSettingsFile(settingsPath, async (present) => {
    if (present !== null) throw alreadyExists(settingsPath);
    // It holds the key.
    return { text, isSecret: true };
  }).catch(async (error) => {
    await rm(path, { force: true });
    throw error;
  });
  const saved = `Saved ${settingsPath} and ${path}. Start the map with: weathergrid run`;
  return { region, notes: [...notes, ...differences(config), plan, saved] };
}
