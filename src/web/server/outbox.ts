// Sends replies, and bounds the memory that those on their way can hold.
import type { ServerResponse } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Clock, SECOND, sleep } from '../../base/clock.ts';
import { MEGABYTE } from '../../base/numbers.ts';
import { COMMON_HEADERS, Refusal, type Reply } from './exchange.ts';

/** Smaller replies are not worth loading zlib for. */
const COMPRESS_FROM = 8 * 1024;
const PIECE_BYTES = 64 * 1024;
/** The largest reply does not count, so that a map of any size can be sent while other requests are answered. */
const MOST_BYTES = 4 * MEGABYTE;
/** When room is short, a client that has taken nothing for this long is dropped. */
const TIME_TO_STALL = SECOND;
const LONGEST_WAIT = 10 * SECOND;
const LOOK_AGAIN = SECOND / 10;

interface Delivery {
  response: ServerResponse;
  /** Deliveries of one reply share this array. */
  pieces: Uint8Array[];
  /** Since when it has waited for the client to take more, if it is waiting for that. */
  blockedSince?: number;
}

const sizeOf = (pieces: Uint8Array[]) => pieces.reduce((sum, { length }) => sum + length, 0);

const acceptsGzip = ({ req }: ServerResponse) =>
  /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(String(req.headers['accept-encoding']));

async function compress(pieces: Uint8Array[]): Promise<Uint8Array[]> {
  const { createGzip } = await import('node:zlib');
  const gzip = createGzip();
  for (const piece of pieces) gzip.write(piece);
  return gzip.end().toArray();
}

/** Resolves when the system has taken the piece, or the connection has ended. */
function write(response: ServerResponse, piece: Uint8Array): Promise<void> {
  return new Promise((resolve) => {
    const done = () => {
      response.off('close', done);
      resolve();
    };
    response.once('close', done).write(piece, done);
  });
}

export class Outbox {
  readonly #clock: Clock;
  readonly #deliveries = new Set<Delivery>();
  readonly #compressed = new WeakMap<Reply, Promise<Uint8Array[]>>();
  #lastCompression: Promise<unknown> = Promise.resolve();
  #lastTurn = Promise.resolve();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** A reply whose body is bytes can be sent to any number of clients without being copied. */
  async send(response: ServerResponse, reply: Reply): Promise<void> {
    const { status = 200, type, body, isPacked, headers } = reply;
    const plain = typeof body === 'string' ? [Buffer.from(body)] : body;
    const isCompressed = !isPacked && sizeOf(plain) > COMPRESS_FROM && acceptsGzip(response);
    const pieces = isCompressed ? await this.#compressOnce(reply, plain) : plain;
    response.writeHead(status, {
      ...COMMON_HEADERS,
      'content-type': type,
      'content-length': sizeOf(pieces),
      ...(isCompressed && { 'content-encoding': 'gzip' }),
      ...headers,
    });
    if (response.req.method !== 'HEAD') await this.#deliver({ response, pieces });
    response.end();
  }

  /** Resolves when there is room for another large reply. It refuses if slow clients keep the room for too long. */
  async waitForRoom(signal: AbortSignal): Promise<void> {
    for (let waited = 0; !this.#makeRoom(); waited += LOOK_AGAIN) {
      if (waited >= LONGEST_WAIT) {
        throw new Refusal(503, 'Too many large replies are on their way.', 'Try again shortly.', {
          'retry-after': '5',
        });
      }
      await sleep(this.#clock, LOOK_AGAIN, signal);
    }
  }

  /** One at a time, because each compression takes a quarter of a megabyte while it runs. */
  #compressOnce(reply: Reply, plain: Uint8Array[]): Promise<Uint8Array[]> {
    const known = this.#compressed.get(reply);
    if (known) return known;
    const compressed = this.#lastCompression.then(() => compress(plain));
    this.#compressed.set(reply, compressed);
    this.#lastCompression = Promise.allSettled([compressed]).then(() => {});
    return compressed;
  }

  async #deliver(delivery: Delivery): Promise<void> {
    const { response, pieces } = delivery;
    this.#deliveries.add(delivery);
    this.#makeRoom();
    let isFirst = true;
    try {
      for (const piece of pieces) {
        for (let from = 0; from < piece.length; from += PIECE_BYTES) {
          if (!isFirst) await this.#takeTurn();
          isFirst = false;
          if (response.destroyed) return;
          delivery.blockedSince = this.#clock.elapsed();
          await write(response, piece.subarray(from, from + PIECE_BYTES));
          delivery.blockedSince = undefined;
        }
      }
    } finally {
      this.#deliveries.delete(delivery);
    }
  }

  /** The system takes megabytes without making us wait, so all clients together get one piece a turn of the event loop. */
  #takeTurn(): Promise<void> {
    this.#lastTurn = this.#lastTurn.then(() => nextTurn());
    return this.#lastTurn;
  }

  #hasRoom(): boolean {
    const sizes = [...new Set([...this.#deliveries].map(({ pieces }) => pieces))].map(sizeOf);
    return sizes.reduce((sum, size) => sum + size, 0) - Math.max(0, ...sizes) <= MOST_BYTES;
  }

  /** Drops the stalled clients if room is short, and says whether there is room now. */
  #makeRoom(): boolean {
    if (this.#hasRoom()) return true;
    for (const delivery of this.#deliveries) {
      const { blockedSince } = delivery;
      if (blockedSince === undefined || this.#clock.elapsed() - blockedSince < TIME_TO_STALL) continue;
      this.#deliveries.delete(delivery);
      // A reset also frees what the system has buffered for the client.
      delivery.response.socket?.resetAndDestroy();
    }
    return this.#hasRoom();
  }
}
