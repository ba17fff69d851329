import type { Command } from 'commander';
import { SECOND, systemClock } from '../../base/clock.ts';
import { explain } from '../../base/errors.ts';
import { homePaths } from '../../base/home-paths.ts';
import { createLog, type Log } from '../../base/log.ts';
import { openHomeToRun } from '../../config/home.ts';
import { secretsOf } from '../../config/secrets.ts';
import { printLogLine } from '../../outputs/terminal/log-lines.ts';
import { warnIfRoot } from '../../system/root.ts';
import { STOP_SIGNALS } from '../../system/run-as-user.ts';
import { configOption } from '../context.ts';
import { continueAsUser } from '../privileges.ts';
import { collectAfterWork, compileWasmOnce, exposeCollector, keepHeapSmall } from '../small-heap.ts';

/** A device that hangs must not keep the process from ending. */
const STOP_LIMIT = 10 * SECOND;

/** Turns signals and crashes into one request to stop, which carries the exit code. */
function watchForStop(log: Log): { requested: Promise<number>; request(code: number): void } {
  let request!: (code: number) => void;
  const requested = new Promise<number>((resolve) => {
    request = resolve;
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => request(0));
  // After a fault of our own the state is unknown, so the cure is a fresh start, which systemd gives.
  process.on('uncaughtException', (error) => {
    log.problem('crash', `Stopping after an unexpected failure: ${error?.stack ?? explain(error)}`);
    request(1);
  });
  void requested.then(() => systemClock.after(STOP_LIMIT, () => process.exit(1)));
  return { requested, request };
}

export default function define(command: Command): void {
  command.action(async () => {
    await continueAsUser(homePaths(configOption(command)));
    const { env } = process;
    const home = await openHomeToRun(configOption(command), env);
    const log = createLog((_, line) => printLogLine(line), secretsOf(home.settings));
    const stop = watchForStop(log);
    warnIfRoot(home, log);
    // Loaded only now, so that the root process stays small.
    const { startService } = await import('../../service/service.ts');
    await compileWasmOnce();
    await exposeCollector();
    await keepHeapSmall();
    const service = await startService({
      home,
      env,
      clock: systemClock,
      log,
      defaultOutputs: process.stdout.isTTY ? [{ kind: 'terminal' }] : [],
      onQuit: () => stop.request(0),
    });
    collectAfterWork(systemClock);
    const code = await stop.requested;
    process.exit((await service.stop()) ? code : 1);
  });
}
