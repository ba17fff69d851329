import { join } from 'node:path';
import { removeAbandonedWrites } from '../base/files.ts';
import { onFirstUse } from '../base/on-first-use.ts';
import type { MapController } from '../controls/controller.ts';
import type { SettingsEditor } from '../controls/editor.ts';
import { startWatchdog } from '../system/systemd.ts';
import type { Stoppable } from './features.ts';
import { claimHome } from './lock.ts';
import type { ServiceOptions } from './options.ts';
import { Parts } from './parts.ts';
import { SettingsKeeper } from './settings-keeper.ts';
import { watchSettings } from './settings-watcher.ts';

export interface Service {
  controller: MapController;
  /** Loaded by its first use. */
  editor(): Promise<SettingsEditor>;
  /** Blanks the outputs and ends every part, also past one that fails. Says whether all ended cleanly. */
  stop(): Promise<boolean>;
}

/** Starts the map and all that the settings attach to it, and keeps them in step with the settings file. */
export async function startService(options: ServiceOptions): Promise<Service> {
  const { home, env, clock, log } = options;
  const lock = await claimHome(home.dir);
  const editor = onFirstUse(async (): Promise<SettingsEditor> => {
    const { createEditor } = await import('./editor.ts');
    // The page opens a moment before the start is over.
    await starting;
    return createEditor(keeper, home, env);
  });
  const parts = new Parts(options, editor);
  const keeper = new SettingsKeeper(options, parts);
  const starting = keeper.start();
  const watchers: Stoppable[] = [];

  async function stop(): Promise<boolean> {
    await keeper.stop();
    for (const watcher of watchers.splice(0)) watcher.stop();
    return parts.stop().finally(lock.stop);
  }

  try {
    await starting;
    watchers.push(
      startWatchdog({ env, clock, log }),
      watchSettings(home.settingsPath, clock, () => keeper.reload()),
    );
    await removeAbandonedWrites([home.dir, home.cacheDir, join(home.dir, 'regions')]);
    return { controller: parts.controller!, editor, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
