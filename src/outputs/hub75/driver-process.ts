import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { stripVTControlCharacters } from 'node:util';
import { codeOf } from '../../base/errors.ts';
import { packagePath } from '../../base/package-files.ts';
import { type DriverListener, type DriverProcess, decodeEvent } from './protocol.ts';

/** The option of Node that keeps a stream of frames from growing the heap. */
export const SMALL_HEAP = '--max-semi-space-size=1';
const LONGEST_LINE = 200;
/** A few of the largest frames. Each frame is answered before the next is sent, so only a fault fills this. */
export const MOST_BUFFERED_BYTES = 2 ** 21;

/** Starts a program that speaks protocol.ts. `onEvent` is never called before this has returned. */
export function spawnDriver(
  [program, ...args]: [string, ...string[]],
  env: NodeJS.ProcessEnv,
  onEvent: DriverListener,
): DriverProcess {
  const failToStart = (error: unknown) =>
    onEvent({ kind: 'ended', how: `cannot start (${program}: ${codeOf(error)})` });
  let child: ChildProcessWithoutNullStreams;
  try {
    // Detached, it is out of the reach of Ctrl-C, so that the service can blank the panel first.
    child = spawn(program, args, { cwd: '/', env, detached: true });
  } catch (error) {
    // Node throws some failures to start, such as ENOMEM, and emits the others.
    process.nextTick(failToStart, error);
    return { send() {}, quit() {}, kill() {} };
  }
  if (child.pid === undefined) {
    child.once('error', failToStart);
    return { send() {}, quit() {}, kill() {} };
  }

  function onPrinted(printed: string): void {
    const text = stripVTControlCharacters(printed).trim().slice(0, LONGEST_LINE);
    if (text) onEvent({ kind: 'printed', text });
  }

  child.stdin.on('error', () => {});
  createInterface({ input: child.stderr }).on('line', onPrinted);
  createInterface({ input: child.stdout }).on('line', (line) => {
    const event = decodeEvent(line);
    if (event) onEvent(event);
    else onPrinted(line);
  });
  child.on('close', (status, signal) => {
    onEvent({ kind: 'ended', how: signal ? `crashed (${signal})` : `ended with status ${status}` });
  });
  return {
    send(frame) {
      if (child.stdin.writableLength > MOST_BUFFERED_BYTES) child.kill('SIGKILL');
      else if (child.stdin.writable) child.stdin.write(`${frame}\n`);
    },
    quit: () => void child.stdin.end(),
    kill: () => void child.kill('SIGKILL'),
  };
}

/** The environment for a Node that runs as root, in which NODE_OPTIONS could open a debugger port. */
export function withoutNodeOptions(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !name.startsWith('NODE_')));
}

/** Starts the driver for a Pi 0 to 4, as this process's user. It validates `panelJson` itself. */
export function spawnAddonDriver(panelJson: string, onEvent: DriverListener, env = process.env): DriverProcess {
  const script = packagePath('dist/hub75-driver.js');
  return spawnDriver([process.execPath, SMALL_HEAP, script, panelJson], withoutNodeOptions(env), onEvent);
}
