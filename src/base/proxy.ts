// The variables HTTPS_PROXY, HTTP_PROXY and NO_PROXY, read as curl reads them.
// undici's own reader prints a warning, and does not let a name in NO_PROXY cover its subdomains.
import { HttpError } from './http-errors.ts';

export type ChooseProxy = (url: URL) => URL | undefined;

function proxyAddress(typed = ''): URL | undefined {
  if (!typed.trim()) return undefined;
  const address = typed.includes('://') ? typed.trim() : `http://${typed.trim()}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  const cause = 'HTTPS_PROXY or HTTP_PROXY does not hold the address of an HTTP proxy.';
  throw new HttpError('unsent', cause, 'Write it as http://HOST:PORT, or unset it.');
}

const portOf = ({ port, protocol }: URL) => port || (protocol === 'https:' ? '443' : '80');

/** An entry of NO_PROXY is `*`, or a name or an address with an optional port. A name also covers its subdomains. */
function isExempt(url: URL, entry: string): boolean {
  const isBareIpv6 = /^[^[]*:.*:/.test(entry);
  const [, host = '', port] = /^(.*?)(?::(\d+))?$/.exec(isBareIpv6 ? `[${entry}]` : entry)!;
  const name = host.toLowerCase().replace(/^\*?\./, '');
  if (port && port !== portOf(url)) return false;
  return name === '*' || url.hostname === name || url.hostname.endsWith(`.${name}`);
}

/** Gives the function that chooses the proxy for a URL, if it has one. HTTP_PROXY stands in for a missing HTTPS_PROXY. */
export function readProxies(env: Record<string, string | undefined>): ChooseProxy {
  const forHttp = proxyAddress(env.http_proxy || env.HTTP_PROXY);
  const forHttps = proxyAddress(env.https_proxy || env.HTTPS_PROXY) ?? forHttp;
  const exemptions = (env.no_proxy || env.NO_PROXY || '').split(/[\s,]+/).filter(Boolean);
  return (url) => {
    if (exemptions.some((entry) => isExempt(url, entry))) return undefined;
    return url.protocol === 'https:' ? forHttps : forHttp;
  };
}
