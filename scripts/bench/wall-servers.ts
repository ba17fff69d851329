// A provider, a bucket of model grids and a radar, each over TLS on its own loopback port, with simulated weather.
// They are in a process of their own, so that their work does not delay the measuring.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import { HOUR, MINUTE } from '../../src/base/clock.ts';
import { FRAME_GAP } from '../../src/weather/sources/radar/nowcast.ts';
import { fakeBucket } from '../../test/support/bucket.ts';
import { fakeRadar } from '../../test/support/rainviewer.ts';
import { fakeWeather } from '../../test/support/weather-server.ts';
import { FRANCE, roughWeather } from './rough-weather.ts';

const [key, cert] = process.argv.slice(2).map((path) => readFileSync(path));
const startedAt = Date.now();
let requests = 0;

async function serve(handler: RequestListener): Promise<string> {
  const server = createServer({ key, cert }, handler).on('request', () => requests++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `https://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Ragged showers over half of the map, which move east. */
function dbzAt(lat: number, lon: number, time: number): number | undefined {
  const east = lon - (0.7 * (time - startedAt)) / HOUR;
  const dbz = 40 * Math.sin(3 * east + lat) * Math.cos(5 * lat) + 6 * Math.sin(61 * east) * Math.sin(83 * lat);
  return dbz > 0 ? dbz : undefined;
}

const points = fakeWeather({ limited: false, weatherAt: roughWeather });
const bucket = fakeBucket({ box: FRANCE, weatherAt: roughWeather, repeatsAfter: 1, isFullSize: true, mostFiles: 100 });
const radar = fakeRadar({ now: Date.now, dbzAt, moves: true });
// Counted from the start, so that each run meets its new frames at the same moments.
radar.latest = () => Math.floor((Date.now() - ((Date.now() - startedAt) % FRAME_GAP)) / MINUTE) * MINUTE;
radar.host = await serve((request, response) => response.end(radar.answer(request.url)));

process.send?.({
  provider: await serve((request, response) => {
    const { status, text } = points.answer(request.url);
    response.writeHead(status, { 'content-encoding': 'gzip' }).end(gzipSync(text));
  }),
  grids: await serve(bucket.handle),
  radar: radar.host,
});
process.on('message', () => process.send?.(requests));
process.on('disconnect', () => process.exit());
