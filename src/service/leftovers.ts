import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isAbandonedWrite } from '../base/files.ts';

/** Removes the temporary files of writes that a kill or a power cut interrupted, so that they do not pile up. */
export async function removeLeftovers(folders: string[]): Promise<void> {
  for (const folder of folders) {
    for (const name of await readdir(folder).catch(() => [])) {
      if (isAbandonedWrite(name)) await rm(join(folder, name)).catch(() => {});
    }
  }
}
