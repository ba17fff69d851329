import { dirname, join, resolve } from 'node:path';

export interface HomePaths {
  /** Relative paths in the settings start here. */
  dir: string;
  settingsPath: string;
  cacheDir: string;
}

export function homePaths(configFile = 'weathergrid.yaml'): HomePaths {
  const settingsPath = resolve(configFile);
  const dir = dirname(settingsPath);
  return { dir, settingsPath, cacheDir: join(dir, 'cache') };
}
