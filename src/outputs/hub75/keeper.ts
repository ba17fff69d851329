import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { UserError } from '../../base/errors.ts';
import { packagePath } from '../../base/package-files.ts';
import type { PanelSettings } from '../../config/sections/hub75.ts';
import type { Account } from '../../system/account.ts';
import { decodeReply, encodeOrder, type Order, type Reply, type StartRequest } from './protocol.ts';

/*
 * The driver needs root each time that it starts, and the service gives root up. So this shell loop stays behind as
 * root, at a small fraction of the memory of another Node process. It can do two things: run one fixed command with
 * the request as its last argument, and kill what it ran. It ends with the service's pipe.
 *
 *   service ── 0: "start REQUEST", or an empty line to kill ──▶ keeper ── runs ──▶ driver
 *           ── 3: orders ─────────────────────────────────────────────────────────▶
 *           ◀─ 1: replies ─────────────────────────────────────────────────────────
 */
const KEEPER_SCRIPT = `
trap '' TERM
exec 2>&1 4<&0
while read -r verb request; do
  [ "$verb" = start ] || continue
  "$@" "$request" <&3 3<&- 4<&- &
  driver=$!
  { read -r line <&4 || sleep 2; kill -KILL $driver; } >/dev/null 2>&1 3<&- &
  killer=$!
  wait $driver 2>/dev/null
  status=$?
  { kill -KILL $killer; wait $killer; } 2>/dev/null
  printf '\\n{"kind":"ended","status":%d}\\n' $status
done`;

/** Keeps a stream of frames from growing the driver's heap. */
const SMALL_HEAP = '--max-semi-space-size=1';

/** What a driver said, a line that the native library printed, or the news that the keeper itself has died. */
export type DriverEvent = Reply | { kind: 'printed'; text: string } | { kind: 'orphaned' };

export interface DriverRun {
  send(order: Order): void;
  kill(): void;
}

export interface Keeper {
  isAlive(): boolean;
  /** Starts a driver. The last event is `ended` or `orphaned`. */
  start(panel: PanelSettings, onEvent: (event: DriverEvent) => void): DriverRun;
}

function spawnKeeper(account: Account | undefined) {
  const driver = [process.execPath, SMALL_HEAP, packagePath('dist/hub75-driver.js'), JSON.stringify(account ?? null)];
  // NODE_OPTIONS could open a debugger port as root.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_')));
  return spawn('/bin/sh', ['-c', KEEPER_SCRIPT, 'weathergrid-keeper', ...driver], {
    stdio: ['pipe', 'pipe', 'ignore', 'pipe'],
    cwd: '/',
    env,
    // Out of the reach of Ctrl-C, so that the service can blank the panel first.
    detached: true,
  });
}

/** Each driver becomes `account` once it has the pins. An idle keeper does not hold this process open. */
export function startKeeper(account: Account | undefined): Keeper {
  const child = spawnKeeper(account).on('error', () => {});
  if (child.pid === undefined) throw new UserError('The panel driver cannot be started.', 'Check the free memory.');
  const [requests, replies, , orders] = child.stdio as unknown as [Socket, Socket, null, Socket];
  let listener: ((event: DriverEvent) => void) | undefined;
  let isAlive = true;
  let runs = 0;

  function emit(event: DriverEvent): void {
    const told = listener;
    if (event.kind === 'ended' || event.kind === 'orphaned') {
      listener = undefined;
      replies.unref();
    }
    told?.(event);
  }

  function died(): void {
    isAlive = false;
    // A driver that outlived its keeper blanks the panel and ends when its input does.
    orders.destroy();
    emit({ kind: 'orphaned' });
  }

  child.on('exit', died).unref();
  for (const pipe of [requests, replies, orders]) pipe.on('error', () => {}).unref();
  createInterface({ input: replies })
    .on('error', () => {})
    .on('line', (text) => text && emit(decodeReply(text) ?? { kind: 'printed', text }));

  return {
    isAlive: () => isAlive,
    start(panel, onEvent) {
      if (listener) {
        throw new UserError(
          'The header is already driving a panel.',
          'Keep one hub75 output, and join panels with chain.',
        );
      }
      const request: StartRequest = { run: ++runs, panel };
      listener = onEvent;
      replies.ref();
      requests.write(`start ${JSON.stringify(request)}\n`);
      return {
        send: (order) => void orders.write(encodeOrder(request.run, order)),
        kill: () => void (listener === onEvent && requests.write('\n')),
      };
    },
  };
}
