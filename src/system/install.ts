import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { MINUTE } from '../base/clock.ts';
import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';
import { fileError, readIfPresent, writeAtomically } from '../base/files.ts';
import { isRoot, lookUpAccount, namedAccount, serviceAccount } from './account.ts';
import { type ProgramResult, runProgram, shellWord } from './programs.ts';
import { handOverCache } from './root.ts';
import { planUnit, UNIT_FOLDER, UNIT_NAME, type UnitHome, unitText, userOfUnit } from './unit-file.ts';

/** Made for the service when there is nobody else for it to be. */
const SYSTEM_USER = 'weathergrid';
const DEVICE_GROUPS = ['gpio', 'i2c', 'spi', 'dialout'];

/** What an install changes. */
export interface Machine {
  unitFolder: string;
  run(program: string, args: string[]): Promise<ProgramResult>;
}

/** This machine, if this process can install a service on it. */
export function thisMachine(): Machine {
  if (!existsSync('/run/systemd/system')) {
    throw new UserError('This machine is not running systemd.', 'Have its own init system start: weathergrid run');
  }
  if (!isRoot()) {
    // In full, because sudo has a PATH of its own, without nvm's folders.
    const command = [process.execPath, ...process.argv.slice(1)].map(shellWord).join(' ');
    throw new UserError('Only root can change the services.', `Run: sudo ${command}`);
  }
  return { unitFolder: UNIT_FOLDER, run: (program, args) => runProgram(program, args, { timeout: 2 * MINUTE }) };
}

/** Who the service runs as. It is never root. */
export function chooseUser(homeDir: string, named: string | undefined, env: Environment): string {
  const account = named === undefined ? serviceAccount(homeDir, env) : namedAccount(named, '--user');
  return account?.name ?? (isRoot() ? SYSTEM_USER : userInfo().username);
}

async function mustRun(machine: Machine, program: string, args: string[], remedy: string): Promise<void> {
  const { ok, complaint } = await machine.run(program, args);
  if (!ok) throw new UserError(`${program} ${args.join(' ')} failed: ${complaint}.`, remedy);
}

const systemctl = (machine: Machine, ...args: string[]) =>
  mustRun(machine, 'systemctl', args, `See: systemctl status ${UNIT_NAME}`);

async function addSystemUser(machine: Machine): Promise<void> {
  const { stdout } = await machine.run('getent', ['group', ...DEVICE_GROUPS]);
  const groups = stdout.match(/^[^:\n]+/gm) ?? [];
  const options = ['--system', '--no-create-home', '--shell=/usr/sbin/nologin', `--groups=${groups.join(',')}`];
  await mustRun(machine, 'useradd', [...options, SYSTEM_USER], 'Name an existing user with --user.');
}

/** The installed unit, if there is one. It throws for somebody's own unit of the same name, which is never touched. */
async function readOurUnit(path: string): Promise<string | undefined> {
  const text = (await readIfPresent(path))?.toString();
  if (text === undefined || userOfUnit(text)) return text;
  throw new UserError(`${path} was not written by weathergrid, or is masked.`, 'Move it away, then try again.');
}

/** Writes the unit, and starts it now and at every boot. Doing it again brings the unit up to date. */
export async function installService(home: UnitHome, user: string, machine: Machine): Promise<string> {
  const plan = planUnit(home, user);
  const text = unitText(plan);
  const path = join(machine.unitFolder, UNIT_NAME);
  if (plan.script.includes('/_npx/')) {
    throw new UserError(
      "This copy of weathergrid is in npx's cache, which gets emptied.",
      'Install it with npm first.',
    );
  }
  await readOurUnit(path);
  if (user === SYSTEM_USER && !lookUpAccount(user)) await addSystemUser(machine);
  const account = lookUpAccount(user);
  if (account) handOverCache(home.cacheDir, account);
  await writeAtomically(path, text, { mode: 0o644 });
  await systemctl(machine, 'daemon-reload');
  await systemctl(machine, 'enable', UNIT_NAME);
  if ((await machine.run('systemctl', ['restart', UNIT_NAME])).ok) return path;
  throw new UserError(
    'The service is installed, but did not start. systemd keeps trying.',
    `Read why with: journalctl -u weathergrid -n 20\nThe user ${user} must be able to read ${home.dir} and weathergrid.`,
  );
}

/** Stops the service and removes its unit, leaving the home as it is. False when there was none. */
export async function uninstallService(machine: Machine): Promise<boolean> {
  const path = join(machine.unitFolder, UNIT_NAME);
  if (!(await readOurUnit(path))) return false;
  await systemctl(machine, 'disable', '--now', UNIT_NAME);
  await rm(path).catch((error) => Promise.reject(fileError('write', path, error)));
  await systemctl(machine, 'daemon-reload');
  return true;
}
