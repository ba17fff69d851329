// Full-size model grids of France under /grids, and the same weather at points, in a process of its own.
// Under /late/MILLISECONDS/grids, each reply waits that long, as on a distant line.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fakeBucket } from '../../test/support/bucket.ts';
import { fakeWeather } from '../../test/support/weather-server.ts';
import { FRANCE, roughWeather } from './rough-weather.ts';

const bucket = fakeBucket({ box: FRANCE, weatherAt: roughWeather, repeatsAfter: 1, isFullSize: true, mostFiles: 100 });
const points = fakeWeather({ limited: false, weatherAt: roughWeather });
const server = createServer((request, response) => {
  if (request.url?.startsWith('/grids')) return bucket.handle(request, response);
  const latency = /^\/late\/(\d+)\/grids/.exec(request.url ?? '')?.[1];
  if (latency) return setTimeout(() => bucket.handle(request, response), Number(latency));
  const { status, text } = points.answer(request.url);
  response.writeHead(status).end(text);
}).listen(0, '127.0.0.1', () => process.send?.(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
process.on('disconnect', () => process.exit());
