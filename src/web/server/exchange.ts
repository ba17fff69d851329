import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { UserError } from '../../base/errors.ts';

const BODY_LIMIT = 64 * 1024;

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
  /** Text, or bytes in any number of pieces. */
  body: string | Uint8Array[];
  /** Whether the body is compressed by its nature, so that gzip would gain little. */
  isPacked?: boolean;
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
