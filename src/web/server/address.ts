// The addresses at which the page can be opened.
import { networkInterfaces } from 'node:os';
import type { WebSettings } from '../settings.ts';

export const listensEverywhere = (host: string) => host === '0.0.0.0' || host === '::';

export const pageUrl = (host: string, port: number) => `http://${host.includes(':') ? `[${host}]` : host}:${port}/`;

/** For a program on the same machine. */
export const localPageUrl = ({ host, port }: WebSettings) =>
  pageUrl(listensEverywhere(host) ? '127.0.0.1' : host, port);

/** This machine's IPv4 addresses on its networks. */
export function ipAddresses(): string[] {
  try {
    const links = Object.values(networkInterfaces()).flat();
    return links.flatMap((link) => (link?.family === 'IPv4' && !link.internal ? link.address : []));
  } catch {
    // Some sandboxes forbid the question.
    return [];
  }
}

/** What to type into a phone, which may not be able to look up a .local name. Undefined while there is no network. */
export const hostForPhone = ({ host }: WebSettings) => (listensEverywhere(host) ? ipAddresses()[0] : host);
