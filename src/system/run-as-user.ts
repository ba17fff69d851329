import { type ChildProcess, type SpawnOptions, spawn, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { constants } from 'node:os';
import { UserError } from '../base/errors.ts';
import { packagePath } from '../base/package-files.ts';
import { type Account, nameOf } from './account.ts';
import { unreadableProgramError } from './root.ts';

/** Tells the child that root started it, and which of its descriptors is the connection to root. */
const CONNECTION_VARIABLE = 'WEATHERGRID_ROOT_FD';
const CONNECTION_FD = 3;
export const STOP_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Has the kernel kill a program when its parent ends, however that happens. */
const DIE_WITH_PARENT = '--pdeathsig=KILL';

/** Whether util-linux's setpriv is installed, as it is on every Debian. BusyBox has a lesser one of that name. */
export function hasSetpriv(): boolean {
  return spawnSync('setpriv', [DIE_WITH_PARENT, 'true']).status === 0;
}

/** Gives the function that makes the arguments of `spawn` for a program that is `account`'s from its start. */
function commandsAs({ name, uid, gid }: Account): (words: string[]) => [string, string[], SpawnOptions] {
  // Node can name a child's user too, but cannot give it that user's groups, such as gpio and dialout.
  if (!hasSetpriv()) return ([program, ...args]) => [program!, args, { uid, gid }];
  const identity = [`--reuid=${uid}`, `--regid=${gid}`, name ? '--init-groups' : '--clear-groups'];
  return (words) => ['setpriv', [...identity, DIE_WITH_PARENT, '--', ...words], {}];
}

function childEnvironment({ name, homeDir }: Account): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = { ...process.env, USER: name, LOGNAME: name, HOME: homeDir };
  // systemd names its main process here, but the child is the one whose signs of life matter.
  if (env.WATCHDOG_PID === String(process.pid)) delete env.WATCHDOG_PID;
  return { ...env, [CONNECTION_VARIABLE]: String(CONNECTION_FD) };
}

function isSuspended(pid: number | undefined): boolean {
  try {
    return /^State:\s+T/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
}

/** Makes the two processes behave as one towards the shell and systemd, which know only of this one. */
function forwardSignals(child: ChildProcess): void {
  for (const signal of [...STOP_SIGNALS, 'SIGCONT'] as const) process.on(signal, () => child.kill(signal));
  if (!process.stdout.isTTY) return;
  // At Ctrl-Z in raw mode the child suspends itself, but may not signal root. The shell waits for this process.
  process.on('SIGCHLD', () => isSuspended(child.pid) && process.kill(0, 'SIGTSTP'));
}

export interface UserProcess {
  connection: Socket;
  /** Its exit code, or 128 plus the signal that killed it, as a shell reports that. */
  exitCode: Promise<number>;
}

/**
 * Runs this very command again as an ordinary user, on the same terminal. It is a new process because Debian's Node
 * cannot change the user of a running one.
 */
export function runAsUser(account: Account): UserProcess {
  const command = commandsAs(account);
  const trial = spawnSync(...command(['/bin/sh', '-c', 'test -r "$0"', packagePath('package.json')]));
  if (trial.error || trial.stderr.length > 0) {
    throw new UserError(
      `weathergrid cannot start as ${nameOf(account)}: ${trial.error?.message ?? String(trial.stderr).trim()}.`,
      'Start it as that user, without sudo.',
    );
  }
  if (trial.status !== 0) throw unreadableProgramError(account);

  const [program, args, options] = command([process.execPath, ...process.execArgv, ...process.argv.slice(1)]);
  const env = childEnvironment(account);
  const child = spawn(program, args, { ...options, env, stdio: ['inherit', 'inherit', 'inherit', 'pipe'] });
  forwardSignals(child);
  const exitCode = new Promise<number>((resolve, reject) => {
    child.once('error', reject).once('exit', (code, signal) => resolve(code ?? 128 + constants.signals[signal!]));
  });
  return { connection: child.stdio[CONNECTION_FD] as Socket, exitCode };
}

/** In a process that `runAsUser` started, its connection to root. It can be taken only once. */
export function takeRootConnection(): Socket | undefined {
  if (process.env[CONNECTION_VARIABLE] !== String(CONNECTION_FD)) return undefined;
  // Our own children do not inherit the descriptor, so they must not be told of it.
  delete process.env[CONNECTION_VARIABLE];
  return new Socket({ fd: CONNECTION_FD });
}
