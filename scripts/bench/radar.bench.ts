// What a radar update costs at 128x128, from the tiles' bytes to the next frame of the panel. The rain is simulated.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { HOUR } from '../../src/base/clock.ts';
import { createLog } from '../../src/base/log.ts';
import { openDependencies } from '../../src/weather/dependencies.ts';
import { withFineRain } from '../../src/weather/model/forecast.ts';
import { FRAME_GAP } from '../../src/weather/sources/radar/nowcast.ts';
import { RadarSource } from '../../src/weather/sources/radar/source.ts';
import { planMosaic } from '../../src/weather/sources/radar/tiles.ts';
import { box, NOON, rendererOf, sceneOf, winterOf } from '../../test/render/support/scenes.ts';
import { fakeClock } from '../../test/support/fake-clock.ts';
import { fakeRadar, RADAR_URL } from '../../test/support/rainviewer.ts';
import { holds, median, type Result } from './measure.ts';

const UPDATES = 7;

/** Ragged showers over half of the map, which move east at about 50 km/h, past a wind farm. */
function dbzAt(lat: number, lon: number, time: number): number | undefined {
  if (Math.hypot(lat - 46.5, lon - 8) < 0.05) return 52;
  const east = lon - (0.7 * (time - NOON)) / HOUR;
  const dbz = 40 * Math.sin(3 * east + lat) * Math.cos(5 * lat) + 6 * Math.sin(61 * east) * Math.sin(83 * lat);
  return dbz > 0 ? dbz : undefined;
}

async function megabytesInUse(): Promise<number> {
  setFlagsFromString('--expose-gc');
  // Buffers are freed a moment after the collection that finds them unused.
  for (let round = 0; round < 3; round++) {
    runInNewContext('gc')();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

export default async function measure(): Promise<Result[]> {
  const region = box(128, 128);
  const hourly = winterOf(region);
  const clock = fakeClock(NOON);
  const settings = { radar: { url: RADAR_URL } };
  const server = fakeRadar({ now: clock.now, dbzAt, isSnow: (lat: number) => lat > 47, moves: true });
  const { tiles } = planMosaic(region);
  // The server's own work is done before anything is measured.
  const frames = Array.from({ length: 13 + UPDATES }, (_, n) => `radar/${(NOON + (n - 12) * FRAME_GAP).toString(16)}`);
  for (const frame of ['coverage/0', ...frames]) {
    for (const { zoom, x, y } of tiles) server.answer(`/v2/${frame}/512/${zoom}/${x}/${y}`);
  }
  const renderer = rendererOf(region);
  const draw = (forecast: unknown) => renderer.render(sceneOf(forecast, { layer: 'precipitation', time: clock.now() }));
  draw(hourly);

  const before = await megabytesInUse();
  const connect = server.beside(() => ({ async close() {} }));
  // Two hours of frames take more than a minute's requests, and this clock moves only when it is told to.
  const onWait = (_: string, length: number) => void clock.advance(length);
  const deps = openDependencies({ clock, connect, onWait, log: createLog(() => {}) });
  const radar = new RadarSource(region, { settings }, deps);
  const times: number[] = [];
  let longest = 0;
  for (let update = 0; update <= UPDATES; update++) {
    const start = process.cpuUsage();
    const gaps = await holds(async () => {
      await radar.fetch({ publish() {} });
      draw(withFineRain(hourly, radar.result().latest!));
      await new Promise((resolve) => setImmediate(resolve));
    });
    const { user, system } = process.cpuUsage(start);
    if (radar.result().latest?.seenUntil !== server.latest()) throw new Error('There was no update.');
    times.push((user + system) / 1000);
    longest = Math.max(longest, ...gaps);
    await clock.advance(FRAME_GAP);
  }
  const added = (await megabytesInUse()) - before;
  const [first, ...later] = times;
  return [
    {
      measure: `Radar update, 128x128 from ${tiles.length} tiles and ${radar.result().latest!.steps.length} steps`,
      result: `${median(later).toFixed(0)} ms of CPU (the first, with two hours of frames: ${first!.toFixed(0)} ms)`,
      target: 'under 400 ms',
      met: median(later) < 400,
    },
    {
      measure: 'Event loop held by radar, the first update included',
      result: `${longest.toFixed(0)} ms at worst`,
      target: 'never 50 ms',
      met: longest < 50,
    },
    {
      measure: 'Heap and buffers added by radar, at rest',
      result: `${added.toFixed(1)} MB`,
      target: 'under 15 MB',
      met: added < 15,
    },
  ];
}
