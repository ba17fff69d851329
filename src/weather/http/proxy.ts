import { ProviderError } from '../providers/provider-error.ts';

export type ProxyVariables = Record<string, string | undefined>;

/** Whether one entry of NO_PROXY names the host, or a domain above it. */
function exempts(entry: string, url: URL): boolean {
  if (entry === '*') return true;
  const isBareIpv6 = !entry.startsWith('[') && entry.split(':').length > 2;
  const [, name = '', port] = (isBareIpv6 ? `[${entry}]` : entry).match(/^\*?\.?(.*?)(?::(\d+))?$/) ?? [];
  if (!name || (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80')))) return false;
  return url.hostname === name || url.hostname.endsWith(`.${name}`);
}

/** The proxy that the environment sets for `url`, if any. */
export function proxyFor(url: URL, env: ProxyVariables): string | undefined {
  const plain = env.http_proxy || env.HTTP_PROXY;
  const proxy = (url.protocol === 'https:' ? env.https_proxy || env.HTTPS_PROXY || plain : plain)?.trim();
  const exceptions = (env.no_proxy || env.NO_PROXY || '').toLowerCase().split(/[\s,]+/);
  if (!proxy || exceptions.some((entry) => exempts(entry, url))) return undefined;
  const address = proxy.includes('://') ? proxy : `http://${proxy}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return address;
  throw new ProviderError(
    'network',
    'HTTPS_PROXY or HTTP_PROXY does not hold the address of an HTTP proxy.',
    'Write it as http://HOST:PORT, or unset it.',
    { isFree: true },
  );
}
