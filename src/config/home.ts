import { dirname, join, resolve } from 'node:path';
import { UserError } from '../base/errors.ts';
import { readIfPresent } from '../base/files.ts';
import { decodeText } from '../base/text-file.ts';
import { type Environment, parseSettings } from './parse.ts';
import type { Settings } from './schema.ts';

export interface HomePaths {
  /** Relative paths in the settings start here. */
  dir: string;
  settingsPath: string;
  cacheDir: string;
}

/** The folder that holds the settings, `regions/` and `cache/`. */
export interface Home extends HomePaths {
  settings: Settings;
  /** False when there is no settings file. */
  isConfigured: boolean;
}

export function homePaths(configFile = 'weathergrid.yaml'): HomePaths {
  const settingsPath = resolve(configFile);
  const dir = dirname(settingsPath);
  return { dir, settingsPath, cacheDir: join(dir, 'cache') };
}

/** Reads the settings. The default file may be missing; one that the user named may not. */
export async function openHome(configFile: string | undefined, env: Environment): Promise<Home> {
  const paths = homePaths(configFile);
  const bytes = await readIfPresent(paths.settingsPath);
  if (!bytes && configFile !== undefined) {
    throw new UserError(`There is no settings file at ${paths.settingsPath}.`, 'Check the path after --config.');
  }
  const settings = await parseSettings(bytes ? await decodeText(bytes) : '', paths.settingsPath, env);
  return { ...paths, settings, isConfigured: bytes !== null };
}
