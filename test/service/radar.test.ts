import { existsSync, statSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { MINUTE, SECOND } from '../../src/base/clock.ts';
import { openHome } from '../../src/config/home.ts';
import { startService } from '../../src/service/service.ts';
import { parseSiteData } from '../../src/weather/site-data/parse.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { freePort, until } from '../support/home.ts';
import { fakeRadar, RADAR_URL } from '../support/rainviewer.ts';
import { recordingLog } from '../support/recording-log.ts';
import { homeWithRegion } from '../support/service.ts';
import { fakeWeather } from '../support/weather-server.ts';

async function serviceWith(settings, radarSettings = {}, isLibre = false) {
  const folder = await homeWithRegion();
  const clock = fakeClock();
  const log = recordingLog();
  const radar = fakeRadar({ now: clock.now, isLibre });
  const connect = radar.beside(fakeWeather({ now: clock.now, limited: false }).connect);
  const base = { region: 'map', layers: ['precipitation'], provider: { grids: false }, web: false };
  folder.configure({ ...base, radar: { url: RADAR_URL, ...radarSettings }, ...settings });
  const home = await openHome(folder.path('weathergrid.yaml'), {});
  const service = await startService({ home, env: {}, clock, log, connect, defaultOutputs: [], onQuit() {} });
  onTestFinished(service.stop);
  const { controller } = service;
  const seenUntil = () => Date.parse(controller.status().radar.seenUntil);
  /** Lets time pass until the latest frame is on show. */
  const caughtUp = () => until(() => clock.advance(SECOND).then(() => seenUntil() === radar.latest()));
  await caughtUp();
  await until(() => controller.map().scene.weather.forecast.fineRain.steps[0].time === radar.latest() - 120 * MINUTE);
  const data = folder.path('site/weathergrid-data.js');
  const published = () => until(() => clock.advance(SECOND).then(() => existsSync(folder.path('site/index.html'))));
  return { controller, folder, clock, log, radar, caughtUp, data, published };
}

test('a dark panel fetches no radar until a page watches', async () => {
  const port = await freePort();
  const { controller, clock, log, radar, caughtUp } = await serviceWith({ web: { port } });
  expect(log.lines.join()).toMatch(/personal or educational use only/);
  controller.send({ kind: 'set', power: false });
  const made = radar.requests.length;
  await clock.advance(35 * MINUTE);
  expect(radar.requests.length).toBe(made);
  expect(controller.status().radar).toEqual({ enabled: true, seenUntil: null, error: expect.stringMatching(/dark/) });
  const page = await fetch(`http://127.0.0.1:${port}/api/events`);
  await caughtUp();
  expect(controller.status().radar.error).toBeNull();
  await page.body.cancel();
});

test.each(['values', 'outlook'])('a program that asks for /api/%s keeps it coming for a while', async (route) => {
  const port = await freePort();
  const { controller, clock, radar, caughtUp } = await serviceWith({ web: { port } });
  controller.send({ kind: 'set', power: false });
  await clock.advance(35 * MINUTE);
  await (await fetch(`http://127.0.0.1:${port}/api/${route}`)).text();
  await caughtUp();
  await clock.advance(20 * MINUTE);
  await until(() => /dark/.test(controller.status().radar.error) || clock.advance(MINUTE).then(() => false));
  // A poll that is under way may still fetch its tiles.
  const polls = () => radar.requests.filter(({ path }) => path.endsWith('.json')).length;
  const made = polls();
  await clock.advance(30 * MINUTE);
  expect(polls()).toBe(made);
});

test.each([
  ["RainViewer's radar", {}, false],
  ["LibreWXR's with publish: false", { publish: false }, true],
])('the site leaves out %s, and is not written again for a new frame', async (_, settings, isLibre) => {
  const { folder, clock, caughtUp, data, published } = await serviceWith({ site: { dir: 'site' } }, settings, isLibre);
  await published();
  expect(`${folder.read('site/weathergrid-data.js')}`).not.toMatch(/fineRain|rainviewer|librewxr/i);
  const picture = () => statSync(folder.path('site/precipitation.png')).ino;
  const before = [picture(), statSync(data).ino];
  await clock.advance(12 * MINUTE);
  await caughtUp();
  await clock.advance(MINUTE);
  expect([picture(), statSync(data).ino]).toEqual(before);
});

test.each([
  ['RainViewer', { publish: true }, false],
  ['LibreWXR', {}, true],
])(
  'the site has the radar of %s with %j, and its credit, and a follower reads the hours',
  async (name, settings, isLibre) => {
    const { folder, clock, published } = await serviceWith({ site: { dir: 'site' } }, settings, isLibre);
    await published();
    const text = () => `${folder.read('site/weathergrid-data.js')}`;
    await until(() => clock.advance(SECOND).then(() => /fineRain/.test(text())));
    const { forecast } = await parseSiteData(text(), 'site');
    expect([forecast.fineRain, forecast.source.others.at(-1).credit]).toEqual([
      undefined,
      expect.stringContaining(name),
    ]);
  },
);
