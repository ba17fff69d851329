// A radar server has an index of the last two hours, and web Mercator tiles for each frame in it.
import * as z from 'zod';
import { MINUTE, SECOND } from '../../../base/clock.ts';
import { tryJson } from '../../../base/json.ts';
import type { Requests } from '../../budget/session.ts';
import { FetchError, quote, retryAfter } from '../../fetch-error.ts';
import type { WeatherSettings } from '../../settings.ts';
import { LIBREWXR, RAINVIEWER, type RadarService, serviceAt, unusable } from './services.ts';
import { type MapTile, TILE_SIZE } from './tiles.ts';

/** A tile that is not compressed at all has half as many bytes. */
const LARGEST_TILE = 2 * 4 * TILE_SIZE ** 2;
const LARGEST_INDEX = 256 * 1024;

export interface RadarServer {
  /** The service's at its public address. Any other may be either service, so it goes by its host. */
  name: string;
  address: string;
  index: URL;
}

/** Gives the bytes of a PNG, which read-tiles.ts checks. */
export type FetchTile = (tile: MapTile, requests: Requests) => Promise<Uint8Array>;

export interface ListedFrame {
  time: number;
  fetchTile: FetchTile;
}

export interface RadarIndex {
  service: RadarService;
  frames: ListedFrame[];
  fetchCoverage: FetchTile;
}

const indexSchema = z.object({
  host: z.string(),
  radar: z.object({
    past: z.array(z.object({ time: z.int().min(0).max(1e11), path: z.string().regex(/^(\/[\w-]+)+$/) })),
    colorSchemes: z.unknown().optional(),
  }),
});

export function radarServer(settings: WeatherSettings['radar']): RadarServer {
  const index = new URL((typeof settings === 'object' && settings.url) || RAINVIEWER.url);
  index.pathname = index.pathname.replace(/\/*(public\/weather-maps\.json)?$/, '/public/weather-maps.json');
  return { name: serviceAt(index)?.name ?? index.host, address: index.origin, index };
}

async function fetchBody({ name }: RadarServer, url: string, limit: number, requests: Requests): Promise<Buffer> {
  const reply = await requests.getBytes(url, limit);
  const { status } = reply;
  if (status === 200) return Buffer.from(reply.bytes);
  if (status === 429) {
    const remedy = 'Its limit counts all who share this internet address.';
    const wait = retryAfter(reply) ?? MINUTE;
    throw new FetchError('quota', `${name} asks for a pause (HTTP 429).`, remedy, { wait });
  }
  if (status >= 500) throw new FetchError('network', `${name} is unavailable (HTTP ${status}).`, 'Try again later.');
  throw new FetchError('data', `${name} refused a request (HTTP ${status}).`, 'If this lasts, check radar.url.');
}

/** The index names the server of the tiles. It may not send us to a stranger, into the home network, or off HTTPS. */
function tileHost(host: string, index: URL): string {
  const url = URL.canParse(host) ? new URL(host) : undefined;
  const owner = serviceAt(index);
  const isRelated = url && (url.hostname === index.hostname || (owner && owner === serviceAt(url)));
  if (isRelated && [index.protocol, 'https:'].includes(url.protocol))
    return url.origin + url.pathname.replace(/\/+$/, '');
  throw unusable(`The radar's index at ${index.host} names a server for its tiles that is not its own${quote(host)}.`);
}

export async function fetchIndex(server: RadarServer, requests: Requests): Promise<RadarIndex> {
  const { index } = server;
  const text = String(await fetchBody(server, index.href, LARGEST_INDEX, requests));
  const { data } = indexSchema.safeParse(tryJson(text), { jitless: true });
  if (!data) throw unusable(`The reply from ${index.host} is not an index of radar frames.`);
  const host = tileHost(data.host, index);
  // Only LibreWXR lists its colour schemes. Should RainViewer begin to, its terms would still hold.
  const service = serviceAt(index) ?? (Array.isArray(data.radar.colorSchemes) ? LIBREWXR : RAINVIEWER);
  const tilesAt =
    (path: string, style: string): FetchTile =>
    ({ zoom, x, y }, requests) =>
      fetchBody(server, `${host}${path}/${TILE_SIZE}/${zoom}/${x}/${y}/${style}.png`, LARGEST_TILE, requests);
  // Not smoothed, and with snow in colours of its own.
  const rainStyle = `${service.scheme}/0_1`;
  return {
    service,
    frames: data.radar.past.map(({ time, path }) => ({ time: time * SECOND, fetchTile: tilesAt(path, rainStyle) })),
    fetchCoverage: tilesAt('/v2/coverage/0', '0/0_0'),
  };
}
