import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import type { WebSettings } from '../settings.ts';

type Reach = Pick<WebSettings, 'host' | 'hostNames'>;

/** Endings that only a home's own router or mDNS can resolve, so that no outside site can take such a name. */
const HOME_ENDING = /\.(local|lan|home|home\.arpa|internal|localdomain|fritz\.box)$/;

export function isLoopback(host: string): boolean {
  return /^(localhost|::1|(::ffff:)?127(\.\d+){3})$/i.test(host);
}

/** Whether other machines can reach the page, directly or through a proxy. */
export function isExposed({ host, hostNames }: Reach): boolean {
  return !isLoopback(host) || hostNames.length > 0;
}

function isListed(name: string, { hostNames }: Reach): boolean {
  return hostNames.some((listed) => listed.toLowerCase() === name);
}

function nameIn(hostHeader: string): string | undefined {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d+)?$/i.exec(hostHeader);
  return (match?.[1] ?? match?.[2])?.toLowerCase();
}

/** Stops DNS rebinding, in which another site points its own name at this machine. */
export function isExpectedHost(hostHeader: string, reach: Reach, machineName: string): boolean {
  const name = nameIn(hostHeader);
  if (!name) return false;
  if (isIP(name) || /(^|\.)localhost$/.test(name) || name === reach.host.toLowerCase()) return true;
  if (isListed(name, reach)) return true;
  const bare = name.replace(HOME_ENDING, '');
  if (bare === machineName.toLowerCase().replace(HOME_ENDING, '')) return true;
  // In a container the machine's name is not the one that the network knows it by.
  return !isLoopback(reach.host) && (bare !== name || !name.includes('.'));
}

/** Whether a request comes from our own page, or from a program that is no browser. */
export function isOwnOrigin({ origin, host, 'sec-fetch-site': site }: IncomingHttpHeaders, reach: Reach): boolean {
  if (site === 'cross-site' || site === 'same-site') return false;
  if (origin === undefined) return true;
  if (!URL.canParse(origin)) return false;
  const from = new URL(origin);
  // A proxy may have rewritten the Host header.
  return from.host === host?.toLowerCase() || isListed(from.hostname, reach);
}
