import { appendFileSync, lstatSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MINUTE, SECOND } from '../../src/base/clock.ts';
import { packagePath } from '../../src/base/package-files.ts';
import { openHomeToRun } from '../../src/config/home.ts';
import { precompute } from '../../src/region/precompute.ts';
import { saveRegion } from '../../src/region/region-file.ts';
import { startService } from '../../src/service/service.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { freePort, NOTHING_LISTENS, until } from '../support/home.ts';
import { recordingLog } from '../support/recording-log.ts';
import { homeWithRegion } from '../support/service.ts';
import { fakeWeather, serveOnLoopback } from '../support/weather-server.ts';

const FILE = 'weathergrid.yaml';
const KEPT = 'cache/last-good-weathergrid.yaml.json';
const GOOD = 'region: map\nweb: false\nlayers: [wind]\n';
const TWO_MAPS = `${GOOD}rotateRegions: {regions: [jura]}\n`;
const ENV = { WEATHERGRID_PROVIDER_URL: NOTHING_LISTENS, WEATHERGRID_DISCOVERY: NOTHING_LISTENS };

const addRegion = async (home, name, width = 16, height = 8) =>
  saveRegion((await precompute({ name, width, height, bbox: [6, 46.5, 8, 47.5] })).region, home.dir);

async function start(folder, options = {}) {
  const clock = fakeClock();
  const log = recordingLog();
  const { connect } = fakeWeather({ now: clock.now, limited: false });
  const home = await openHomeToRun(folder.path(FILE), options.env ?? ENV);
  const service = await startService({
    home,
    env: ENV,
    clock,
    log,
    connect,
    defaultOutputs: [],
    onQuit() {},
    ...options,
  });
  onTestFinished(service.stop);
  const { status, frame } = service.controller;
  return {
    ...service,
    clock,
    log,
    status,
    isMarked: () => String(frame().rgb.subarray(0, 3)) === '255,0,255',
    reaches: (probe) => until(() => clock.advance(SECOND).then(() => probe(status()))),
    change: async (edit) => (await service.editor()).change({ changes: [], ...edit }),
  };
}

async function homeAfterGoodRun(text = GOOD, prepare = (_home) => {}) {
  const home = await homeWithRegion();
  await addRegion(home, 'jura');
  await prepare(home);
  home.write(FILE, text);
  await (await start(home)).stop();
  return home;
}

const written = (text) => (home) => home.write(FILE, text);
const contentsOf = (path) =>
  lstatSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, 'latin1') : null;

function replacedBy(make) {
  return (home) => {
    rmSync(home.path(FILE));
    make(home.path(FILE));
  };
}

test.each([
  ['a typo', written(`${GOOD}display: {brightnes: 5}`), /brightnes/],
  ['broken YAML', written(`${GOOD}display: {`), /line 4/],
  ['an empty file', written(''), /is empty/],
  ['only comments', written('# The settings\n'), /empty but for comments/],
  ['zeros', written(Buffer.alloc(4096)), /is empty/],
  ['a tail of zeros', written('region: map\n'.padEnd(GOOD.length, '\0')), /partly filled with zeros/],
  ['a binary file', written(Buffer.from(Array.from({ length: 999 }, (_, n) => n * 37))), /weathergrid.yaml/],
  ['an oversized file', written(GOOD.padEnd(300_000, '#')), /256 kB/],
  ['no file', replacedBy(() => {}), /no settings file|has gone/],
  ['a folder', replacedBy(mkdirSync), /is a folder/],
  ['a link to itself', replacedBy((path) => symlinkSync(path, path)), /Cannot read/],
  ['a newer version', written(`version: 2\n${GOOD}`), /newer weathergrid/],
  ['a plan that cannot fit', written(`${GOOD}refresh: "* * * * *"`), /too few points/],
  ['a pin clash', written(`${GOOD}button: {gpio: 10}\noutputs: [{kind: ws2812}]`), /GPIO 10/],
  ['an output that refuses the map', written(`${GOOD}outputs: [{kind: is31fl3741}]`), /13x9/],
  [
    'a missing certificate',
    written('region: jura\nweb: false\nmqtt: {url: "mqtts://127.0.0.1:1", ca: a.crt}'),
    /a.crt/,
  ],
  ['a region that does not exist', written('region: atlantis\nweb: false'), /atlantis/],
  ['a second region that does not exist', written(`${GOOD}rotateRegions: {regions: [atlantis]}`), /atlantis/],
])('after %s it starts on the last good settings, says so, and takes up the mended file', async (_, damage, cause) => {
  const home = await homeAfterGoodRun();
  damage(home);
  const before = [contentsOf(home.path(FILE)), contentsOf(home.path(KEPT))];
  const map = await start(home);
  expect(map.status()).toMatchObject({ layer: 'wind', region: { name: 'map' }, outputs: [] });
  expect(map.status().settings.error).toMatch(cause);
  await map.reaches(({ weather }) => weather.state === 'fresh');
  expect(map.isMarked()).toBe(true);
  expect([contentsOf(home.path(FILE)), contentsOf(home.path(KEPT))]).toEqual(before);

  rmSync(home.path(FILE), { force: true, recursive: true });
  home.write(FILE, GOOD.replace('wind', 'clouds'));
  await map.reaches(({ layer, settings }) => layer === 'clouds' && settings.error === null);
  expect(map.isMarked()).toBe(false);
  await until(() => String(home.read(KEPT)).includes('clouds'));
});

async function runOnDefaults(home) {
  home.write(FILE, '');
  await (await start(home, { env: { ...ENV, WEATHERGRID_PORT: String(await freePort()) } })).stop();
}

test.each([
  ['never run', async () => {}],
  ['run only on the defaults', runOnDefaults],
  ['a damaged record', async (home) => home.write(KEPT, '{"version":1,"text":"region: map"}')],
])('in a home that has %s, bad settings are refused', async (_, prepare) => {
  const home = await homeWithRegion();
  await prepare(home);
  for (const text of ['layers: [tempurature]', 'region: atlantis']) {
    home.write(FILE, text);
    await expect(start(home)).rejects.toThrow(/tempurature|atlantis/);
  }
});

test('the record is closed to other users, holds nothing of the environment, and is written only for a change', async () => {
  const home = await homeAfterGoodRun();
  const { ino, mode } = statSync(home.path(KEPT));
  expect(mode & 0o777).toBe(0o600);
  expect(JSON.parse(home.read(KEPT))).toEqual({
    version: 1,
    text: GOOD,
    mainMap: { width: 16, height: 8, lat: 46.375, lon: 8.125 },
    savedRegions: ['map'],
  });
  await (await start(home)).stop();
  expect(statSync(home.path(KEPT)).ino).toBe(ino);
});

test('a record of version 1 opens, but not through a link', async () => {
  const home = await homeWithRegion();
  const sample = packagePath('test/fixtures/formats/last-good-v1.json');
  home.write(FILE, 'layers: [');
  home.write(KEPT, readFileSync(sample));
  expect((await openHomeToRun(home.path(FILE), {})).settings.layers).toEqual(['wind']);
  rmSync(home.path(KEPT));
  symlinkSync(sample, home.path(KEPT));
  await expect(openHomeToRun(home.path(FILE), {})).rejects.toThrow(/line 1/);
});

test('the record of a newer version is left alone', async () => {
  const home = await homeAfterGoodRun(GOOD, (folder) => folder.write(KEPT, '{"version":2}'));
  expect(String(home.read(KEPT))).toBe('{"version":2}');
});

test('settings that the process must not run on are refused, though they are the last good ones', async () => {
  const home = await homeAfterGoodRun();
  home.write(FILE, 'region: atlantis\nweb: false');
  const checkSettings = ({ region }) => region === 'map' && expect.unreachable();
  await expect(start(home, { checkSettings })).rejects.toThrow(/atlantis/);
});

const halved = (name) => (home) => home.write(name, home.read(name).subarray(0, 99));

test.each([
  ['damaged', halved('regions/jura.json')],
  ['lost, though a place has its name', (home) => rmSync(home.path('regions/jura.json'))],
])('a second region that is %s is left out until it is back', async (_, damage) => {
  const home = await homeAfterGoodRun(TWO_MAPS);
  const whole = home.read('regions/jura.json');
  damage(home);
  const map = await start(home);
  await map.reaches(({ weather }) => weather.state === 'fresh');
  expect(map.status().settings.error).toMatch(/"jura" is not shown/);
  await map.change({ changes: [{ path: ['layers'], value: ['clouds'] }] });
  expect(map.status()).toMatchObject({ layer: 'clouds', region: { name: 'map' } });
  home.write('regions/jura.json', whole);
  await map.reaches(({ region, settings }) => region.name === 'jura' && settings.error === null);
});

test('while the main region is damaged the second shows, marked, and never stands in for home', async () => {
  const home = await homeAfterGoodRun(TWO_MAPS);
  halved('regions/map.json')(home);
  const map = await start(home);
  await map.reaches(({ region, weather }) => region.name === 'jura' && weather.state === 'fresh');
  expect(map.isMarked()).toBe(true);
  expect(map.controller.map('main')).toMatchObject({ region: { name: 'map' }, scene: { weather: { forecast: null } } });
});

test('with no map that can be read, the page is served, and another can be chosen on it', async () => {
  const port = await freePort();
  const home = await homeAfterGoodRun(`region: map\nweb: {port: ${port}}\n`);
  halved('regions/map.json')(home);
  const map = await start(home);
  expect(map.status()).toMatchObject({ weather: { state: 'waiting' }, region: { name: 'map', width: 16, height: 8 } });
  for (const route of ['', 'api/map', 'api/values', 'api/outlook', 'api/frame.png']) {
    const reply = await fetch(`http://127.0.0.1:${port}/${route}`, { headers: { connection: 'close' } });
    expect([route, reply.status]).toEqual([route, 200]);
  }
  await map.change({ changes: [{ path: ['display', 'clock'], value: true }] });
  await map.change({ changes: [{ path: ['region'], value: 'jura' }] });
  await map.reaches(({ weather, settings }) => weather.state === 'fresh' && settings.error === null);
});

test('a mended region is taken up though the settings are still broken, and retries disturb nothing', async () => {
  const home = await homeAfterGoodRun();
  const whole = home.read('regions/map.json');
  halved('regions/map.json')(home);
  appendFileSync(home.path(FILE), 'typo: 1');
  const map = await start(home);
  const events = [];
  map.controller.subscribe((event) => events.push(event));
  await map.clock.advance(3 * MINUTE, () => map.editor().then((editor) => editor.undo().catch(() => {})));
  expect(events).not.toContain('map');
  expect(map.log.lines.filter((line) => /typo/.test(line)).length).toBeLessThan(3);
  home.write('regions/map.json', whole);
  await map.reaches(({ weather }) => weather.state === 'fresh');
  expect(map.status().settings.error).toMatch(/^[^\n]*typo[^\n]*$/);
});

test('a region that is damaged while it shows stays on show through an edit', async () => {
  const home = await homeAfterGoodRun();
  const map = await start(home);
  halved('regions/map.json')(home);
  await map.change({ changes: [{ path: ['layers'], value: ['clouds'] }] });
  await map.reaches(({ weather }) => weather.state === 'fresh');
  expect(map.status().settings.error).toMatch(/shows as it was/);
});

test('a region that was made again at a size that the LEDs refuse gives way to a notice of their size', async () => {
  const home = await homeAfterGoodRun(`${GOOD}outputs: [{kind: wled, host: 127.0.0.1, port: 1, size: 16x8}]`);
  await addRegion(home, 'map', 20, 20);
  const { region, settings } = (await start(home)).status();
  expect([region.width, region.height, settings.error]).toEqual([16, 8, expect.stringMatching(/--size 16x8/)]);
});

test('an output whose file is lost fails alone, until the file is back', async () => {
  const addLeds = (home) => home.write('leds.csv', 'lat,lon\n46.5,7\n');
  const outputs = 'outputs: [{kind: wled, host: 127.0.0.1, port: 1, positions: leds.csv}, {kind: png, path: a.png}]';
  const home = await homeAfterGoodRun(GOOD + outputs, addLeds);
  rmSync(home.path('leds.csv'));
  const map = await start(home);
  await map.reaches(({ outputs }) => /leds.csv/.test(outputs[0].error) && outputs[1].state === 'ok');
  addLeds(home);
  await map.reaches(({ outputs, settings }) => settings.error === null && !/leds.csv/.test(outputs[0].error));
});

test('a plan that has ceased to fit since its region grew stops the weather, and nothing else', async () => {
  const text = `${GOOD}provider: {limits: {perDay: 150}}\nrefresh: 0 * * * *`;
  const home = await homeAfterGoodRun(text, (folder) => addRegion(folder, 'map', 2, 1));
  await addRegion(home, 'map', 32, 32);
  const map = await start(home);
  expect(map.status().settings.error).toMatch(/No weather is fetched.*too few points/);
  await addRegion(home, 'map', 2, 1);
  await map.reaches(({ weather, settings }) => weather.state === 'fresh' && settings.error === null);
});

test('deleting the record along with the file gives the defaults', async () => {
  const home = await homeAfterGoodRun();
  rmSync(home.path(FILE));
  rmSync(home.path(KEPT));
  const folder = vi.spyOn(process, 'cwd').mockReturnValue(home.dir);
  onTestFinished(() => folder.mockRestore());
  expect(await openHomeToRun(undefined, {})).toMatchObject({ isConfigured: false, settings: { region: 'scotland' } });
});

test('status and link find the running page, and doctor reports the file', async () => {
  const port = await freePort();
  const home = await homeAfterGoodRun(`region: map\nweb: {port: ${port}, token: old-token}\n`);
  Object.assign(home.env, ENV);
  for (const [text, cause] of [
    ['layers: [tempurature]', /tempurature/],
    ['region: atlantis\nweb: {port: 1, token: new-token}', /atlantis/],
    ['', /is empty/],
  ]) {
    home.write(FILE, text);
    const map = await start(home);
    await map.reaches(({ weather }) => weather.state === 'fresh');
    const [status, link, doctor] = await Promise.all(['status', 'link', 'doctor'].map((name) => home.run(name)));
    expect(status.stdout).toMatch(cause);
    expect(link.stdout).toContain(`:${port}/#token=old-token`);
    expect([doctor.code, doctor.stdout]).toEqual([1, expect.stringMatching(cause)]);
    await map.stop();
  }
});

test('a port that the page cannot open is refused, and the page stays where it was', async () => {
  const { http } = await serveOnLoopback(() => {});
  const port = await freePort();
  const home = await homeAfterGoodRun(`region: map\nweb: {port: ${port}}\n`);
  home.write(FILE, `region: map\nweb: {port: ${http.address().port}}\n`);
  await start(home);
  const status = await (await fetch(`http://127.0.0.1:${port}/api/status`)).json();
  expect(status.settings.error).toMatch(/page would be off: port \d+ is in use/);
});
