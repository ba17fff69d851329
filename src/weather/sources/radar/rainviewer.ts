// RainViewer's public radar: an index of the last two hours, and map tiles for each frame in it.
import * as z from 'zod';
import { SECOND } from '../../../base/clock.ts';
import { tryJson } from '../../../base/json.ts';
import { quote } from '../../fetch-error.ts';
import type { WeatherSettings } from '../../settings.ts';
import { type MapTile, type RadarContext, type RadarService, unusable } from './service.ts';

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

/** The index names the server of the tiles. It may not send us to a stranger, into the home network, or off HTTPS. */
function tileHost(host: string, index: URL): string {
  const url = URL.canParse(host) ? new URL(host) : undefined;
  const isTheirs = ({ hostname }: URL) => hostname.endsWith('.rainviewer.com');
  const isRelated = url && (url.hostname === index.hostname || (isTheirs(url) && isTheirs(index)));
  if (isRelated && [index.protocol, 'https:'].includes(url.protocol))
    return url.origin + url.pathname.replace(/\/+$/, '');
  throw unusable(`The radar's index at ${index.host} names a server for its tiles that is not its own${quote(host)}.`);
}

function fetchPng(base: string, { zoom, x, y }: MapTile, style: string, context: RadarContext): Promise<Buffer> {
  return context.get(`${base}/${TILE_SIZE}/${zoom}/${x}/${y}/${style}.png`, LARGEST_TILE);
}

export function createRainViewer(settings: WeatherSettings['radar'] = true): RadarService {
  const index = new URL((typeof settings === 'object' && settings.url) || USUAL_URL);
  index.pathname = index.pathname.replace(/\/*(public\/weather-maps\.json)?$/, '/public/weather-maps.json');
  return {
    name: 'RainViewer',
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
          fetchTile: (tile, context) => fetchPng(host + path, tile, RAIN_STYLE, context),
        })),
        fetchCoverage: (tile, context) => fetchPng(`${host}/v2/coverage/0`, tile, COVERAGE_STYLE, context),
      };
    },
  };
}
