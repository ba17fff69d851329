import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { UserError } from '../base/errors.ts';
import { fileError } from '../base/files.ts';
import { ok, type Verdict, warn } from '../base/finding.ts';
import type { HomePaths } from '../base/home-paths.ts';

/** Really writes, since only that shows a full disk. A folder that is yet to be made is tried in its parent. */
async function tryWriting(folder: string): Promise<void> {
  let existing = folder;
  while (!existsSync(existing)) existing = dirname(existing);
  const probe = join(existing, `.doctor-${randomUUID()}`);
  try {
    await writeFile(probe, Buffer.alloc(4096), { flag: 'wx' });
  } catch (error) {
    throw fileError('write', folder, error);
  } finally {
    await rm(probe).catch(() => {});
  }
}

export async function checkWriteAccess({ dir, cacheDir }: HomePaths, siteDir: string | undefined): Promise<Verdict> {
  await tryWriting(cacheDir);
  if (siteDir !== undefined) await tryWriting(resolve(dir, siteDir));
  return tryWriting(dir).then(
    () => ok(`The home${siteDir === undefined ? ' and the cache' : ', the cache and the site'} can be written.`),
    (error: UserError) => warn(`${error.message} The map works, but the web page cannot save settings.`, error.remedy),
  );
}
