import { mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { codeOf } from '../../base/errors.ts';
import { readIfPresent, writeAtomically } from '../../base/files.ts';

/** The files of the cache folder, by name. */
export interface Store {
  pathOf(name: string): string;
  read(name: string): Promise<string | null>;
  write(name: string, text: string): Promise<void>;
  remove(name: string): Promise<void>;
  /** Names, the most recently written first. */
  list(): Promise<string[]>;
  /** Runs `action` while no other process does so for the same name. */
  locked<T>(name: string, action: () => Promise<T>): Promise<T>;
}

const LOCK_POLL = 20;
/** A lock is held for one small read and write. One that outlasts this many looks belongs to a process that was killed. */
const LOCK_LOOKS = 75;

/** Takes the lock, or goes on without it where it cannot be made: nothing can be written there either. */
async function lock(dir: string, path: string): Promise<void> {
  await mkdir(dir, { recursive: true }).catch(() => {});
  let holder: string | undefined;
  for (let looks = 0; looks < LOCK_LOOKS; looks++) {
    const fault = await writeFile(path, '', { flag: 'wx' }).catch(codeOf);
    if (fault !== 'EEXIST') return;
    const seen = await stat(path).then(({ ino, ctimeMs }) => `${ino} ${ctimeMs}`, codeOf);
    if (seen !== holder) [holder, looks] = [seen, 0];
    await delay(LOCK_POLL);
  }
}

function folderStore(dir: string): Store {
  const pathOf = (name: string) => join(dir, name);
  const remove = (name: string) => rm(pathOf(name), { force: true }).catch(() => {});
  return {
    pathOf,
    remove,
    read: async (name) => (await readIfPresent(pathOf(name)))?.toString() ?? null,
    // Every file here can be damaged without harm, so the SD card is spared the forced writes.
    write: (name, text) => writeAtomically(pathOf(name), text, { durable: false }),
    async list() {
      const names = await readdir(dir).catch(() => []);
      const dated = names.map(async (name) => ({
        name,
        time: (await stat(pathOf(name)).catch(() => null))?.mtimeMs ?? 0,
      }));
      return (await Promise.all(dated)).sort((a, b) => b.time - a.time).map(({ name }) => name);
    },
    async locked(name, action) {
      await lock(dir, pathOf(`.${name}.lock`));
      return action().finally(() => remove(`.${name}.lock`));
    },
  };
}

function memoryStore(): Store {
  const files = new Map<string, string>();
  return {
    pathOf: (name) => name,
    read: async (name) => files.get(name) ?? null,
    async write(name, text) {
      files.delete(name);
      files.set(name, text);
    },
    remove: async (name) => void files.delete(name),
    list: async () => [...files.keys()].reverse(),
    locked: (_, action) => action(),
  };
}

/** The files in `dir`; without one, files that last as long as the store. */
export function openStore(dir?: string): Store {
  return dir === undefined ? memoryStore() : folderStore(dir);
}
