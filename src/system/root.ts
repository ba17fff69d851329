import { closeSync, constants, existsSync, fchownSync, fstatSync, mkdirSync, openSync, readdirSync } from 'node:fs';
import { UserError } from '../base/errors.ts';
import type { HomePaths } from '../base/home-paths.ts';
import type { Log } from '../base/log.ts';
import { packagePath } from '../base/package-files.ts';
import { type Account, isRoot, nameOf } from './account.ts';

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

export function unreadableProgramError(account: Account): UserError {
  return new UserError(
    `weathergrid runs as ${nameOf(account)}, who cannot read the folder that it is installed in.`,
    'Install it as that user, or for everyone, and not under /root.',
  );
}

/** For a process that had no ordinary user to run as. */
export function warnIfRoot(home: HomePaths, log: Log): void {
  if (!isRoot()) return;
  log.problem('root', `Running as root, since root owns ${home.dir}. Give that folder to an ordinary user (chown).`);
}

/** Makes this process the user's for good, with the user's groups. False on a Node that cannot, such as Debian's. */
export function switchUser(account: Account): boolean {
  const { name, uid, gid } = account;
  // Node has initgroups, but its type declarations leave it out.
  const posix = process as Required<NodeJS.Process> & { initgroups(user: string, group: number): void };
  try {
    if (name) posix.initgroups(name, gid);
    else posix.setgroups([gid]);
  } catch {
    return false;
  }
  posix.setgid(gid);
  posix.setuid(uid);
  // Parts of the program are loaded later, and would otherwise fail one by one.
  if (!existsSync(packagePath('package.json'))) throw unreadableProgramError(account);
  return true;
}
