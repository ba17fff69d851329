// RainViewer's public radar: an index of the last two hours, and map tiles for each frame in it.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { PNG } from 'pngjs';
import * as z from 'zod';
import { SECOND } from '../../../base/clock.ts';
import { tryJson } from '../../../base/json.ts';
import { inBatches, runInSlices } from '../../../base/slices.ts';
import { FetchError, quote } from '../../fetch-error.ts';
import type { WeatherSettings } from '../../settings.ts';
import type { MapTile, RadarContext, RadarSource } from '../../source.ts';
import { levelsOf } from './colours.ts';
import { NO_RADAR } from './reflectivity.ts';

const NAME = 'RainViewer';
const USUAL_URL = 'https://api.rainviewer.com';
const TILE_SIZE = 512;
/** A tile that is not compressed at all has half as many bytes. */
const LARGEST_TILE = 2 * 4 * TILE_SIZE ** 2;
const LARGEST_INDEX = 256 * 1024;
/** Colour scheme 2, not smoothed, with snow in colours of its own. */
const RAIN_STYLE = '2/0_1';
const COVERAGE_STYLE = '0/0_0';

const indexSchema = z.object({
  host: z.string(),
  radar: z.object({
    past: z.array(z.object({ time: z.int().min(0).max(1e11), path: z.string().regex(/^(\/[\w-]+)+$/) })),
  }),
});

const unusable = (cause: string) => new FetchError('data', cause, 'If this lasts, check radar.url, or turn radar off.');

/** The index names the server of the tiles. It may not send us to a stranger, into the home network, or off HTTPS. */
function tileHost(host: string, index: URL): string {
  const url = URL.canParse(host) ? new URL(host) : undefined;
  const isTheirs = ({ hostname }: URL) => hostname.endsWith('.rainviewer.com');
  const isRelated = url && (url.hostname === index.hostname || (isTheirs(url) && isTheirs(index)));
  if (isRelated && [index.protocol, 'https:'].includes(url.protocol))
    return url.origin + url.pathname.replace(/\/+$/, '');
  throw unusable(`The radar's index at ${index.host} names a server for its tiles that is not its own${quote(host)}.`);
}

/** Whether a PNG unpacks to one tile and no more. The decoder would believe any header, also a second one. */
function isOneTile(png: Buffer): boolean {
  const nameAt = (chunk: number) => png.toString('latin1', chunk + 4, chunk + 8);
  if (png.length < 33 || nameAt(8) !== 'IHDR') return false;
  for (let chunk = 20 + png.readUInt32BE(8); chunk + 8 <= png.length; chunk += 12 + png.readUInt32BE(chunk)) {
    if (nameAt(chunk) === 'IHDR') return false;
  }
  // It also sets no limit on what an interlaced picture unpacks to.
  const isInterlaced = png[28] !== 0;
  return png.readUInt32BE(16) === TILE_SIZE && png.readUInt32BE(20) === TILE_SIZE && !isInterlaced;
}

async function fetchRgba(base: string, { zoom, x, y }: MapTile, style: string, { get }: RadarContext): Promise<Buffer> {
  const png = await get(`${base}/${TILE_SIZE}/${zoom}/${x}/${y}/${style}.png`, LARGEST_TILE);
  if (!isOneTile(png)) throw unusable(`A tile from ${NAME} is not a plain PNG of ${TILE_SIZE}x${TILE_SIZE} pixels.`);
  // Decoding cannot pause, so it gets a turn of the event loop to itself.
  await yieldToEvents();
  try {
    // It takes about ten milliseconds, and half of the work of the library's streaming reader.
    return PNG.sync.read(png).data;
  } catch {
    throw unusable(`A tile from ${NAME} is cut off or damaged.`);
  } finally {
    await yieldToEvents();
  }
}

async function fetchRain(base: string, tile: MapTile, context: RadarContext): Promise<Uint8Array> {
  const rgba = await fetchRgba(base, tile, RAIN_STYLE, context);
  const levels = await runInSlices(levelsOf(rgba, TILE_SIZE), context.signal);
  if (!levels) throw unusable(`A tile from ${NAME} is not in the colours of rain.`);
  return levels;
}

async function fetchCoverage(host: string, tile: MapTile, context: RadarContext): Promise<Uint8Array> {
  const rgba = await fetchRgba(`${host}/v2/coverage/0`, tile, COVERAGE_STYLE, context);
  const levels = new Uint8Array(TILE_SIZE ** 2);
  const maskOpaque = inBatches(levels.length, 16_384, (from, to) => {
    for (let pixel = from; pixel < to; pixel++) if (rgba[4 * pixel + 3]! >= 128) levels[pixel] = NO_RADAR;
  });
  await runInSlices(maskOpaque, context.signal);
  return levels;
}

export function createRainViewer(settings: WeatherSettings['radar'] = true): RadarSource {
  const index = new URL((typeof settings === 'object' && settings.url) || USUAL_URL);
  index.pathname = index.pathname.replace(/\/*(public\/weather-maps\.json)?$/, '/public/weather-maps.json');
  return {
    kind: 'radar',
    name: NAME,
    address: index.origin,
    credit: { credit: 'Radar by RainViewer', link: 'https://www.rainviewer.com/' },
    terms: 'for personal or educational use only',
    requestsPerMinute: 100,
    tileSize: TILE_SIZE,
    mostZoom: 7,
    async fetchIndex(context) {
      const text = String(await context.get(index.href, LARGEST_INDEX));
      const { data } = indexSchema.safeParse(tryJson(text), { jitless: true });
      if (!data) throw unusable(`The reply from ${index.host} is not an index of radar frames.`);
      const host = tileHost(data.host, index);
      return {
        frames: data.radar.past.map(({ time, path }) => ({
          time: time * SECOND,
          fetchTile: (tile, context) => fetchRain(host + path, tile, context),
        })),
        fetchCoverage: (tile, context) => fetchCoverage(host, tile, context),
      };
    },
  };
}
