import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Cancel, SECOND } from '../../base/clock.ts';
import type { ServerContext } from './context.ts';
import type { Reply } from './exchange.ts';

/** Long enough for a crowd to share a reply, and short enough that a service at rest holds none. */
const TIME_TO_KEEP = 10 * SECOND;

export interface ReplyRecipe {
  /** All that the reply is made from. It is used again while each of these stays the same. Default: it never is. */
  inputs?(): unknown[];
  make(): Reply | Promise<Reply>;
}

/** Answers a route whose reply is costly. One is made at a time, and all the requests that wait for it share it. */
export function shareReply({ clock, outbox, signal }: ServerContext, recipe: ReplyRecipe): () => Promise<Reply> {
  let running: Promise<unknown> = Promise.resolve();
  let waiting: Promise<Reply> | undefined;
  let kept: { inputs: unknown[]; reply: Reply; cancelExpiry: Cancel } | undefined;
  signal.addEventListener('abort', forget);

  function forget(): void {
    kept?.cancelExpiry();
    kept = undefined;
  }

  function keptReply(): Reply | undefined {
    return kept && recipe.inputs?.().every((input, index) => input === kept?.inputs[index]) ? kept.reply : undefined;
  }

  async function make(): Promise<Reply> {
    forget();
    const inputs = recipe.inputs?.();
    const made = await recipe.make();
    const reply = { ...made, body: typeof made.body === 'string' ? [Buffer.from(made.body)] : made.body };
    if (inputs && !signal.aborted) kept = { inputs, reply, cancelExpiry: clock.after(TIME_TO_KEEP, forget) };
    return reply;
  }

  async function takeTurn(): Promise<Reply> {
    try {
      await running;
      // The other requests that came in this turn of the event loop join first.
      await nextTurn();
      if (!keptReply()) await outbox.waitForRoom(signal);
    } finally {
      // A reply that has been begun may be of older weather, so later requests wait for the one after it.
      waiting = undefined;
    }
    const reply = keptReply() ?? make();
    running = Promise.allSettled([reply]).then(() => {});
    return reply;
  }

  return () => {
    waiting ??= takeTurn();
    return waiting;
  };
}
