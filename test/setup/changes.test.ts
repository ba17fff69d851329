import { existsSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SECOND } from '../../src/base/clock.ts';
import { loadRegion } from '../../src/region/region-file.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { until } from '../support/home.ts';
import { homeWithRegion } from '../support/service.ts';
import { runMap, wledFor } from './support.ts';

const DEMO = 'provider: { kind: demo }\n';
const WALES = { place: 'Wales', width: 8, height: 8 };
const regionsIn = (home) => readdirSync(home.path('regions')).sort();

test('changes are undone one by one, to the very text; back to no file at all', async () => {
  const { change, post, file, home, controller } = await runMap(null);
  await change({ 'display.clock': true });
  const first = file();
  await change({ layers: ['wind'] }, { map: WALES });
  expect(controller.status()).toMatchObject({ layer: 'wind', region: { name: 'wales-8x8' } });
  await post('undo');
  expect([file(), regionsIn(home), controller.status().region.name]).toEqual([first, [], 'scotland']);
  expect((await post('undo')).body.canUndo).toBe(false);
  expect([existsSync(home.path('weathergrid.yaml')), controller.status().hasPlace]).toEqual([false, false]);
  expect((await post('undo')).body.error).toBe('There is nothing to undo.');
});

test('an edit by hand is never undone, and a page that has not seen it is told', async () => {
  const { change, post, home, controller, file } = await runMap(DEMO);
  const { revision } = (await change({ 'display.clock': true })).body;
  const byHand = `${DEMO}layers: [wind]\n`;
  home.write('weathergrid.yaml', byHand);
  expect((await post('undo')).status).toBe(400);
  await until(() => controller.status().layer === 'wind');
  expect((await change({ 'layers.0': 'clouds' }, { revision })).body.error).toMatch(/changed elsewhere/);
  expect([(await post('undo')).status, file()]).toEqual([400, byHand]);
});

test('the map is made again at the size of new LEDs, and LEDs that disagree are refused', async () => {
  const { change, controller, home, file } = await runMap(DEMO);
  const wled = { kind: 'wled', host: '127.0.0.1', port: 9 };
  await change({ 'outputs.0': { ...wled, size: '16x8' } });
  await change({ 'outputs.0.rotate': 90 });
  expect(controller.status().region).toEqual({ name: 'scotland-8x16', title: 'Scotland', width: 8, height: 16 });
  await change({ 'outputs.0.rotate': 180 });
  const before = file();
  expect((await change({ 'outputs.1': { kind: 'is31fl3741' } })).body.error).toMatch(/^No map fits .*13x9/);
  expect([file(), regionsIn(home)]).toEqual([before, ['scotland-16x8.json', 'scotland-8x16.json']]);
  // LEDs that do not state their size keep the one that they have.
  await change({ 'outputs.0.size': null, region: 'scotland' });
  expect(controller.status().region.name).toBe('scotland-16x8');
});

test('apply keeps to its size, never replaces a region file, and uses an equal one again', async () => {
  const { post, change, home, controller, file } = await runMap(DEMO);
  home.write('regions/wales-8x8.json', 'mine');
  expect((await post('apply', { ...WALES, units: 'uk' })).body.region.name).toBe('wales-8x8-2');
  await post('apply', WALES);
  expect(controller.map().look.units.wind).toBe('mph');
  await change({ 'outputs.0': { kind: 'wled', host: '127.0.0.1', port: 9, size: '8x8' } });
  const before = file();
  expect((await post('apply', { ...WALES, width: 9 })).body).toEqual({
    error: 'The output wled 127.0.0.1 cannot show a map of 9x8.',
    remedy: 'Choose 8x8, or change that output in the settings first.',
  });
  for (const body of [{}, { place: 'Wales', units: 'uk' }, { ...WALES, width: 513 }, { ...WALES, place: 'a\0b' }]) {
    expect((await post('apply', body)).status).toBe(400);
  }
  expect([file(), regionsIn(home)]).toEqual([before, ['wales-8x8-2.json', 'wales-8x8.json']]);
  expect(home.read('regions/wales-8x8.json').toString()).toBe('mine');
});

test('a search and a preview write nothing, and take text that looks like a flag as text', async () => {
  const { post, home } = await runMap(DEMO);
  const [found, preview, flag] = await Promise.all([
    post('places', { text: 'bayern' }),
    post('preview', WALES),
    post('preview', { ...WALES, place: '--help' }),
  ]);
  expect(found.body[0]).toEqual({ name: 'Bavaria', kind: 'subdivision', country: 'Germany' });
  expect(preview.body.mask).toEqual(Array(8).fill(expect.stringMatching(/^[#.]{8}$/)));
  expect([flag.status, flag.body.error]).toEqual([400, expect.stringContaining('"--help"')]);
  expect(existsSync(home.path('regions'))).toBe(false);
});

test('an uploaded boundary is kept for as long as a region is made from it', async () => {
  const { post, change, home, controller } = await runMap(DEMO);
  const upload = async (text) => (await post('upload?name=../../x.geojson', Buffer.from(text))).body.upload;
  const junk = await upload('<html>');
  expect((await post('preview', { upload: junk, width: 8, height: 8 })).body.error).toBe(
    'The file is a web page, not a boundary.',
  );
  const park = await upload('POLYGON((7 46, 9 46, 8 47, 7 46))');
  await change({}, { map: { upload: park, title: 'My park', width: 8, height: 8 } });
  const next = await upload('other');
  expect(readdirSync(home.path('boundaries')).sort()).toEqual([park, next].sort());
  await change({ 'outputs.0': { kind: 'wled', host: '127.0.0.1', port: 9, size: '16x8' } });
  expect(controller.status().region).toMatchObject({ name: 'my-park-16x8', title: 'My park' });
});

test('saved regions are listed, switched and deleted, and a deletion can be undone', async () => {
  const { post, change, home } = await runMap(`${DEMO}region: map\n`, { home: await homeWithRegion() });
  const original = home.read('regions/map.json');
  expect((await post('regions')).body).toMatchObject([
    { name: 'map', width: 16, height: 8, isBuiltIn: false },
    { name: 'scotland', title: 'Scotland', isBuiltIn: true },
  ]);
  expect((await post('delete', { name: 'map' })).body.error).toMatch(/in use/);
  expect((await post('delete', { name: 'scotland' })).status).toBe(400);
  await change({ region: 'scotland' });
  await post('delete', { name: 'map' });
  expect(regionsIn(home)).toEqual([]);
  await post('undo');
  expect(home.read('regions/map.json')).toEqual(original);
});

test('regions take turns without a write, a new fetch or a wake, and share the quota', async () => {
  const clock = fakeClock();
  const yaml = 'region: map\nrotateRegions: {regions: [scotland], seconds: 10}\nprovider: {limits: {perDay: 2000}}\n';
  const options = { clock, home: await homeWithRegion() };
  const { controller, weather, file } = await runMap(`${yaml}display: {turnOffDelay: 45}\n`, options);
  const shown = [];
  const calls = [];
  // Requests would also count terrain heights, which are fetched once, whenever the disk has caught up.
  let points = 0;
  for (let turn = 0; turn < 5; turn++) {
    await until(() => controller.status().weather.state === 'fresh');
    // A fetch that the turn has set off must have arrived before it can be counted.
    await until(() => Date.parse(controller.status().quota.nextRefreshAt) > clock.now());
    if (turn === 1) points = weather.stats.points;
    shown.push(controller.status().region.name);
    calls.push(controller.status().quota.callsPerDay);
    expect(controller.map('main').region.name).toBe('map');
    await clock.advance(10 * SECOND);
  }
  expect(shown).toEqual(['map', 'scotland-16x8', 'map', 'scotland-16x8', 'map']);
  expect([weather.stats.points, controller.status().power]).toEqual([points, false]);
  expect(Math.max(...calls)).toBeLessThanOrEqual(800);
  expect(file()).toContain('region: map\n');
});

test('the copies that a timer needs go again with an undo, or a refusal', async () => {
  const leds = 'outputs: [{kind: wled, host: 127.0.0.1, port: 9, size: 16x8}]\n';
  const { home, change, post } = await runMap(`${DEMO}${leds}region: map\n`, { home: await homeWithRegion() });
  await change({ rotateRegions: { regions: ['scotland'] } });
  expect((await post('apply', WALES)).status).toBe(400);
  expect(regionsIn(home)).toEqual(['map.json', 'scotland-16x8.json']);
  await post('undo');
  expect(regionsIn(home)).toEqual(['map.json']);
});

test('region: takes the name of a place, at the size of the LEDs, but no missing file for a town', async () => {
  const leds = 'outputs: [{kind: wled, host: 127.0.0.1, port: 9, size: 16x8, rotate: 90}]\n';
  const { controller, home, change } = await runMap(`${DEMO}${leds}region: France\n`);
  expect(controller.status().region).toEqual({ name: 'france-8x16', title: 'France', width: 8, height: 16 });
  await change({ region: 'Frankfurt am Main' });
  expect((await loadRegion(controller.status().region.name, home.dir)).home.lat).toBeCloseTo(50.1, 1);
  expect((await change({ region: 'atlantis' })).body.error).toMatch(/There is no region "atlantis"/);
  expect((await change({ region: 'Springfield' })).body.error).toMatch(/names several places/);
});

test('LEDs without a place show the address until one is chosen', async () => {
  const wled = await wledFor({ width: 64, height: 16 });
  const { change, controller } = await runMap(null);
  const whiteRows = () => {
    const { width, rgb } = controller.frame();
    const dotAt = (pixel) => (rgb.subarray(3 * pixel, 3 * pixel + 3).every((level) => level === 255) ? '#' : '.');
    return [5, 6, 7, 8, 9].map((y) => Array.from({ length: width }, (_, x) => dotAt(y * width + x)).join(''));
  };
  await change({ 'outputs.0': { kind: 'wled', host: wled.host, size: '64x16' } });
  // The tops, middles and feet of "127."
  const start = ['.#..###.###..', '##....#...#..', '.#..###...#..', '.#..#....#...', '###.###..#..#'];
  expect(whiteRows()).toEqual(start.map((row) => expect.stringContaining(row)));
  expect(controller.status().hasPlace).toBe(false);
  await change({}, { map: WALES });
  expect(whiteRows()[4]).not.toContain(start[4]);
  expect(controller.status().hasPlace).toBe(true);
});

test('the test pattern shows on a dark panel, within its crop, and ends by itself', async () => {
  const clock = fakeClock();
  const leds = 'outputs: [{kind: wled, host: 127.0.0.1, port: 9, size: 8x8, crop: {x: 8}}, {kind: png, path: a.png}]\n';
  const { controller, post } = await runMap(`${DEMO}region: map\n${leds}`, { clock, home: await homeWithRegion() });
  controller.send({ kind: 'set', power: false });
  expect((await post('pattern', { output: 1 })).body).toEqual({ size: null });
  expect((await post('pattern', { output: 0 })).body).toEqual({ size: { width: 8, height: 8 } });
  expect([...controller.frame().rgb.subarray(0, 27)]).toEqual([...Array(24).fill(0), 255, 255, 255]);
  await clock.advance(301 * SECOND);
  expect(controller.frame().rgb.some(Boolean)).toBe(false);
});
