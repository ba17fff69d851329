import { PNG } from 'pngjs';
import { COLOUR_TABLE } from '../../src/weather/sources/radar/colours.ts';
import { levelOf, SNOW } from '../../src/weather/sources/radar/reflectivity.ts';

export const RADAR_URL = 'http://radar.test';
const FRAME = 600_000;
const SIDE = 512;
const COLOURS = new Map(COLOUR_TABLE.map(({ level, channels }) => [level, channels]));

export const rateOf = (dbz) => (10 ** (dbz / 10) / 200) ** 0.625;

export function pngOf(rgbaAt, side = SIDE) {
  const png = new PNG({ width: side, height: side });
  for (let pixel = 0; pixel < side * side; pixel++) {
    const rgba = rgbaAt(pixel % side, Math.floor(pixel / side));
    if (rgba) png.data.set(rgba, 4 * pixel);
  }
  return PNG.sync.write(png, { filterType: 0, deflateLevel: 1 });
}

function tileOf(zoom, left, top, rgbaAt) {
  const along = (start) => Array.from({ length: SIDE }, (_, i) => (start + (i + 0.5) / SIDE) / 2 ** zoom);
  const lons = along(left).map((share) => share * 360 - 180);
  const lats = along(top).map((share) => (Math.atan(Math.sinh(Math.PI * (1 - 2 * share))) * 180) / Math.PI);
  return pngOf((x, y) => rgbaAt(lats[y], lons[x]));
}

/**
 * RainViewer, or with `isLibre` LibreWXR, with simulated rain, and no sockets. `dbzAt(lat, lon, time)` gives undefined where it is dry; without
 * `moves`, each tile is drawn once for all frames. `tamper(path, reply)` may change any reply.
 */
export function fakeRadar({
  now,
  dbzAt = () => 30,
  isSnow = () => false,
  isCovered = () => true,
  moves = false,
  isLibre = false,
}) {
  const tiles = new Map();
  const server = {
    requests: [],
    /** How long after its time a frame is listed. */
    lag: 0,
    host: RADAR_URL,
    tamper: (_, reply) => reply,
    latest: () => Math.floor((now() - server.lag) / FRAME) * FRAME,
    answer(path) {
      if (path === '/public/weather-maps.json') {
        const times = Array.from({ length: 13 }, (_, n) => server.latest() - (12 - n) * FRAME);
        const past = times.map((time) => ({ time: time / 1000, path: `/v2/radar/${time.toString(16)}` }));
        return Buffer.from(
          JSON.stringify({ host: server.host, radar: { past, colorSchemes: isLibre ? [{ id: 0 }] : undefined } }),
        );
      }
      const [, , kind, hash, , zoom, x, y, scheme] = path.split('/');
      const key = [kind, moves && hash, zoom, x, y].join();
      const rain = (lat, lon) => {
        const dbz = dbzAt(lat, lon, Number.parseInt(hash, 16));
        if (dbz === undefined) return undefined;
        const level = levelOf(Math.round(dbz)) + (isSnow(lat, lon) ? SNOW : 0);
        return isLibre && scheme === '0' ? [level, level, level, 255] : COLOURS.get(level + (isLibre ? 5 : 0));
      };
      const mask = (lat, lon) => (isCovered(lat, lon) ? undefined : [0, 0, 0, 255]);
      if (!tiles.has(key)) tiles.set(key, tileOf(+zoom, +x, +y, kind === 'coverage' ? mask : rain));
      return tiles.get(key);
    },
    /** Adds this server to a stand-in for the network. */
    beside: (connect) => async () => ({
      ...(await connect()),
      async getBytes(url) {
        const { origin, pathname } = new URL(url);
        server.requests.push({ origin, path: pathname, at: now() });
        return server.tamper(pathname, { status: 200, headers: {}, bytes: server.answer(pathname) });
      },
    }),
  };
  return server;
}
