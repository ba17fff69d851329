// What the real start meets: its user, its port and its unit. None of these checks needs root.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';
import { readIfPresent } from '../base/files.ts';
import { ok, skip, type Verdict, warn } from '../base/finding.ts';
import type { HomePaths } from '../base/home-paths.ts';
import type { Home } from '../config/home.ts';
import { claimHome } from '../service/lock.ts';
import { isRoot, lookUpAccount, nameOf, serviceAccount } from '../system/account.ts';
import type { Board } from '../system/board.ts';
import { hasSetpriv } from '../system/run-as-user.ts';
import { isUnitOfHome, planUnit, programsOfUnit, UNIT_NAME, unitText, userOfUnit } from '../system/unit-file.ts';
import { tryPort } from '../web/server/listen.ts';

const REINSTALL = 'To bring it up to date, run here: sudo weathergrid install-service';

async function readUnit(unitFolder: string): Promise<string> {
  return (await readIfPresent(join(unitFolder, UNIT_NAME)))?.toString() ?? '';
}

/** The environment, with the user that the installed unit runs this home as, if there is one and it exists. */
export async function withUnitUser(env: Environment, home: HomePaths, unitFolder: string): Promise<Environment> {
  const text = await readUnit(unitFolder).catch(() => '');
  const user = isUnitOfHome(text, home.dir) ? userOfUnit(text) : undefined;
  return user && lookUpAccount(user) ? { WEATHERGRID_USER: user, ...env } : env;
}

/** Files and devices are checked as the present user, which says little if the service runs as another. */
export function checkUser(home: HomePaths, env: Environment): Verdict {
  const account = serviceAccount(home.dir, env);
  const uid = process.getuid?.();
  if (isRoot() && !account) {
    return warn(`The map would run as root, since root owns ${home.dir}.`, 'Give that folder to an ordinary user.');
  }
  if (uid === undefined) return skip('This system has no root.');
  const me = nameOf(lookUpAccount(uid) ?? { uid, gid: uid });
  if (account && account.uid !== uid) {
    const text = `Checking as ${me}, but the service runs as ${nameOf(account)}, who may be allowed less.`;
    return warn(text, 'To check as that user, run: sudo weathergrid doctor');
  }
  if (process.platform === 'linux' && !hasSetpriv()) {
    const text = `There is no setpriv, so a start with sudo would leave ${me} without groups such as gpio.`;
    return warn(text, 'Run: sudo apt install util-linux');
  }
  return ok(`Checking as ${me}.`);
}

async function isMapRunning(homeDir: string): Promise<boolean> {
  const lock = await claimHome(homeDir).catch(() => undefined);
  lock?.stop();
  return !lock;
}

/** Opens the page's port for a moment, and answers nobody. */
export async function checkWebPort({ settings: { web }, dir }: Home): Promise<Verdict> {
  if (!web) return skip('The page is off.');
  const isFree = await tryPort(web, await isMapRunning(dir));
  return ok(
    isFree ? `Port ${web.port} of ${web.host} can be opened.` : `Port ${web.port} is in use, and the map is running.`,
  );
}

const withoutComments = (text: string) => text.replace(/^#.*\n/gm, '');

/** An installed unit goes stale when Node or weathergrid moves, or when its user is removed. */
export async function checkService(home: Home, unitFolder: string, board: Board): Promise<Verdict> {
  const text = await readUnit(unitFolder);
  const user = userOfUnit(text);
  if (!user) return skip('Not installed. To start the map at boot: sudo weathergrid install-service');
  if (!lookUpAccount(user))
    throw new UserError(`The installed service runs as ${user}, who does not exist.`, REINSTALL);
  const lost = programsOfUnit(text).find((path) => !existsSync(path));
  if (lost) throw new UserError(`The installed service starts ${lost}, which is not there.`, REINSTALL);
  const plan = planUnit(home, user, board);
  const startsAsRoot = !/^User=/m.test(text);
  if (plan.needsRoot && !startsAsRoot) {
    const cause = 'The installed service does not start as root, which a hub75 panel needs.';
    if (home.settings.outputs?.some(({ kind }) => kind === 'hub75')) throw new UserError(cause, REINSTALL);
    return warn(`${cause} That matters only if you add one.`, REINSTALL);
  }
  if (withoutComments(text) === withoutComments(unitText({ ...plan, needsRoot: startsAsRoot }))) {
    return ok(`Installed for this home, running as ${user}.`);
  }
  return warn('The installed service is for another home, another Node or another copy of weathergrid.', REINSTALL);
}
