import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { homePaths } from '../../src/base/home-paths.ts';
import { lookOf } from '../../src/render/look.ts';
import { createRenderer } from '../../src/render/renderer.ts';
import { startWebServer } from '../../src/web/server/server.ts';
import { webSection } from '../../src/web/settings.ts';
import { buildSiteFiles } from '../../src/web/site/site-files.ts';
import { replaceSiteFiles } from '../../src/web/site/site-folder.ts';
import { freePort, temporaryHome } from '../support/home.ts';
import { forecastOf, regionOf } from '../support/maps.ts';
import { recordingLog } from '../support/recording-log.ts';

export const NOON = Date.parse('2026-01-15T12:00:00Z');
export const ISLAND = ['..####..', '.######.', '########', '########', '.#####..', '..##...#'];

/** Weather that differs by pixel and hour, and is easy to work out in a test. */
export const WEATHER = {
  temperature: ({ x, y, step }) => x * 2 - y + step / 2,
  precipitation: ({ x, step }) => (x + step) % 4,
  snow: () => 0,
  windSpeed: ({ y }) => 5 + y,
  windEast: () => 1,
  windNorth: () => 0,
  cloudCover: ({ x }) => x * 10,
  humidity: () => 80,
  pressure: ({ step }) => 1000 + step / 3,
};

export function siteContent(changes = {}) {
  const region = changes.region ?? regionOf(ISLAND);
  const forecast = forecastOf(region, WEATHER);
  return { region, forecast, look: lookOf(), layers: ['temperature', 'wind'], now: NOON, ...changes };
}

/** A controller with the real renderer, which stands still until `change` or a command moves it. */
export function fakeController(content = siteContent()) {
  const listeners = new Set();
  const state = { ...content, state: 'fresh', error: null, outputs: [] };
  const display = { layer: content.layers[0], view: 'now', power: true, brightness: 70 };
  const emit = (...events) => {
    for (const event of events) for (const listener of listeners) listener(event);
  };
  const controller = {
    commands: [],
    listeners,
    emit,
    status: () => ({
      ...display,
      offReason: display.power ? null : 'switch',
      layers: state.layers,
      views: ['now', 'forecast'],
      region: { name: 'test', title: state.region.title, width: state.region.width, height: state.region.height },
      weather: { state: state.state, updatedAt: new Date(NOON).toISOString(), error: state.error },
      alerts: { enabled: false, error: null },
      air: { error: null },
      sources: [],
      quota: {
        provider: 'Open-Meteo',
        points: 35,
        refreshMinutes: 60,
        callsPerDay: 840,
        usedToday: 1234,
        limitPerDay: 10_000,
        totalToday: 1234,
        wait: state.wait ?? null,
        nextRefreshAt: new Date(NOON + 3_600_000).toISOString(),
      },
      radar: { enabled: false, seenUntil: null, error: null },
      outputs: state.outputs,
      settings: { error: state.settingsError ?? null },
    }),
    send({ kind, ...change }) {
      controller.commands.push({ kind, ...change });
      Object.assign(display, change);
      emit('status', 'frame');
    },
    map() {
      const weather = { state: state.state, forecast: state.forecast, problem: null };
      const scene = { weather, layer: display.layer, view: display.view, time: state.now };
      return { region: state.region, look: state.look, scene };
    },
    frame() {
      const frame = createRenderer(state.region, state.look).render(controller.map().scene);
      return display.power ? frame : { ...frame, rgb: frame.rgb.fill(0) };
    },
    watch: () => () => {},
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    change(changes) {
      Object.assign(state, changes);
      emit('map', 'status', 'frame');
    },
  };
  return controller;
}

/** The web server on a free loopback port. `ask` is plain node:http, since fetch does not let a test set Host. */
export async function serve({ settings, home = temporaryHome(), controller = fakeController(), ...options } = {}) {
  const port = settings?.port ?? (await freePort());
  const log = recordingLog();
  const server = await startWebServer({
    settings: webSection.parse({ port, ...settings }),
    controller,
    home: homePaths(home.path('weathergrid.yaml')),
    editor: async () => ({}),
    env: {},
    clock: systemClock,
    log,
    isOwnerWatching: false,
    ...options,
  });
  onTestFinished(server.stop);
  const ask = (path, { body, ...rest } = {}) =>
    new Promise((resolve, reject) => {
      const onResponse = async (response) => {
        const bytes = Buffer.concat(await response.toArray());
        const { statusCode: status, headers } = response;
        resolve({ status, headers, bytes, text: bytes.toString(), json: () => JSON.parse(bytes.toString()) });
      };
      request({ host: '127.0.0.1', port, path, agent: false, ...rest }, onResponse)
        .on('error', reject)
        .end(body);
    });
  const post = (path, body, headers) => ask(path, { method: 'POST', body: JSON.stringify(body), headers });
  return { ...server, port, url: `http://127.0.0.1:${port}/`, home, controller, log, ask, post };
}

/** An ordinary web host for a folder, with ETags. `replies` lists the statuses that it has sent. */
export async function hostFolder(dir) {
  const replies = [];
  const server = createServer(async ({ url, headers }, response) => {
    const path = new URL(url, 'http://host').pathname.replace(/\/$/, '/index.html');
    const body = await readFile(join(dir, path)).catch(() => null);
    const etag = `"${createHash('sha1')
      .update(body ?? '')
      .digest('hex')}"`;
    const status = body ? (headers['if-none-match'] === etag ? 304 : 200) : 404;
    replies.push(status);
    response.writeHead(status, { etag, 'content-type': path.endsWith('.html') ? 'text/html' : 'text/plain' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, replies };
}

export async function writeSite(dir, content = siteContent()) {
  await replaceSiteFiles(dir, await buildSiteFiles(content));
}
