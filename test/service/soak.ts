import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { get } from 'node:http';
import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, vi } from 'vitest';
import { HOUR, SECOND } from '../../src/base/clock.ts';
import { connect } from '../../src/base/http.ts';
import { openHome } from '../../src/config/home.ts';
import { startService } from '../../src/service/service.ts';
import { fakeBucket } from '../support/bucket.ts';
import { computeHere } from '../support/compute.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { freePort, until } from '../support/home.ts';
import { recordingLog } from '../support/recording-log.ts';
import { homeWithRegion } from '../support/service.ts';
import { heightAt, serveOnLoopback, startWeatherServer } from '../support/weather-server.ts';

// Nothing tells when zlib's threads are at work, so the fake clock would run on by hours in the middle of a save.
vi.mock('node:zlib', async (original) => {
  const zlib = await original();
  const atOnce =
    (compress) =>
    (...args) => {
      const done = args.pop();
      done(null, compress(...args));
    };
  return { ...zlib, deflate: atOnce(zlib.deflateSync), gzip: atOnce(zlib.gzipSync) };
});

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** The real network, and an `idle` that holds the fake clock still while a request or a file is in hand. */
function watchedNetwork() {
  let requests = 0;
  const counted =
    (action) =>
    (...args) => {
      requests++;
      return action(...args).finally(() => requests--);
    };
  const isBusy = () =>
    requests > 0 || process.getActiveResourcesInfo().some((kind) => /^(FSReq|CloseReq|Immediate)/.test(kind));
  return {
    connect: counted(() =>
      connect().then((client) =>
        Object.fromEntries(Object.entries(client).map(([name, call]) => [name, counted(call)])),
      ),
    ),
    async idle() {
      // Looking from a promise's continuation would count the immediate that resolved it as work.
      while (await new Promise((resolve) => setImmediate(() => resolve(isBusy())))) await pause(1);
    },
  };
}

async function visit(port, path) {
  const [response] = await once(get({ host: '127.0.0.1', port, path, agent: false }), 'response');
  expect(response.statusCode, path).toBe(200);
  return response.resume().on('error', () => {});
}

/**
 * Runs the service on a fast clock through outages, presses, animation and visitors, and expects its memory, handles
 * and cache to be the same on the last day of `measuredOn` as on the first.
 */
export async function soak(method, { measuredOn, outageEvery, size, maxPoints }) {
  const clock = fakeClock();
  const log = recordingLog();
  const network = watchedNetwork();
  const port = await freePort();
  const server = await startWeatherServer({ now: clock.now, limited: true });
  const folder = await homeWithRegion(...size);
  const bucket = fakeBucket({ now: clock.now, box: [6, 45.5, 10, 47.5], terrainAt: heightAt, repeatsAfter: 24 });
  const grids = method === 'grid' && { url: (await serveOnLoopback(bucket.handle)).url, model: 'dwd_icon' };
  folder.configure({ region: 'map', provider: { ...server.provider, maxPoints, grids }, web: { port } });
  let frames = 0;
  const service = await startService({
    home: await openHome(folder.path('weathergrid.yaml'), {}),
    env: {},
    clock,
    log,
    connect: network.connect,
    compute: computeHere,
    defaultOutputs: [],
    extraOutputs: [{ name: 'counter', open() {}, show: () => void frames++, close() {} }],
    onQuit() {},
  });
  onTestFinished(service.stop);

  async function visitAndPlay() {
    const stream = await visit(port, '/api/events');
    for (const path of ['/', '/api/status', '/api/values', '/api/frame.png'])
      await once(await visit(port, path), 'end');
    for (const kind of ['press', 'long-press', 'press', 'long-press']) {
      service.controller.send({ kind });
      await clock.advance(2 * SECOND, network.idle);
    }
    stream.destroy();
  }

  async function measure() {
    // Closed sockets take a moment of real time to go.
    await pause(100);
    collectGarbage();
    await nextTurn();
    collectGarbage();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    const files = readdirSync(folder.path('cache')).map((name) => statSync(folder.path(`cache/${name}`)).size);
    return {
      megabytes: (heapUsed + arrayBuffers) / 1e6,
      handles: process.getActiveResourcesInfo().length + clock.pendingTimers(),
      cacheFiles: files.length,
      cacheBytes: files.reduce((sum, size) => sum + size, 0),
    };
  }

  const days = measuredOn.at(-1);
  const measured = {};
  for (let day = 1; day <= days; day++) {
    for (let quarter = 0; quarter < 4; quarter++) {
      server.fault = day % outageEvery === 0 && quarter === 1 ? 'reset' : null;
      bucket.fault = day % (2 * outageEvery) === 0 ? 'offline' : null;
      bucket.stats.files.clear();
      await clock.advance(6 * HOUR - 8 * SECOND, network.idle);
      await visitAndPlay();
    }
    // An outage may have ended a moment ago.
    await until(() =>
      clock.advance(SECOND, network.idle).then(() => service.controller.status().weather.state === 'fresh'),
    );
    if (!measuredOn.includes(day)) continue;
    await until(() =>
      clock.advance(SECOND, network.idle).then(() => service.controller.status().weather.method === method),
    );
    measured[day] = await measure();
  }

  console.info({ method, frames, requests: server.stats.requests, logLines: log.lines.length, ...measured });
  const early = measured[measuredOn[0]];
  const late = measured[days];
  expect(frames).toBeGreaterThan((5000 * days) / 30);
  expect(server.stats.overruns).toBe(0);
  expect(late.megabytes - early.megabytes).toBeLessThan(2);
  expect(late.handles).toBeLessThanOrEqual(early.handles + 2);
  expect(late.cacheFiles).toBe(early.cacheFiles);
  expect(late.cacheBytes).toBeLessThan(1.2 * early.cacheBytes);
  // The bucket has outages of its own to report.
  expect(log.lines.length, log.lines.join('\n')).toBeLessThan(method === 'grid' ? 60 : 40);
}
