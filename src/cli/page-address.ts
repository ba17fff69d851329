import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readTextIfPresent } from '../base/text-file.ts';
import type { Home } from '../config/home.ts';
import { listensEverywhere, pageUrl } from '../web/server/address.ts';
import { isExposed, isLoopback } from '../web/server/hosts.ts';

/** What the network calls this machine. */
export interface MachineNames {
  hostname: string;
  ipAddresses: string[];
}

/** The text goes in on standard input, where other users cannot see the token. Black and white suit any terminal. */
function qrCode(text: string): string {
  return spawnSync('qrencode', ['--type=ANSIUTF8', '--margin=2'], { input: text, encoding: 'utf8' }).stdout ?? '';
}

/** How to reach the page of the running service: links that sign in, and a QR code for a phone. */
export async function describePage({ settings, cacheDir, settingsPath }: Home, names: MachineNames): Promise<string> {
  const { web } = settings;
  if (!web) return `The page is turned off in ${settingsPath}.`;
  const token = web.token ?? (isExposed(web) ? (await readTextIfPresent(join(cacheDir, 'web-token')))?.trim() : '');
  const hosts = listensEverywhere(web.host)
    ? [`${names.hostname.split('.')[0]}.local`, ...names.ipAddresses.slice(0, 1)]
    : [web.host];
  const links = hosts.map((host) => pageUrl(host, web.port) + (token ? `#token=${encodeURIComponent(token)}` : ''));
  const listed = `The page is at ${links.join('\n         or at ')}`;
  if (isLoopback(web.host)) {
    return `${listed}\nOnly this machine can reach it. For your phone, set web.host to 0.0.0.0 in ${settingsPath}.`;
  }
  // The code holds the IP address, since not every phone can look up a .local name.
  return `${qrCode(links.at(-1)!)}${listed}\nWhoever has the link can control the map.`;
}
