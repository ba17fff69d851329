import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { UserError } from '../../base/errors.ts';

const BODY_LIMIT = 64 * 1024;
/** Smaller replies are not worth loading zlib for. */
const COMPRESS_FROM = 8 * 1024;

/** A request that is turned down with a status other than 400. */
export class Refusal extends UserError {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;

  constructor(status: number, cause: string, remedy: string, headers: OutgoingHttpHeaders = {}) {
    super(cause, remedy);
    this.status = status;
    this.headers = headers;
  }
}

export interface Reply {
  status?: number;
  type: string;
  body: string | Uint8Array | AsyncIterable<string>;
  headers?: OutgoingHttpHeaders;
}

export const COMMON_HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

export const JSON_TYPE = 'application/json; charset=utf-8';

export function json(value: unknown, status = 200): Reply {
  return { status, type: JSON_TYPE, body: JSON.stringify(value) };
}

async function compress(body: string): Promise<Uint8Array> {
  const [{ gzip }, { promisify }] = await Promise.all([import('node:zlib'), import('node:util')]);
  return promisify(gzip)(body);
}

async function sendPieces(response: ServerResponse, pieces: AsyncIterable<string>, isCompressed: boolean) {
  const { pipeline } = await import('node:stream/promises');
  if (isCompressed) await pipeline(pieces, (await import('node:zlib')).createGzip(), response);
  else await pipeline(pieces, response);
}

export async function send(response: ServerResponse, { status = 200, type, body, headers }: Reply): Promise<void> {
  const acceptsGzip = /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(String(response.req.headers['accept-encoding']));
  const head = (isCompressed: boolean) => ({
    ...COMMON_HEADERS,
    'content-type': type,
    ...(isCompressed && { 'content-encoding': 'gzip' }),
    ...headers,
  });
  if (typeof body !== 'string' && Symbol.asyncIterator in body) {
    return sendPieces(response.writeHead(status, head(acceptsGzip)), body, acceptsGzip);
  }
  const isCompressed = acceptsGzip && typeof body === 'string' && body.length > COMPRESS_FROM;
  const bytes = isCompressed ? await compress(body) : body;
  response.writeHead(status, { ...head(isCompressed), 'content-length': Buffer.byteLength(bytes) }).end(bytes);
}

/** Not `for await`, which on leaving early would close the socket before the refusal is sent. */
function readBody(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    const refuse = () =>
      reject(new Refusal(413, 'The request body is over the limit of 64 kB.', 'Send less.', { connection: 'close' }));
    const abandon = () => reject(new UserError('The request broke off.', 'Send it again.'));
    if (request.destroyed) return abandon();
    if (Number(request.headers['content-length']) > BODY_LIMIT) return refuse();
    request.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (length > BODY_LIMIT) refuse();
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks))).on('error', abandon);
  });
}

/** The body as JSON, whatever type it claims: `curl -d` sends it as a form. An empty body is an empty object. */
export async function readJson(request: IncomingMessage): Promise<unknown> {
  const text = (await readBody(request)).toString().trim();
  try {
    return JSON.parse(text || '{}');
  } catch {
    throw new UserError('The request body is not JSON.', 'Send an object, such as {"layer": "wind"}.');
  }
}
