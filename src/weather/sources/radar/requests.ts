import { MINUTE, SECOND } from '../../../base/clock.ts';
import type { HttpClient } from '../../../base/http.ts';
import { createLedger } from '../../budget/ledger.ts';
import { keyOf, openDocument } from '../../cache/store.ts';
import { FetchError, retryAfter } from '../../fetch-error.ts';
import type { Dependencies } from '../../source.ts';
import type { RadarContext, RadarService } from './service.ts';

/** The limit is per address, so others in the house may need the rest. */
const SHARE_OF_LIMIT = 0.5;
const PATIENCE = 8 * SECOND;

/** Requests to a radar's server, counted in a ledger that outlasts a restart and that a home's processes share. */
export interface RadarRequests extends RadarContext {
  /** Makes sure that `count` requests may be made. Gives 0, or how long to wait when they may not. */
  book(count: number): Promise<number>;
  /** How much longer the server wants to be left alone. */
  blockedFor(): number;
  /** Ends a poll, and leaves no socket open. */
  close(): Promise<void>;
}

/** With `onWait`, `book` waits by itself. */
export function createRadarRequests(
  source: RadarService,
  onWait: ((source: RadarService, length: number) => void) | undefined,
  { store, connect, clock, log, signal, pause }: Dependencies,
): RadarRequests {
  const { name, address, requestsPerMinute } = source;
  const ledger = createLedger({
    document: openDocument(store, `ledger-${keyOf(name, address)}.json`, log),
    budget: { minute: requestsPerMinute * SHARE_OF_LIMIT, hour: Infinity, day: Infinity },
    clock,
    leftWhenDamaged: () => Infinity,
  });
  let http: HttpClient | undefined;
  let booked = 0;
  let made = 0;

  function settle(): void {
    ledger.settle(made);
    booked = 0;
    made = 0;
  }

  const refusal = () =>
    new FetchError(
      'quota',
      `${name} asks for a pause (HTTP 429).`,
      'Its limit counts all who share this internet address.',
    );

  return {
    blockedFor: ledger.blockedFor,
    async book(count) {
      while (booked - made < count) {
        settle();
        await ledger.sync();
        if (ledger.blockedFor() > 0) throw refusal();
        const { calls, wait } = await ledger.book(count, count);
        booked = calls;
        if (calls > 0) break;
        if (!onWait) return Math.max(wait, SECOND);
        onWait(source, wait);
        await pause(wait);
      }
      return 0;
    },
    async get(url, limit) {
      http ??= await connect();
      made++;
      const reply = await http.getBytes(url, { patience: PATIENCE, limit, signal });
      const { status } = reply;
      if (status === 200) return Buffer.from(reply.bytes);
      if (status === 429) {
        ledger.block(retryAfter({ ...reply, text: '' }) ?? MINUTE);
        await ledger.release();
        throw refusal();
      }
      if (status >= 500)
        throw new FetchError('network', `${name} is unavailable (HTTP ${status}).`, 'Try again later.');
      throw new FetchError('data', `${name} refused a request (HTTP ${status}).`, 'If this lasts, check radar.url.');
    },
    // What was booked and not used is given back in memory only, which spares the card and errs on the safe side.
    async close() {
      settle();
      await http?.close();
      http = undefined;
    },
  };
}
