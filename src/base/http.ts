import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Dispatcher } from 'undici';
import { codeOf } from './errors.ts';
import { HttpError, LARGEST_REPLY, networkFault, timeoutFault, tooLarge } from './http-errors.ts';
import { readProxies } from './proxy.ts';

export { HttpError, type HttpOutcome, networkFault, timeoutFault } from './http-errors.ts';

export interface RequestOptions {
  headers?: Record<string, string>;
  /** How long the server may say nothing once it is connected, in milliseconds. Connecting may take 8 seconds. */
  patience: number;
  /** The most bytes in the reply, packed or unpacked. Default: 32 MB. */
  limit?: number;
  /** How many redirects are followed. The reply after that is given as it is. Default: 4. */
  mostRedirects?: number;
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
 * Each throws an HttpError unless a whole reply arrives. An idle connection closes within seconds, and never keeps
 * the process alive. Once closed, the client leaves no socket behind.
 */
export interface HttpClient {
  get(url: string, options: RequestOptions): Promise<HttpReply>;
  getBytes(url: string, options: RequestOptions): Promise<BytesReply>;
  /** Refuses a server that sends the whole file instead, before reading it. A range may end early at the file's end. */
  getRange(url: string, range: ByteRange, options: RequestOptions): Promise<BytesReply>;
  close(): Promise<void>;
}

export type Connect = () => Promise<HttpClient>;

const MOST_REDIRECTS = 4;
const OWN_HEADERS = { 'user-agent': 'weathergrid', 'accept-encoding': 'gzip' };
/** A reply that keeps trickling in may take this many times the patience for silence. */
const TRICKLE_FACTOR = 6;

async function readReply(response: Dispatcher.ResponseData, host: string, limit: number): Promise<BytesReply> {
  const headers = Object.fromEntries(Object.entries(response.headers).map(([name, value]) => [name, String(value)]));
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response.body as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (Math.max(size, Number(headers['content-length'] ?? 0)) > limit) throw tooLarge(host, limit);
    chunks.push(chunk);
  }
  const reply = { status: response.statusCode, headers, bytes: Buffer.concat(chunks, size) };
  if (size === 0 || !/gzip|deflate/i.test(headers['content-encoding'] ?? '')) return reply;
  const { unzip } = await import('node:zlib');
  const bytes = await promisify(unzip)(reply.bytes, { maxOutputLength: limit }).catch((error) => {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge(host, limit) : error;
  });
  return { ...reply, bytes };
}

/** Opens a client. `env` holds the proxy variables. */
export async function connect(env: Record<string, string | undefined> = process.env): Promise<HttpClient> {
  const proxyFor = readProxies(env);
  // Loaded only now, so that the first frame does not wait for undici.
  const agent = (await import('./http-agent.ts')).openAgent(proxyFor);

  async function request(address: string, options: RequestOptions, isRange = false): Promise<BytesReply> {
    const { patience, signal, limit = LARGEST_REPLY, mostRedirects = MOST_REDIRECTS } = options;
    signal.throwIfAborted();
    const url = new URL(address);
    const host = proxyFor(url) ? `${url.host} through the proxy` : url.host;
    const cancel = new AbortController();
    const giveUp = () => cancel.abort();
    // undici does not notice an abort while the request is still waiting for its connection.
    const givenUp = new Promise<never>((_, reject) => {
      cancel.signal.addEventListener('abort', () => reject(timeoutFault(host)));
    });
    const deadline = setTimeout(giveUp, patience * TRICKLE_FACTOR);
    // Node would warn when more than ten requests share a signal.
    setMaxListeners(0, signal);
    signal.addEventListener('abort', giveUp);

    async function exchange(): Promise<BytesReply> {
      const headers = { ...OWN_HEADERS, ...options.headers };
      const response = await agent.get(url, { headers, patience, mostRedirects, signal: cancel.signal });
      if (isRange && response.statusCode === 200) {
        throw new HttpError('refused', `${host} does not serve byte ranges.`, 'Check the address, and any proxy.');
      }
      const reply = await readReply(response, host, limit);
      // undici frees the connection one turn later. A request that came sooner would open another.
      await nextTurn();
      return reply;
    }

    try {
      return await Promise.race([givenUp, exchange()]);
    } catch (error) {
      // This ends the connection of a reply that was not read to its end.
      giveUp();
      signal.throwIfAborted();
      throw networkFault(error, host);
    } finally {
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
    close: agent.close,
  };
}

/**
 * One request to this machine or a device beside it, which may take `timeLimit` milliseconds in all.
 * It takes no proxy and follows no redirect, so that nothing is asked but the address that was given.
 */
export async function getDirectly(url: string, timeLimit: number, limit?: number): Promise<HttpReply> {
  const client = await connect({});
  const options = { patience: timeLimit, signal: AbortSignal.timeout(timeLimit), limit, mostRedirects: 0 };
  return client.get(url, options).finally(client.close);
}
