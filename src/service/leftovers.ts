import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../base/errors.ts';
import { writerOf } from '../base/files.ts';

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Removes the temporary files of writes that a kill or a power cut interrupted, so that they do not pile up. */
export async function removeLeftovers(folders: string[]): Promise<void> {
  for (const folder of folders) {
    for (const name of await readdir(folder).catch(() => [])) {
      const writer = writerOf(name);
      if (writer !== undefined && !isRunning(writer)) await rm(join(folder, name)).catch(() => {});
    }
  }
}
