import { onTestFinished } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { homePaths } from '../../src/base/home-paths.ts';
import { readSettings } from '../../src/config/parse.ts';
import { startService } from '../../src/service/service.ts';
import { freePort, NOTHING_LISTENS, temporaryHome } from '../support/home.ts';
import { recordingLog } from '../support/recording-log.ts';
import { fakeWeather } from '../support/weather-server.ts';
import { startWled } from './mock-wled.ts';

export const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true, now: null };

export async function wledFor(options) {
  const wled = await startWled(options);
  onTestFinished(wled.stop);
  return wled;
}

/** The whole service in this process, with its page on a free port. Null is a home without settings. */
export async function runMap(yaml, { env: more, home = temporaryHome(), clock = systemClock, ...options } = {}) {
  const port = await freePort();
  // The weather comes from memory, whatever the address. Children and discovery get loopback, where nothing answers.
  const loopback = { WEATHERGRID_PROVIDER_URL: NOTHING_LISTENS, WEATHERGRID_DISCOVERY: NOTHING_LISTENS };
  const env = { WEATHERGRID_PORT: String(port), ...loopback, ...more };
  if (yaml !== null) home.write('weathergrid.yaml', yaml);
  const log = recordingLog();
  const weather = fakeWeather({ now: clock.now, limited: false });
  const read = await readSettings(yaml ?? '', 'weathergrid.yaml', env);
  const service = await startService({
    home: { ...homePaths(home.path('weathergrid.yaml')), ...read, settingsText: yaml, isConfigured: yaml !== null },
    env,
    clock,
    log,
    connect: weather.connect,
    defaultOutputs: [],
    onQuit() {},
    ...options,
  });
  onTestFinished(service.stop);
  const url = `http://127.0.0.1:${port}/`;
  async function post(route, body = {}, headers = {}) {
    const sent = Buffer.isBuffer(body) ? body : JSON.stringify(body);
    const reply = await fetch(`${url}api/setup/${route}`, { method: 'POST', body: sent, headers });
    return { status: reply.status, body: await reply.json() };
  }
  /** Takes dotted paths, as in `change({ 'outputs.0.rotate': 90 })`. */
  function change(values, rest = {}) {
    const pathOf = (dotted) => dotted.split('.').map((key) => (/^\d+$/.test(key) ? Number(key) : key));
    return post('change', {
      changes: Object.entries(values).map(([key, value]) => ({ path: pathOf(key), value })),
      ...rest,
    });
  }
  return { ...service, home, url, log, weather, post, change, file: () => home.read('weathergrid.yaml').toString() };
}
