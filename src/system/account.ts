import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';

export interface Account {
  /** Absent for a user id that the system does not list, as with a folder mounted into a container. */
  name?: string;
  uid: number;
  gid: number;
  homeDir?: string;
}

export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

export function lookUpAccount(nameOrId: string | number): Account | undefined {
  const { stdout } = spawnSync('getent', ['passwd', '--', String(nameOrId)], { encoding: 'utf8', timeout: 5000 });
  const [name, , uid, gid, , homeDir] = (stdout ?? '').split(':');
  return name && uid && gid ? { name, uid: Number(uid), gid: Number(gid), homeDir } : undefined;
}

/** The user that somebody asked for, who must exist and must not be root. `source` is for messages. */
export function namedAccount(name: string, source: string): Account {
  const account = lookUpAccount(name);
  if (account && account.uid !== 0) return account;
  throw new UserError(
    `${source} is "${name}", ${account ? 'who has the powers of root' : 'but there is no such user'}.`,
    'Name an ordinary user, such as the one that you log in as.',
  );
}

/** Who a command that root starts runs as: the user that the unit names, else the home's owner, else whoever ran sudo. */
export function serviceAccount(homeDir: string, env: Environment): Account | undefined {
  if (env.WEATHERGRID_USER) return namedAccount(env.WEATHERGRID_USER, 'WEATHERGRID_USER');
  const { uid, gid } = statSync(homeDir);
  if (uid !== 0) return lookUpAccount(uid) ?? { uid, gid: gid || uid };
  const caller = env.SUDO_USER ? lookUpAccount(env.SUDO_USER) : undefined;
  return caller?.uid === 0 ? undefined : caller;
}

export function nameOf({ name, uid }: Account): string {
  return name ?? `user ${uid}`;
}
