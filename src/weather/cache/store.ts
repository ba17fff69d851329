import { mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gunzipSync, gzip } from 'node:zlib';
import { codeOf, explain, UserError } from '../../base/errors.ts';
import { readIfPresent, writeAtomically } from '../../base/files.ts';
import { NewerFormatError, refuseNewerFormat } from '../../base/format-version.ts';
import { property, tryJson } from '../../base/json.ts';
import type { Log } from '../../base/log.ts';

/** The files of the cache folder, by name. */
export interface Store {
  pathOf(name: string): string;
  read(name: string): Promise<string | null>;
  write(name: string, text: string): Promise<void>;
  remove(name: string): Promise<void>;
  /** Changes whenever the file is written, by any process; null when there is no such file. */
  stamp(name: string): Promise<string | null>;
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
    if (seen !== holder) looks = 0;
    holder = seen;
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
    stamp: (name) =>
      stat(pathOf(name)).then(
        ({ ino, mtimeMs, size }) => `${ino} ${mtimeMs} ${size}`,
        () => null,
      ),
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
    stamp: async (name) => files.get(name) ?? null,
    list: async () => [...files.keys()].reverse(),
    locked: (_, action) => action(),
  };
}

/** The files in `dir`; without one, files that last as long as the store. */
export function openStore(dir?: string): Store {
  return dir === undefined ? memoryStore() : folderStore(dir);
}

/** A short stand-in for any text, fit for a file name (FNV-1a). */
export function keyOf(...parts: string[]): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(parts.join('\n'))) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16).padStart(16, '0');
}

export type Document = ReturnType<typeof openDocument>;

/** One versioned JSON file of the cache. Its faults are logged and never thrown: the map runs on without it. */
export function openDocument(store: Store, name: string, log: Log) {
  const path = store.pathOf(name);
  const writeTopic = `writing ${path}`;
  let isNewer = false;
  return {
    /** `parse` throws for content that is damaged. */
    async read<T extends object>(version: number, parse: (json: unknown) => T): Promise<T | 'missing' | 'unreadable'> {
      isNewer = false;
      try {
        const text = await store.read(name);
        if (text === null) return 'missing';
        const json: unknown = JSON.parse(text);
        refuseNewerFormat(path, property(json, 'version'), version);
        const content = parse(json);
        log.recovered(path);
        return content;
      } catch (error) {
        isNewer = error instanceof NewerFormatError;
        log.problem(path, error instanceof UserError ? explain(error) : `${path} is damaged, and will be rebuilt.`);
        return 'unreadable';
      }
    },
    /** Gives the number of bytes written. A file that `read` found to be from a newer release is left alone. */
    async write(json: object): Promise<number> {
      if (isNewer) return 0;
      const text = JSON.stringify(json);
      try {
        await store.write(name, text);
        log.recovered(writeTopic, `${path} can be written again.`);
        return text.length;
      } catch (error) {
        log.problem(writeTopic, `${explain(error)} Until then, a restart forgets what it holds.`);
        return 0;
      }
    },
    locked: <T>(action: () => Promise<T>) => store.locked(name, action),
  };
}

/** A file from a newer release is left alone. */
export async function removeUnlessNewer(store: Store, name: string, version: number): Promise<void> {
  const found = property(tryJson((await store.read(name).catch(() => null)) ?? ''), 'version');
  if (!(typeof found === 'number' && found > version)) await store.remove(name);
}

/** Removes all but the latest `keep` files of one kind, which other grids and servers have left behind. */
export async function prune(store: Store, kind: string, version: number, keep: number): Promise<void> {
  const names = await store.list();
  const ofKind = new RegExp(`^${kind}-[0-9a-f]{16}(-\\d)?\\.json$`);
  for (const name of names.filter((each) => ofKind.test(each)).slice(keep))
    await removeUnlessNewer(store, name, version);
}

/** Little-endian 32-bit floats as gzip in base64. The checksum in gzip shows up a damaged card. */
export async function packFloats(values: Float32Array): Promise<string> {
  return (await promisify(gzip)(values)).toString('base64');
}

/** Throws unless `text` holds exactly `length` floats. */
export function unpackFloats(text: string, length: number): Float32Array {
  const size = length * Float32Array.BYTES_PER_ELEMENT;
  const bytes = gunzipSync(Buffer.from(text, 'base64'), { maxOutputLength: Math.max(size, 1) });
  if (bytes.length !== size) throw new RangeError(`Expected ${size} bytes, but found ${bytes.length}.`);
  const values = new Float32Array(length);
  new Uint8Array(values.buffer).set(bytes);
  return values;
}
