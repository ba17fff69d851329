import { constants } from 'node:os';
import { type Clock, SECOND } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import type { PanelSettings } from '../../config/sections/hub75.ts';
import type { DriverEvent, Keeper } from './keeper.ts';

/** Node itself takes several seconds to start on a Pi Zero that is still booting. */
const START_TIMEOUT = 25 * SECOND;
const FRAME_TIMEOUT = 4 * SECOND;
const QUIT_TIMEOUT = SECOND;
const SEE_DOCS = 'It is started again by itself. If this lasts, run weathergrid doctor and see docs/hub75.md.';

/** One driver process, from its start to its end. */
export interface DriverLink {
  /** Settles when the driver has the panel, or has failed to get it. */
  ready: Promise<void>;
  show(rgb: Uint8Array, brightness: number): Promise<void>;
  /** Resolves once the process has gone. */
  close(): Promise<void>;
}

function endingError(status: number, lastWords: string): UserError {
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - 128)?.[0];
  const how = signal ? `crashed (${signal})` : `ended with status ${status}`;
  return new UserError(`The panel driver ${how}${lastWords && `, saying "${lastWords}"`}.`, SEE_DOCS);
}

export function keeperLostError(): UserError {
  return new UserError('The process that starts the panel driver was killed.', 'Start weathergrid again.');
}

/** `lost` hears of a failure that happens while nothing is being waited for. */
export function linkDriver(
  keeper: Keeper,
  panel: PanelSettings,
  clock: Clock,
  lost: (error: Error) => void,
): DriverLink {
  let waiting: { settle(error?: Error): void } | undefined;
  let failure: Error | undefined;
  let isClosing = false;
  let lastWords = '';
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

  function onEvent(event: DriverEvent): void {
    if (event.kind === 'printed') lastWords = event.text.trim().slice(0, 200);
    else if (event.kind === 'refused') fail(new UserError(event.cause, event.remedy));
    else if (event.kind === 'ready' || event.kind === 'shown') {
      lastWords = '';
      waiting?.settle();
    } else {
      markEnded();
      fail(event.kind === 'ended' ? endingError(event.status, lastWords) : keeperLostError());
    }
  }

  function nextReply(timeout: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const cancel = clock.after(timeout, () => {
        run.kill();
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

  const run = keeper.start(panel, onEvent);
  return {
    ready: nextReply(START_TIMEOUT),
    show(rgb, brightness) {
      if (failure) return Promise.reject(failure);
      run.send({ kind: 'show', rgb, brightness });
      return nextReply(FRAME_TIMEOUT);
    },
    close() {
      isClosing = true;
      run.send({ kind: 'quit' });
      return ended.finally(clock.after(QUIT_TIMEOUT, run.kill));
    },
  };
}
