import { type Clock, MINUTE, SECOND, sleep } from '../../base/clock.ts';
import { explain } from '../../base/errors.ts';
import type { Log } from '../../base/log.ts';
import type { OutputSettings } from '../../outputs/settings/outputs.ts';
import type { Command } from '../controller.ts';
import { findLine, watchLine } from './gpiomon.ts';
import { refusePinClash } from './pin-clash.ts';
import { detectPresses, type Edge } from './presses.ts';
import type { ButtonSettings } from './settings.ts';

const FIRST_RETRY = SECOND;
const SLOWEST_RETRY = MINUTE;
/** gpiomon never says that it has the pin. It has, once it reports an edge or lives this long. */
const PROVEN_AFTER = 30 * SECOND;

export interface ButtonOptions {
  settings: ButtonSettings;
  outputs: OutputSettings[];
  send(command: Command): void;
  clock: Clock;
  log: Log;
}

/** Throws on a pin clash. Any other fault is logged once and retried, and the map carries on without the button. */
export async function startButton(options: ButtonOptions): Promise<{ stop(): Promise<void> }> {
  refusePinClash(options.settings, options.outputs);
  const stopping = new AbortController();
  const watching = keepWatching(options, stopping.signal).catch((error) => {
    if (!stopping.signal.aborted) options.log.problem('button', explain(error));
  });
  return {
    stop() {
      stopping.abort();
      return watching;
    },
  };
}

async function keepWatching({ settings, send, clock, log }: ButtonOptions, signal: AbortSignal): Promise<void> {
  const presses = detectPresses(clock, (kind) => send({ kind }));
  let retry = FIRST_RETRY;

  function proven(): void {
    retry = FIRST_RETRY;
    log.recovered('button', 'The button works again.');
  }

  function onEdge(edge: Edge): void {
    presses.take(edge);
    proven();
  }

  async function watchUntilFault(): Promise<unknown> {
    const line = await findLine(settings);
    signal.throwIfAborted();
    const cancelProof = clock.after(PROVEN_AFTER, proven);
    try {
      return await watchLine(line, onEdge, signal);
    } finally {
      cancelProof();
      presses.reset();
    }
  }

  while (!signal.aborted) {
    const fault = await watchUntilFault().catch((error) => error);
    // Ctrl-C reaches gpiomon as well as the service. Waiting first keeps that from being logged as a fault.
    await sleep(clock, FIRST_RETRY, signal);
    log.problem('button', explain(fault));
    if (retry > FIRST_RETRY) await sleep(clock, retry - FIRST_RETRY, signal);
    retry = Math.min(retry * 2, SLOWEST_RETRY);
  }
}
