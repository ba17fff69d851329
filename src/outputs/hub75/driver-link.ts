import { SECOND } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import type { OutputContext } from '../driver.ts';
import { type DriverEvent, type DriverListener, type DriverProcess, encodeFrame, QUIT_TIMEOUT } from './protocol.ts';

/** Node itself takes several seconds to start on a Pi Zero that is still booting. */
const START_TIMEOUT = 25 * SECOND;
const FRAME_TIMEOUT = 4 * SECOND;
const MOST_LINES_KEPT = 20;
const SEE_DOCS = 'It is started again by itself. If this lasts, run weathergrid doctor and see docs/hub75.md.';

/** One driver process, from its start to its end. */
export interface DriverLink {
  /** Settles when the driver has the panel, or has failed to get it. */
  ready: Promise<void>;
  /** Resolves once the process has gone. */
  ended: Promise<void>;
  show(rgb: Uint8Array, brightness: number): Promise<void>;
  /** Has it blank the panel, and gives `ended`. */
  close(): Promise<void>;
}

/** Turns a driver's events into promises with time limits. `lost` hears of a failure while nothing is waited for. */
export function linkDriver(
  start: (onEvent: DriverListener) => DriverProcess,
  { clock, log }: Pick<OutputContext, 'clock' | 'log'>,
  lost: (error: Error) => void,
): DriverLink {
  let waiting: { settle(error?: Error): void } | undefined;
  let failure: Error | undefined;
  let isClosing = false;
  let printed: string[] = [];
  let markEnded: () => void;
  const ended = new Promise<void>((resolve) => {
    markEnded = resolve;
  });

  function fail(error: Error): void {
    if (failure) return;
    failure = error;
    if (waiting) waiting.settle(error);
    else if (!isClosing) lost(error);
  }

  /** As a lasting problem, the same warnings are not logged again each time that the driver is restarted. */
  function logWarnings(): void {
    if (printed.length > 0) log.problem('hub75 library', `hub75: the panel library says: ${printed.join(' ')}`);
    printed = [];
  }

  function onEvent(event: DriverEvent): void {
    if (event.kind === 'printed') printed = [...printed, event.text].slice(-MOST_LINES_KEPT);
    else if (event.kind === 'refused') fail(new UserError(event.cause, event.remedy));
    else if (event.kind === 'ended') {
      const lastWords = printed.length > 0 ? `, saying "${printed.join(' ')}"` : '';
      markEnded();
      fail(new UserError(`The panel driver ${event.how}${lastWords}.`, SEE_DOCS));
    } else {
      // Warnings come through another pipe, which may be read just after this one.
      setImmediate(logWarnings);
      waiting?.settle();
    }
  }

  function nextReply(timeout: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const cancel = clock.after(timeout, () => {
        driver.kill();
        fail(new UserError('The panel driver stopped answering.', SEE_DOCS));
      });
      waiting = {
        settle(error) {
          cancel();
          waiting = undefined;
          if (error) reject(error);
          else resolve();
        },
      };
    });
  }

  const driver = start(onEvent);
  return {
    ready: nextReply(START_TIMEOUT),
    ended,
    show(rgb, brightness) {
      if (failure) return Promise.reject(failure);
      driver.send(encodeFrame(rgb, brightness));
      return nextReply(FRAME_TIMEOUT);
    },
    close() {
      isClosing = true;
      driver.quit();
      return ended.finally(clock.after(QUIT_TIMEOUT, driver.kill));
    },
  };
}
