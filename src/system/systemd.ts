import type { Cancel, Clock } from '../base/clock.ts';
import type { Environment } from '../base/environment.ts';
import type { Log } from '../base/log.ts';
import { runProgram } from './programs.ts';

/** With four signs of life in each time-out, two in a row can be lost before systemd acts. */
const SIGNS_PER_TIMEOUT = 4;

/** How long systemd waits for a sign of life from this very process, in milliseconds; undefined if it does not. */
function watchdogTimeout(env: Environment): number | undefined {
  const isOurs = env.NOTIFY_SOCKET && (!env.WATCHDOG_PID || env.WATCHDOG_PID === String(process.pid));
  const timeout = Number(env.WATCHDOG_USEC) / 1000;
  return isOurs && timeout > 0 ? timeout : undefined;
}

/**
 * Tells systemd that the service is up, with or without weather, and then that its event loop still turns.
 * Node has no Unix datagram sockets, so systemd-notify carries the messages. Since systemd 246 it stays alive until
 * they are read, which lets systemd trace them to our unit (NotifyAccess=all) although we are not its main process.
 */
export function startWatchdog({ env, clock, log }: { env: Environment; clock: Clock; log: Log }): { stop(): void } {
  const timeout = watchdogTimeout(env);
  let cancel: Cancel | undefined;
  let isReady = false;

  async function notify(): Promise<void> {
    if (timeout) cancel = clock.after(timeout / SIGNS_PER_TIMEOUT, notify);
    const messages = isReady ? ['WATCHDOG=1'] : ['READY=1', 'WATCHDOG=1'];
    const { ok, complaint } = await runProgram('systemd-notify', messages, { env });
    isReady ||= ok;
    if (ok) log.recovered('watchdog', 'systemd hears from the service again.');
    else log.problem('watchdog', `systemd-notify failed: ${complaint}. If this lasts, systemd restarts the service.`);
  }

  if (env.NOTIFY_SOCKET) void notify();
  return { stop: () => cancel?.() };
}
