import { setMaxListeners } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { codeOf } from './errors.ts';
import { CHECK_ADDRESS, HttpError, networkFault, proxyRefusal, timeoutFault, tooLarge } from './http-errors.ts';
import { MEGABYTE } from './numbers.ts';
import { readProxies } from './proxy.ts';

export { HttpError, type HttpOutcome, networkFault, timeoutFault } from './http-errors.ts';

export interface RequestOptions {
  headers?: Record<string, string>;
  /** How long the server may say nothing, in milliseconds. */
  patience: number;
  /** The most bytes in the reply, packed or unpacked. Default: 32 MB. */
  limit?: number;
  signal: AbortSignal;
}

export interface HttpReply {
  status: number;
  /** By lower-case name. */
  headers: Record<string, string | undefined>;
  /** The body, decompressed. */
  text: string;
}

export type BytesReply = Omit<HttpReply, 'text'> & { bytes: Uint8Array };

/** `length` bytes from `offset`; without an offset, the last `length` bytes. */
export interface ByteRange {
  offset?: number;
  length: number;
}

/**
 * GET requests with time-outs, a size limit, redirects and the user's proxy, over connections that are kept alive.
 * Each request under way has a connection of its own, so it is for the caller to limit their number.
 * Each throws an HttpError unless a whole reply arrives. Once closed, the client leaves no socket or timer behind.
 */
export interface HttpClient {
  get(url: string, options: RequestOptions): Promise<HttpReply>;
  getBytes(url: string, options: RequestOptions): Promise<BytesReply>;
  /** Refuses a server that sends the whole file instead, before reading it. A range may end early at the file's end. */
  getRange(url: string, range: ByteRange, options: RequestOptions): Promise<BytesReply>;
  close(): Promise<void>;
}

export type Connect = () => Promise<HttpClient>;

const LARGEST_REPLY = 32 * MEGABYTE;
const MOST_REDIRECTS = 4;
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
/** A reply that keeps trickling in may take this many times the patience for silence. */
const TRICKLE_FACTOR = 6;

async function readReply(response: IncomingMessage, host: string, limit: number, onData: () => void) {
  const headers = Object.fromEntries(Object.entries(response.headers).map(([name, value]) => [name, String(value)]));
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (Math.max(size, Number(headers['content-length'] ?? 0)) > limit) throw tooLarge(host, limit);
    chunks.push(chunk);
    onData();
  }
  const reply = { status: response.statusCode!, headers, bytes: Buffer.concat(chunks, size) };
  if (size === 0 || !/gzip|deflate/i.test(headers['content-encoding'] ?? '')) return reply;
  const { unzip } = await import('node:zlib');
  const bytes = await promisify(unzip)(reply.bytes, { maxOutputLength: limit }).catch((error) => {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge(host, limit) : error;
  });
  return { ...reply, bytes };
}

/** Where a reply redirects to, if it does. A step from HTTPS down to HTTP would send any key in the clear. */
function redirectOf({ statusCode, headers: { location } }: IncomingMessage, from: URL): URL | undefined {
  if (!location || !REDIRECT_STATUSES.includes(statusCode!)) return undefined;
  const to = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (to?.protocol === 'https:' || to?.protocol === from.protocol) return to;
  throw new HttpError('refused', `${from.host} redirects to an address that is not HTTPS.`, CHECK_ADDRESS);
}

/** Opens a client. `env` holds the proxy variables. */
export async function connect(env: Record<string, string | undefined> = process.env): Promise<HttpClient> {
  const proxyFor = readProxies(env);
  // Loaded only now, so that the first frame does not wait for TLS.
  const { credentials, openConnections } = await import('./http-connections.ts');
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const send = openConnections(closing.signal);

  /** The reply at the end of the redirects. A password goes only to the server that it is for. */
  async function follow(first: URL, given: Record<string, string>, signal: AbortSignal): Promise<IncomingMessage> {
    const own = {
      'user-agent': 'weathergrid',
      'accept-encoding': 'gzip',
      ...credentials('authorization', first),
      ...given,
    };
    const { authorization: _, ...forOthers } = own as Record<string, string>;
    for (let url = first, redirects = 0; ; redirects++) {
      const proxy = proxyFor(url);
      const response = await send(url, proxy, url.origin === first.origin ? own : forOthers, signal);
      if (proxy && response.statusCode === 407) throw proxyRefusal(url.host, 407);
      const next = redirects < MOST_REDIRECTS && redirectOf(response, url);
      if (!next) return response;
      response.destroy();
      url = next;
    }
  }

  async function request(address: string, options: RequestOptions, isRange = false): Promise<BytesReply> {
    const { patience, signal, headers = {}, limit = LARGEST_REPLY } = options;
    signal.throwIfAborted();
    const url = new URL(address);
    const host = proxyFor(url) ? `${url.host} through the proxy` : url.host;
    const cancel = new AbortController();
    const giveUp = () => cancel.abort();
    // A request that is still waiting for its tunnel does not end when it is aborted.
    const givenUp = new Promise<never>((_, reject) => {
      cancel.signal.addEventListener('abort', () => reject(timeoutFault(host)));
    });
    const silence = setTimeout(giveUp, patience);
    const deadline = setTimeout(giveUp, patience * TRICKLE_FACTOR);
    signal.addEventListener('abort', giveUp);

    async function exchange(): Promise<BytesReply> {
      closing.signal.throwIfAborted();
      const response = await follow(url, headers, cancel.signal);
      if (!isRange || response.statusCode !== 200) return readReply(response, host, limit, () => silence.refresh());
      throw new HttpError('refused', `${host} does not serve byte ranges.`, 'Check the address, and any proxy.');
    }

    try {
      return await Promise.race([givenUp, exchange()]);
    } catch (error) {
      // This ends the connection of a reply that was not read to its end.
      giveUp();
      signal.throwIfAborted();
      throw networkFault(error, host);
    } finally {
      clearTimeout(silence);
      clearTimeout(deadline);
      signal.removeEventListener('abort', giveUp);
    }
  }

  return {
    getBytes: (url, options) => request(url, options),
    async get(url, options) {
      const { bytes, ...reply } = await request(url, options);
      return { ...reply, text: new TextDecoder().decode(bytes) };
    },
    getRange(url, { offset, length }, options) {
      const range = offset === undefined ? `bytes=-${length}` : `bytes=${offset}-${offset + length - 1}`;
      // An error's own text may be longer than a short range.
      const limit = Math.min(Math.max(length, 4096), LARGEST_REPLY);
      const headers = { ...options.headers, range, 'accept-encoding': 'identity' };
      return request(url, { ...options, headers, limit }, true);
    },
    close: async () => closing.abort(),
  };
}
