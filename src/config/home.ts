import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';
import { type HomePaths, homePaths } from '../base/home-paths.ts';
import { readLastGood, refuseAccident } from './last-good.ts';
import type { SettingsAndNotes } from './parse.ts';
import { readSettingsFile } from './settings-file.ts';

/** The folder that holds the settings, `regions/` and `cache/`. */
export interface Home extends HomePaths, SettingsAndNotes {
  /** The text that the settings were read from; null when there is no file. */
  settingsText: string | null;
  /** False when there is no settings file. */
  isConfigured: boolean;
  /** Why the file cannot be used. When this is set, the settings are the last good ones. */
  fileFault?: unknown;
}

/** Showing the default map instead of the user's own would look as if their settings were wrong. */
function refuseMisnamedSettings({ dir }: HomePaths): void {
  const misnamed = ['weathergrid.yml', 'weathergrid.yaml.txt'].find((name) => existsSync(join(dir, name)));
  if (!misnamed) return;
  throw new UserError(`The settings in ${misnamed} would be ignored.`, 'Rename the file to weathergrid.yaml.');
}

async function homeOf(paths: HomePaths, text: string | null, env: Environment): Promise<Home> {
  // Loaded here, so that a command that needs only the paths does not wait for the schema.
  const { readSettings } = await import('./parse.ts');
  const { settings, notes } = await readSettings(text ?? '', paths.settingsPath, env);
  return { ...paths, settings, notes, settingsText: text, isConfigured: text !== null };
}

/** Reads the settings. The default file may be missing; one that the user named may not. */
export async function openHome(configFile: string | undefined, env: Environment): Promise<Home> {
  const paths = homePaths(configFile);
  const text = await readSettingsFile(paths.settingsPath);
  if (text === null && configFile !== undefined) {
    throw new UserError(`There is no settings file at ${paths.settingsPath}.`, 'Check the path after --config.');
  }
  if (text === null) refuseMisnamedSettings(paths);
  return homeOf(paths, text, env);
}

/** The home with the last settings that really ran, if there are any and they are still valid. */
export async function openLastGoodHome(paths: HomePaths, env: Environment): Promise<Home | undefined> {
  const good = await readLastGood(paths);
  return good && homeOf(paths, good.text, env).catch(() => undefined);
}

/** As `openHome`, but a file that cannot be read gives way to the last good settings. Without those, it throws. */
export async function openHomeToRun(configFile: string | undefined, env: Environment): Promise<Home> {
  const paths = homePaths(configFile);
  try {
    const home = await openHome(configFile, env);
    refuseAccident(paths, home.settingsText, (await readLastGood(paths))?.text);
    return home;
  } catch (fileFault) {
    const home = await openLastGoodHome(paths, env);
    if (!home) throw fileFault;
    return { ...home, fileFault };
  }
}
