import { codeOf, messageOf, UserError } from './errors.ts';
import { MEGABYTE } from './numbers.ts';

/** How far a request got: `unsent` never reached the server, `broken` got no whole reply, `refused` got an unusable one. */
export type HttpOutcome = 'unsent' | 'broken' | 'refused';

/** Its message names the host alone, because the rest of a URL may hold a key. */
export class HttpError extends UserError {
  readonly outcome: HttpOutcome;

  constructor(outcome: HttpOutcome, cause: string, remedy: string) {
    super(cause, remedy);
    this.outcome = outcome;
  }
}

export const LARGEST_REPLY = 32 * MEGABYTE;

const CHECK_ADDRESS = 'Check the address in the settings.';
const CHECK_NETWORK = 'Check the network connection, and the address if the settings give one.';

/** Faults that strike before a request is sent, by error code. */
const UNREACHED: [codes: RegExp, cause: string, remedy: string][] = [
  [/^(ENOTFOUND|EAI_)/, 'the name cannot be looked up', CHECK_NETWORK],
  [/^ECONNREFUSED$/, 'the connection was refused', CHECK_NETWORK],
  [/^E(NET|HOST)(UNREACH|DOWN)$/, 'there is no route to it', CHECK_NETWORK],
  [/^(ETIMEDOUT|UND_ERR_CONNECT_TIMEOUT)$/, 'connecting timed out', CHECK_NETWORK],
  [/^CERT_(NOT_YET_VALID|HAS_EXPIRED)$/, 'its certificate is not valid at this date', 'Check the system clock.'],
  [
    /CERT|^UNABLE_TO_VERIFY/,
    'its certificate is not trusted; a captive portal may be in the way',
    'Sign in to the network with a browser, or name your own authority in NODE_EXTRA_CA_CERTS.',
  ],
  [/^(EPROTO$|ERR_SSL)/, 'it does not speak HTTPS', 'Check whether its address should start with http://.'],
];

/** A failed request in plain words. */
export function networkFault(error: unknown, host: string): HttpError {
  if (error instanceof HttpError) return error;
  const code = codeOf(error) ?? '';
  if (/^UND_ERR_(HEADERS|BODY)_TIMEOUT$/.test(code)) return timeoutFault(host);
  if (code === 'UND_ERR_RES_EXCEEDED_MAX_SIZE') return tooLarge(host, LARGEST_REPLY);
  // undici tells these two apart from other faults by its message alone.
  const [, proxyStatus] = /^Proxy .*\((\d+)\)/.exec(messageOf(error)) ?? [];
  if (proxyStatus) return proxyRefusal(host, proxyStatus);
  if (messageOf(error).startsWith('Invalid URL')) return unsafeRedirect(host);
  const [, cause, remedy] = UNREACHED.find(([codes]) => codes.test(code)) ?? [];
  if (cause && remedy) return new HttpError('unsent', `Cannot reach ${host}: ${cause}.`, remedy);
  const broken = `The connection to ${host} was reset or cut off (${code || 'no valid HTTP reply'}).`;
  return new HttpError('broken', broken, CHECK_NETWORK);
}

export function timeoutFault(host: string): HttpError {
  return new HttpError('broken', `The request to ${host} timed out.`, CHECK_NETWORK);
}

export function tooLarge(host: string, limit: number): HttpError {
  const size = limit < MEGABYTE ? `${Math.ceil(limit / 1024)} kB` : `${Math.ceil(limit / MEGABYTE)} MB`;
  return new HttpError('refused', `The reply from ${host} is larger than the limit of ${size}.`, CHECK_ADDRESS);
}

export function unsafeRedirect(host: string): HttpError {
  return new HttpError('refused', `${host} redirects to an address that is not HTTPS.`, CHECK_ADDRESS);
}

function proxyRefusal(host: string, status: string): HttpError {
  const cause = `Cannot reach ${host}: the proxy refused (HTTP ${status}).`;
  return new HttpError('unsent', cause, 'Check HTTPS_PROXY and NO_PROXY.');
}
