import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';
import { type HomePaths, homePaths } from '../base/home-paths.ts';
import { readTextIfPresent } from '../base/text-file.ts';
import type { SettingsAndNotes } from './parse.ts';

/** The folder that holds the settings, `regions/` and `cache/`. */
export interface Home extends HomePaths, SettingsAndNotes {
  /** What the file held; null when there is none. */
  settingsText: string | null;
  /** False when there is no settings file. */
  isConfigured: boolean;
}

/** Showing the default map instead of the user's own would look as if their settings were wrong. */
function refuseMisnamedSettings({ dir }: HomePaths): void {
  const misnamed = ['weathergrid.yml', 'weathergrid.yaml.txt'].find((name) => existsSync(join(dir, name)));
  if (!misnamed) return;
  throw new UserError(`The settings in ${misnamed} would be ignored.`, 'Rename the file to weathergrid.yaml.');
}

/** Reads the settings. The default file may be missing; one that the user named may not. */
export async function openHome(configFile: string | undefined, env: Environment): Promise<Home> {
  const paths = homePaths(configFile);
  const text = await readTextIfPresent(paths.settingsPath);
  if (text === null && configFile !== undefined) {
    throw new UserError(`There is no settings file at ${paths.settingsPath}.`, 'Check the path after --config.');
  }
  if (text === null) refuseMisnamedSettings(paths);
  // Loaded here, so that a command that needs only the paths does not wait for the schema.
  const { readSettings } = await import('./parse.ts');
  const { settings, notes } = await readSettings(text ?? '', paths.settingsPath, env);
  return { ...paths, settings, notes, settingsText: text, isConfigured: text !== null };
}
