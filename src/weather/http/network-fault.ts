import { codeOf, messageOf } from '../../base/errors.ts';
import { ProviderError } from '../providers/provider-error.ts';

const CHECK_NETWORK = 'Check the network connection, and provider.url if it is set.';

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
  [/^(EPROTO$|ERR_SSL)/, 'it does not speak HTTPS', 'Check whether provider.url should start with http://.'],
];

/** A failed request in plain words. It names `host` alone, because the rest of a URL may hold a key. */
export function networkFault(error: unknown, host: string): ProviderError {
  if (error instanceof ProviderError) return error;
  const code = codeOf(error) ?? '';
  const [, cause, remedy] = UNREACHED.find(([codes]) => codes.test(code)) ?? [];
  if (cause && remedy) return new ProviderError('network', `Cannot reach ${host}: ${cause}.`, remedy, { isFree: true });
  if (/^Proxy /.test(messageOf(error))) {
    const refusal = `Cannot reach ${host}: the proxy refused (${messageOf(error)}).`;
    return new ProviderError('network', refusal, 'Check HTTPS_PROXY and NO_PROXY.', { isFree: true });
  }
  const broken = `The connection to ${host} was reset or cut off (${code || 'no valid HTTP reply'}).`;
  return new ProviderError('network', broken, CHECK_NETWORK);
}

export function timeoutFault(host: string): ProviderError {
  return new ProviderError('network', `The request to ${host} timed out.`, CHECK_NETWORK);
}
