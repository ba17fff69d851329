import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../../src/base/clock.ts';
import { openHome } from '../../src/config/home.ts';
import { loadRegion } from '../../src/region/region-file.ts';
import { startService } from '../../src/service/service.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { freePort, until } from '../support/home.ts';
import { recordingLog } from '../support/recording-log.ts';
import { homeWithRegion } from '../support/service.ts';
import { fakeWeather } from '../support/weather-server.ts';

/** The map on a fake clock, with an output that records what it is shown. */
async function serviceWith(yaml, connect) {
  const folder = await homeWithRegion();
  const clock = fakeClock();
  const shown = [];
  const log = recordingLog();
  const server = fakeWeather({ now: clock.now, limited: false });
  folder.write('weathergrid.yaml', `region: map # my map\n${yaml.includes('web:') ? '' : 'web: false\n'}${yaml}`);
  const show = ({ width, rgb }, brightness) => void shown.push({ width, brightness, isLit: rgb.some(Boolean) });
  const service = await startService({
    home: await openHome(folder.path('weathergrid.yaml'), {}),
    env: {},
    clock,
    log,
    connect: connect ?? server.connect,
    defaultOutputs: [],
    extraOutputs: [{ name: 'recorder', open() {}, show, close() {} }],
    onQuit() {},
  });
  onTestFinished(service.stop);
  /** Saves the file as an editor would, and waits until the service has said what it makes of it. */
  async function edit(text) {
    const before = log.lines.length;
    if (text === null) rmSync(folder.path('weathergrid.yaml'));
    else folder.write('weathergrid.yaml', text);
    await until(() => clock.advance(100).then(() => log.lines.slice(before).some((line) => /settings/.test(line))));
  }
  const applySettings = async (changes) => (await service.editor()).change({ changes, keepsSize: true });
  return { ...service, applySettings, folder, clock, shown, log, server, edit };
}

test('a press shows the next layer at once, in the middle of a fetch', async () => {
  let isFetching = false;
  const get = (_, { signal }) => {
    isFetching = true;
    return new Promise((_, reject) => signal.addEventListener('abort', reject));
  };
  const { controller } = await serviceWith('', async () => ({ get, async close() {} }));
  await until(() => isFetching);
  controller.send({ kind: 'press' });
  expect([controller.status().layer, controller.map().scene.layer]).toEqual(['precipitation', 'precipitation']);
});

test('an idle panel goes black, and a press wakes it at its brightness', async () => {
  const { controller, clock, shown } = await serviceWith('display: {turnOffDelay: 30, brightness: 40}');
  await until(() => controller.status().weather.state === 'fresh');
  await clock.advance(31 * SECOND);
  expect(shown.at(-1).isLit).toBe(false);
  controller.send({ kind: 'press' });
  await clock.advance(SECOND);
  expect(shown.at(-1)).toMatchObject({ isLit: true, brightness: 40 });
  expect(controller.status().layer).toBe('temperature');
});

test('a still map is painted about once a minute, and the forecast loop many times a second', async () => {
  const { controller, clock } = await serviceWith('');
  await until(() => controller.status().weather.state === 'fresh');
  async function paintsWithin(span) {
    const scenes = new Set();
    await clock.advance(span, async () => void scenes.add(controller.map().scene));
    return scenes.size;
  }
  expect(await paintsWithin(10 * MINUTE)).toBeLessThan(25);
  controller.send({ kind: 'long-press' });
  expect(await paintsWithin(10 * SECOND)).toBeGreaterThan(150);
});

test('changed settings are saved with their comments, and shown without a restart', async () => {
  const { controller, applySettings, folder, shown } = await serviceWith('');
  await applySettings([{ path: ['region'], value: 'scotland' }]);
  expect(folder.read('weathergrid.yaml').toString()).toBe('region: scotland # my map\nweb: false\n');
  expect(controller.status().region.name).toBe('scotland');
  await until(() => shown.at(-1).width === 32 && shown.at(-1).isLit);
});

test('what was chosen by hand outlasts a change of the settings, and so does the count of calls', async () => {
  const { controller, applySettings } = await serviceWith('');
  await until(() => controller.status().weather.state === 'fresh' && controller.status().quota.usedToday === 128);
  const choices = { layer: 'wind', view: 'forecast', brightness: 7, power: false };
  const counts = new Set();
  controller.send({ kind: 'set', ...choices });
  controller.subscribe(() => counts.add(controller.status().quota.usedToday));
  await applySettings([{ path: ['display', 'units'], value: 'uk' }]);
  await until(() => controller.status().views.includes('forecast'));
  expect(controller.status()).toMatchObject(choices);
  expect([...counts]).toEqual([128]);
  await applySettings([{ path: ['layers'], value: ['clouds'] }]);
  expect(controller.status().layer).toBe('clouds');
});

test.each([
  ['a missing region', { path: ['region'], value: 'atlantis' }, /atlantis/],
  ['a bad value', { path: ['display', 'units'], value: 'cubits' }, /display.units is "cubits"/],
  ['an output that does not fit', { path: ['outputs'], value: [{ kind: 'is31fl3741' }] }, /13x9/],
])('%s changes neither the file nor the map', async (_, change, message) => {
  const { controller, applySettings, folder } = await serviceWith('');
  const { region } = controller.map();
  await expect(applySettings([change])).rejects.toThrow(message);
  expect(folder.read('weathergrid.yaml').toString()).toBe('region: map # my map\nweb: false\n');
  expect(controller.map().region).toBe(region);
  await until(() => controller.status().weather.state === 'fresh');
});

const PLAIN = 'region: map\nweb: false\n';

test('an edit of the file takes effect in every section, and a replaced token stops working', async () => {
  const port = await freePort();
  const { controller, edit, folder, clock } = await serviceWith(`web: {port: ${port}, token: old-token}`);
  const change = (token, at = port) =>
    fetch(`http://127.0.0.1:${at}/api/display`, {
      method: 'POST',
      body: '{}',
      headers: { authorization: `Bearer ${token}`, connection: 'close' },
    });
  expect((await change('old-token')).status).toBe(200);
  const rest =
    'layers: [wind]\nprovider: {maxPoints: 20, grids: false}\noutputs: [{kind: png, path: a.png}]\nsite: {dir: site}';
  await edit(`region: map\nweb: {port: ${port}, token: new-token}\ndisplay: {brightness: 9}\n${rest}`);
  expect([(await change('old-token')).status, (await change('new-token')).status]).toEqual([401, 200]);
  expect(controller.status()).toMatchObject({
    layer: 'wind',
    brightness: 9,
    quota: { points: 20 },
    outputs: [{ kind: 'png' }, {}],
  });
  await until(() => clock.advance(SECOND).then(() => folder.read('site/wind.png')));
  await edit(PLAIN);
  await expect(change('new-token')).rejects.toThrow();
});

test('a new provider replaces the old one, which is asked no more', async () => {
  const { controller, edit, clock, server } = await serviceWith('');
  await until(() => controller.status().weather.state === 'fresh');
  await edit(`${PLAIN}provider: {kind: demo}`);
  await until(() => controller.status().weather.state === 'demo');
  const { requests } = server.stats;
  for (let hour = 0; hour < 3; hour++)
    await clock.advance(HOUR, () => new Promise((resolve) => setTimeout(resolve, 2)));
  expect(server.stats.requests).toBe(requests);
});

test('an edit leaves alone what it does not touch: the forecast stays, and the LEDs do not blink', async () => {
  // So few points come in one reply, and no finer map follows the first.
  const few = 'provider: {maxPoints: 16}\n';
  const { controller, edit, shown } = await serviceWith(few);
  await until(
    () => controller.status().views.includes('forecast') && controller.map().scene.weather.forecast.times.length > 3,
  );
  const { forecast } = controller.map().scene.weather;
  shown.length = 0;
  await edit(`${PLAIN}${few}display: {units: imperial}`);
  expect(controller.map().scene.weather.forecast).toBe(forecast);
  expect(controller.map().look.units.temperature).toBe('F');
  expect(shown.filter(({ isLit }) => !isLit)).toEqual([]);
});

test.each([
  ['broken YAML', `${PLAIN}layers: [wind\nprovider: {apiKey: s3cret`, /weathergrid.yaml, line/],
  ['a bad value beside a good one', `${PLAIN}layers: [wind]\ndisplay: {units: cubits}`, /cubits/],
  ['a plan that cannot fit', `${PLAIN}layers: [wind]\nrefresh: "* * * * *"`, /too few points/],
  ['a pin clash', `${PLAIN}layers: [wind]\nbutton: {gpio: 2}\noutputs: [{kind: is31fl3731}]`, /GPIO 2|16x9/],
  ['an emptied file', '', /is empty/],
  ['a deleted file', null, /has gone/],
])('%s changes nothing, and shows in the status and the log until it is mended', async (_, text, cause) => {
  const { controller, edit, log } = await serviceWith('');
  await edit(text);
  expect(controller.status()).toMatchObject({
    layer: 'temperature',
    settings: { error: expect.stringMatching(cause) },
  });
  expect(log.lines.filter((line) => cause.test(line))).toHaveLength(1);
  expect(JSON.stringify([controller.status(), log.lines])).not.toMatch(/s3cret/);
  await edit(`${PLAIN}layers: [clouds]`);
  await until(() => controller.status().settings.error === null);
  expect(controller.status().layer).toBe('clouds');
});

test('an edit that names a missing region takes effect once the region is made', async () => {
  const { controller, edit, folder, clock } = await serviceWith('');
  await edit('region: later\nweb: false');
  folder.write('regions/later.json', folder.read('regions/map.json'));
  await until(() => clock.advance(10 * SECOND).then(() => controller.status().settings.error === null));
  expect(controller.status().region.name).toBe('later');
});

test('a one-minute wake in the off hours ends on time through a reload', async () => {
  const night = 'display: {timeZone: UTC, off: {from: "11:00", to: "18:00"}';
  const { controller, applySettings, clock } = await serviceWith(`${night}}`);
  controller.send({ kind: 'press' });
  await clock.advance(30 * SECOND);
  await applySettings([{ path: ['display', 'units'], value: 'uk' }]);
  expect(controller.status().power).toBe(true);
  await clock.advance(31 * SECOND);
  expect(controller.status().power).toBe(false);
});

test('a secret that arrives with an edit stays out of the log', async () => {
  const { edit, log } = await serviceWith('');
  await edit(`${PLAIN}provider: {apiKey: new-s3cret}`);
  log.warn('Asked with new-s3cret.');
  expect(log.lines.at(-1)).toBe('Asked with ***.');
});

test('the way that a time zone abbreviation is read is said', async () => {
  const { log, controller } = await serviceWith('display: {timeZone: BST}');
  expect(log.lines).toContain('display.timeZone: BST is read as Europe/London, with any summer time.');
  expect(controller.map().look.timeZone).toBe('Europe/London');
});

test('a change that comes too late is refused, and not taken for saved', async () => {
  const { applySettings, stop, folder } = await serviceWith('');
  const stopped = stop();
  await expect(applySettings([{ path: ['layers'], value: ['wind'] }])).rejects.toThrow(/is stopping/);
  await stopped;
  expect(String(folder.read('weathergrid.yaml'))).not.toMatch(/wind/);
});

test('an LED that is off the map is reported once, and not at each edit', async () => {
  const { folder, log, edit } = await serviceWith('');
  const { lat, lon } = await loadRegion('map', folder.dir);
  folder.write('leds.csv', `lat,lon\n${lat[0]},${lon[0]}\n-80,0\n`);
  const output = `{ kind: wled, host: 127.0.0.1, port: ${await freePort()}, positions: leds.csv }`;
  const text = `region: map\nweb: false\noutputs: [${output}]\n`;
  await edit(text);
  await edit(`${text}display: { clock: true }\n`);
  expect(log.lines.filter((line) => line.includes('stays dark'))).toHaveLength(1);
});
