import { accessSync, closeSync, constants, fchownSync, fstatSync, mkdirSync, openSync, readdirSync } from 'node:fs';
import { UserError } from '../base/errors.ts';
import type { Log } from '../base/log.ts';
import { packagePath } from '../base/package-files.ts';
import type { HomePaths } from '../config/home.ts';
import type { Environment } from '../config/parse.ts';
import { type Account, become, isRoot, serviceAccount } from './account.ts';

/** Works on an open file and never follows a link, so that root cannot be led to give away anything else. */
function withOpened(path: string, action: (descriptor: number) => void): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    action(descriptor);
  } catch {
    // A link or a read-only disk. The cache reports it later if it then cannot write.
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Gives the cache to the user, in case root made it or wrote in it. */
export function handOverCache(cacheDir: string, { uid, gid }: Account): void {
  try {
    mkdirSync(cacheDir);
  } catch {
    // It is there already, or the home is read-only.
  }
  const handOver = (descriptor: number) => {
    const stats = fstatSync(descriptor);
    if (stats.uid === 0 && (stats.isDirectory() || stats.nlink === 1)) fchownSync(descriptor, uid, gid);
  };
  withOpened(cacheDir, (folder) => {
    const path = process.platform === 'linux' ? `/proc/self/fd/${folder}` : cacheDir;
    const entries = readdirSync(path, { withFileTypes: true });
    // Our cache is flat. One with folders in it is somebody else's, such as /var/cache.
    if (entries.some((entry) => entry.isDirectory())) return;
    handOver(folder);
    for (const entry of entries) if (entry.isFile()) withOpened(`${path}/${entry.name}`, handOver);
  });
}

/** Parts of the program are loaded later, and would otherwise fail one by one. */
function refuseUnreadableProgram(user: string): void {
  try {
    accessSync(packagePath('package.json'), constants.R_OK);
  } catch {
    throw new UserError(
      `weathergrid gives up root and runs as ${user}, who cannot read the folder that it is installed in.`,
      'Install it as that user, or for everyone, and not under /root.',
    );
  }
}

/** Turns a process that was started as root into an ordinary user's. It does nothing in any other process. */
export function giveUpRoot({ home, log, env = process.env }: { home: HomePaths; log: Log; env?: Environment }): void {
  if (!isRoot()) return;
  const account = serviceAccount(home.dir, env);
  if (!account) {
    log.problem('root', `Running as root, since root owns ${home.dir}. Give that folder to an ordinary user (chown).`);
    return;
  }
  const user = account.name ?? `user ${account.uid}`;
  handOverCache(home.cacheDir, account);
  become(account);
  refuseUnreadableProgram(user);
  log.info(`Gave up root; running as ${user}.`);
}
