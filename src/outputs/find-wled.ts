// Asking a WLED controller what it is, and finding those that announce themselves.
import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { decode, encode } from 'dns-packet';
import * as z from 'zod';
import { SECOND } from '../base/clock.ts';
import { UserError } from '../base/errors.ts';
import { getDirectly } from '../base/http.ts';
import { tryJson } from '../base/json.ts';
import { printable } from '../base/log.ts';
import { isPanelSize, type Size } from '../region/panel-size.ts';

export interface Wled {
  /** What `host` in the settings takes. */
  host: string;
  name: string;
  /** How many LEDs it drives. */
  count: number;
  /** Null for a controller that is not set up as a matrix. */
  size: Size | null;
}

export interface Endpoint {
  host: string;
  port: number;
}

const TIME_TO_ANSWER = 3 * SECOND;
/** A real reply is about 1 kB. */
const LARGEST_REPLY = 32 * 1024;
const LONGEST_NAME = 32;

const info = z.object({
  name: z.string().default('WLED'),
  leds: z.object({ count: z.int().min(0).max(1e6), matrix: z.object({ w: z.int(), h: z.int() }).optional() }),
});

/** Takes an address as a browser shows it, or bare. */
export function parseEndpoint(typed: string): Endpoint {
  const text = typed.trim();
  const bare = /^[\da-f]*:[\da-f]*:[\da-f:]*$/i.test(text) ? `[${text}]` : text;
  const address = bare.includes('://') ? bare : `http://${bare}`;
  if (URL.canParse(address) && /^https?:/i.test(address)) {
    const { hostname, port } = new URL(address);
    return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port) || 80 };
  }
  throw new UserError('That is not an address.', 'Type it as your browser shows it, such as 192.168.1.20.');
}

async function readInfo({ host, port }: Endpoint, timeLimit: number): Promise<string> {
  const url = `http://${host.includes(':') ? `[${host}]` : host}:${port}/json/info`;
  const { status, text } = await getDirectly(url, timeLimit, LARGEST_REPLY);
  return status === 200 ? text : '';
}

/** Every failure reads the same, so the answer tells nothing of a server that is not WLED. */
export async function askWled(endpoint: Endpoint, timeLimit = TIME_TO_ANSWER): Promise<Wled> {
  const text = await readInfo(endpoint, timeLimit).catch(() => '');
  const { data } = info.safeParse(tryJson(text), { jitless: true });
  if (!data) {
    throw new UserError(
      `No WLED answers at ${endpoint.host}.`,
      "Check that it is on, and that this address opens WLED's own page.",
    );
  }
  const { count, matrix } = data.leds;
  const size = matrix && { width: matrix.w, height: matrix.h };
  const name = printable(data.name).slice(0, LONGEST_NAME);
  return { host: endpoint.host, name, count, size: size && isPanelSize(size) ? size : null };
}

export const MULTICAST_DNS: Endpoint = { host: '224.0.0.251', port: 5353 };
const SERVICE = '_wled._tcp.local';
const TIME_TO_LISTEN = 1.2 * SECOND;
/** Wi-Fi loses multicast packets easily. */
const QUERIES = 3;
const MOST_DEVICES = 16;

interface Announcement extends Endpoint {
  /** Such as wled-hall.local. */
  localName?: string;
}

function readAnnouncement(packet: Buffer, sender: string): Announcement | undefined {
  try {
    const { answers = [], additionals = [] } = decode(packet);
    const records = [...answers, ...additionals];
    if (!records.some(({ name }) => name.toLowerCase().endsWith(SERVICE))) return undefined;
    const service = records.find((record) => record.type === 'SRV')?.data;
    // The sender is asked, and not an address that it names, which could be any machine's.
    return { host: sender, port: service?.port ?? 80, localName: service?.target };
  } catch {
    return undefined;
  }
}

/** A one-shot query (RFC 6762, section 5.1). Answers come straight back, so port 5353 is left to Avahi. */
function listenForWled(group: Endpoint): Promise<Announcement[]> {
  const heard = new Map<string, Announcement>();
  const query = encode({ type: 'query', id: 1, questions: [{ type: 'PTR', name: SERVICE }] });
  const socket = createSocket('udp4').on('error', () => {});
  socket.on('message', (packet, { address }) => {
    const announcement = readAnnouncement(packet, address);
    if (announcement && heard.size < MOST_DEVICES) heard.set(address, announcement);
  });
  for (let sent = 0; sent < QUERIES; sent++) {
    setTimeout(() => socket.send(query, group.port, group.host, () => {}), (sent * TIME_TO_LISTEN) / (QUERIES + 1));
  }
  return new Promise((resolve) => setTimeout(() => socket.close(() => resolve([...heard.values()])), TIME_TO_LISTEN));
}

type LookUp = (name: string) => Promise<string | undefined>;

const lookUpAddress: LookUp = (name) =>
  Promise.race([lookup(name, 4).then(({ address }) => address, String), delay(SECOND, undefined, { ref: false })]);

/** The controllers that answer. Each goes by its name if this machine can look that up, since addresses change. */
export async function discoverWled(group: Endpoint, lookUp = lookUpAddress): Promise<Wled[]> {
  const asked = (await listenForWled(group)).map(async ({ localName = '', ...endpoint }) => {
    const wled = await askWled(endpoint).catch(() => undefined);
    const hasName = wled && /^[\w-]+\.local$/i.test(localName) && (await lookUp(localName)) === endpoint.host;
    return wled ? [{ ...wled, host: hasName ? localName : endpoint.host }] : [];
  });
  return (await Promise.all(asked)).flat().sort((a, b) => a.name.localeCompare(b.name));
}
