import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { writerOf } from '../base/files.ts';
import { isRunning } from '../base/processes.ts';

/** Removes the temporary files of writes that a kill or a power cut interrupted, so that they do not pile up. */
export async function removeLeftovers(folders: string[]): Promise<void> {
  for (const folder of folders) {
    for (const name of await readdir(folder).catch(() => [])) {
      const writer = writerOf(name);
      if (writer !== undefined && !isRunning(writer)) await rm(join(folder, name)).catch(() => {});
    }
  }
}
