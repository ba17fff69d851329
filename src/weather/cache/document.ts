import { explain, UserError } from '../../base/errors.ts';
import { NewerFormatError, refuseNewerFormat } from '../../base/format-version.ts';
import type { Log } from '../../base/log.ts';
import { property, tryJson } from '../json.ts';
import type { Store } from './store.ts';

/** One versioned JSON file of the cache. Its faults are logged and never thrown: the map runs on without it. */
export interface Document {
  /** `parse` throws for content that is damaged. */
  read<T extends object>(
    version: number,
    parse: (json: unknown) => T | Promise<T>,
  ): Promise<T | 'missing' | 'unreadable'>;
  /** Gives the number of bytes written. A file that `read` found to be from a newer release is left alone. */
  write(json: object): Promise<number>;
  locked<T>(action: () => Promise<T>): Promise<T>;
}

/** A short stand-in for any text, fit for a file name (FNV-1a). */
export function keyOf(...parts: string[]): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(parts.join('\n'))) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16).padStart(16, '0');
}

export function openDocument(store: Store, name: string, log: Log): Document {
  const path = store.pathOf(name);
  const writeTopic = `writing ${path}`;
  let isNewer = false;
  return {
    async read(version, parse) {
      isNewer = false;
      try {
        const text = await store.read(name);
        if (text === null) return 'missing';
        const json: unknown = JSON.parse(text);
        refuseNewerFormat(path, property(json, 'version'), version);
        return await parse(json);
      } catch (error) {
        isNewer = error instanceof NewerFormatError;
        log.problem(path, error instanceof UserError ? explain(error) : `${path} is damaged, and will be rebuilt.`);
        return 'unreadable';
      }
    },
    async write(json) {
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
    locked: (action) => store.locked(name, action),
  };
}

/** Removes all but the latest `keep` files of one kind, which other grids and servers have left behind. */
export async function prune(store: Store, kind: string, version: number, keep: number): Promise<void> {
  const names = await store.list();
  const ofKind = new RegExp(`^${kind}-[0-9a-f]{16}(-\\d)?\\.json$`);
  for (const name of names.filter((each) => ofKind.test(each)).slice(keep)) {
    const found = property(tryJson((await store.read(name).catch(() => null)) ?? ''), 'version');
    if (!(typeof found === 'number' && found > version)) await store.remove(name);
  }
}
