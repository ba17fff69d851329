import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { UserError } from '../base/errors.ts';
import { fileError, readIfPresent } from '../base/files.ts';
import type { Home, HomePaths } from '../config/home.ts';
import { planUnit, UNIT_NAME, unitText, userOfUnit } from '../system/unit-file.ts';
import { ok, skip, type Verdict, warn } from './finding.ts';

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

/** An installed unit goes stale when Node or weathergrid moves, or when a hub75 panel is added or removed. */
export async function checkService(home: Home, unitFolder: string): Promise<Verdict> {
  const text = (await readIfPresent(join(unitFolder, UNIT_NAME)))?.toString();
  const user = text && userOfUnit(text);
  if (!text || !user) return skip('Not installed. To start the map at boot: sudo weathergrid install-service');
  const plan = planUnit(home, user);
  if (text === unitText(plan)) return ok(`Installed for this home, running as ${user}.`);
  const remedy = 'To bring it up to date, run here: sudo weathergrid install-service';
  if (plan.needsRoot && /^User=/m.test(text)) {
    throw new UserError('The installed service does not start as root, which the hub75 panel needs.', remedy);
  }
  return warn('The installed service is for another home, another Node or another copy of weathergrid.', remedy);
}
