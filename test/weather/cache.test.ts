import './nearest-fill.ts';
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { fileError } from '../../src/base/files.ts';
import { packagePath } from '../../src/base/package-files.ts';
import { Ledger } from '../../src/weather/budget/ledger.ts';
import { decodeSnapshot, encodeSnapshot, openHistory } from '../../src/weather/cache/snapshots.ts';
import { openDocument, openStore, unpackFloats } from '../../src/weather/cache/store.ts';
import { degreesFrom, readValue } from '../../src/weather/model/forecast.ts';
import { emptySamples } from '../../src/weather/model/samples.ts';
import { temporaryHome } from '../support/home.ts';
import { heightAt, weatherAt } from '../support/weather-server.ts';
import { gridOf, OPENWEATHER, rig, START, settingsOf, TIGHT, worstError } from './rig.ts';

const MIDNIGHT = Date.parse('2026-01-15T00:00:20Z');
const FROZEN = packagePath('test/fixtures/formats/cache-v1');

async function rewrite(store, kind, change) {
  for (const name of await store.list())
    if (name.startsWith(kind)) await store.write(name, change(await store.read(name)));
}

function snapshotOf(samples) {
  const source = { credit: 'Test', link: '', simulated: false };
  return {
    samples,
    source,
    validFrom: 0,
    validUntil: 1,
    fetchedAt: 0,
    checkedAt: 0,
    isComplete: true,
    round: 0,
    plannedCalls: 1,
  };
}

const stateAtStart = (map, changes) => map.open(changes).then(() => map.weather().state);

describe('the cache', () => {
  test('gives the map at once after a restart, and spends nothing', async () => {
    const map = await rig({ region: gridOf(32, 32), settings: { provider: { maxPoints: 30 } } }).start();
    const { forecast } = map.weather();
    await map.open();
    expect(map.weather()).toMatchObject({ state: 'fresh', forecast });
    await map.advance(0);
    expect(map.server.stats.requests).toBe(1);
  });

  test('gives every sampled pixel its own values from the first frame', async () => {
    const map = await rig().start();
    await map.open();
    const { forecast } = map.weather();
    const time = forecast.times[1];
    for (const field of ['temperature', 'precipitation', 'pressure'])
      expect(worstError(map.region, forecast, time, field)).toBeLessThan(0.11);
    const direction = degreesFrom(readValue(forecast, 'windEast', time, 0), readValue(forecast, 'windNorth', time, 0));
    expect(direction).toBeCloseTo(weatherAt(map.region.lat[0], map.region.lon[0], time).windDirection, 1);
  });

  test('is not shown for another grid, provider or server', async () => {
    const map = await rig().start();
    const others = [{ provider: OPENWEATHER }, { provider: { url: 'http://nas' } }].map((each) => ({
      settings: settingsOf(each),
    }));
    for (const change of [{ maps: [gridOf(6, 8)] }, ...others]) expect(await stateAtStart(map, change)).toBe('waiting');
  });

  test('keeps a bounded number of files, and leaves the files of others alone', async () => {
    const home = temporaryHome();
    const strangers = { 'notes.json': 'mine', 'weather-0000000000000000-0.json': '{"version":2}' };
    for (const [name, text] of Object.entries(strangers)) home.write(name, text);
    const map = rig({ store: openStore(home.dir) });
    for (let width = 1; width <= 20; width++) await map.start({ maps: [gridOf(width, 1)] });
    expect(readdirSync(home.dir).length).toBeLessThanOrEqual(16 + 1 + 2);
    expect(readdirSync(home.dir)).toEqual(expect.arrayContaining(Object.keys(strangers)));
  });

  test.each([
    ['cut short', (text) => text.slice(0, text.length >> 1)],
    ['emptied', () => ''],
    ['changed inside', (text) => text.replace(/("temperature":".{40})..../, '$1AAAA')],
  ])('is rebuilt when %s', async (_, damage) => {
    const map = await rig().start();
    await map.stop();
    await rewrite(map.store, '', damage);
    expect(await stateAtStart(map)).toBe('waiting');
    await map.advance(0);
    expect(await stateAtStart(map)).toBe('fresh');
  });

  test('from a newer release is refused by name and left alone, while the map runs', async () => {
    const map = await rig().start();
    await map.stop();
    await rewrite(map.store, '', () => '{"version":2}');
    await (await map.start()).advance(3 * HOUR);
    expect(map.weather().state).toBe('fresh');
    await map.stop();
    const names = await map.store.list();
    expect(await Promise.all(names.map(map.store.read))).toEqual(['{"version":2}', '{"version":2}']);
    for (const name of names)
      expect(map.log.lines.filter((line) => line.includes(`${name} was written by a newer`))).toHaveLength(1);
  });

  test('on a full disk is reported once a file, while the map runs and the calls are counted', async () => {
    const write = (name) => Promise.reject(fileError('write', name, Object.assign(new Error(), { code: 'ENOSPC' })));
    const map = await rig({ store: { ...openStore(), write } }).start();
    await map.advance(6 * HOUR);
    expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
    expect(map.quota().usedToday).toBe(map.server.stats.calls);
    expect(map.log.lines.filter((line) => /disk is full/.test(line))).toHaveLength(2);
  });

  test('is written less often when it is large, and always at the end', async () => {
    const { clock, log } = rig();
    const written = [];
    const store = { ...openStore(), write: async (_, text) => written.push(text.length) };
    const history = openHistory({ store, clock, log }, 'key');
    const points = Array.from({ length: 30_000 }, (_, i) => ({ lat: Math.sin(i), lon: Math.cos(i) }));
    for (let hour = 0; hour < 48; hour++) {
      history.add(snapshotOf(emptySamples(points, [0])));
      await history.save();
      await clock.advance(HOUR);
    }
    expect(written.reduce((sum, size) => sum + size)).toBeLessThan(3 * 6e6 + written[0]);
    const before = written.length;
    await history.save(true);
    expect(written.length).toBe(before + 1);
  });

  test('gives back exactly what it was given', async () => {
    const degrees = fc.integer({ min: -900_000, max: 900_000 }).map((value) => value / 10_001);
    const point = fc.record({ lat: degrees, lon: degrees, elevation: fc.integer() }, { requiredKeys: ['lat', 'lon'] });
    const survives = fc.asyncProperty(fc.array(point), fc.float32Array(), async (points, values) => {
      const snapshot = snapshotOf(emptySamples(points, [1, 2]));
      snapshot.samples.values.pressure.set(values.subarray(0, 2 * points.length));
      expect(decodeSnapshot(JSON.parse(JSON.stringify(await encodeSnapshot(snapshot))))).toEqual(snapshot);
    });
    await fc.assert(survives, { numRuns: 20 });
  });

  test('of version 1 is read: weather, ledger and heights', async () => {
    const map = rig({ region: gridOf(3, 2), settings: { provider: { maxPoints: 5 } } });
    for (const name of readdirSync(FROZEN)) await map.store.write(name, readFileSync(`${FROZEN}/${name}`, 'utf8'));
    await (await map.start()).advance(10 * MINUTE);
    expect(map.server.stats.requests).toBe(0);
    expect(map.weather()).toMatchObject({ state: 'fresh', updatedAt: START });
    expect(worstError(map.region, map.weather().forecast, START)).toBeLessThan(4);
    expect(map.quota().usedToday).toBe(11);
    const stored = (kind) =>
      JSON.parse(readFileSync(`${FROZEN}/${readdirSync(FROZEN).find((name) => name.startsWith(kind))}`, 'utf8'));
    const { points, times, values } = decodeSnapshot(stored('weather')).samples;
    expect(points[0].elevation).toBe(heightAt(points[0].lat, points[0].lon));
    expect(values.humidity[0]).toBe(weatherAt(points[0].lat, points[0].lon, times[0]).humidity);
    expect(unpackFloats(stored('heights').metres, 6)[4]).toBe(heightAt(map.region.lat[4], map.region.lon[4]));
  });
});

describe('the ledger', () => {
  function ledgerIn(dir, { clock, log }, day = 1000) {
    const document = openDocument(openStore(dir), 'ledger.json', log);
    return new Ledger({
      document,
      clock,
      allowance: { minute: Infinity, hour: Infinity, day },
      leftWhenDamaged: () => 0,
    });
  }

  test('is shared by processes that spend at once, with no call lost or granted twice', async () => {
    const { dir } = temporaryHome();
    const map = rig();
    const spendAll = async (ledger) => {
      let spent = 0;
      for (let grant = await ledger.book(7); grant.calls > 0; grant = await ledger.book(7)) {
        grant.settle(grant.calls);
        spent += grant.calls;
      }
      return spent;
    };
    const spent = await Promise.all([1, 2, 3].map(() => spendAll(ledgerIn(dir, map, 200))));
    expect(spent.reduce((sum, calls) => sum + calls)).toBe(200);
  });

  test('counts the bookings of processes that were killed, in a file that stays small', async () => {
    const home = temporaryHome();
    const map = rig();
    home.write('.ledger.json.lock', '');
    for (let crash = 0; crash < 50; crash++) await ledgerIn(home.dir, map).book(10);
    const ledger = ledgerIn(home.dir, map);
    await ledger.sync();
    expect(ledger.usedToday()).toBe(500);
    expect(home.read('ledger.json').length).toBeLessThan(2500);
    await map.advance(DAY);
    expect(ledger.usedToday()).toBe(0);
  });

  test('holds restarts that have lost the cache to the quota, and leaves some for the evening', async () => {
    const map = rig({ settings: TIGHT, start: MIDNIGHT });
    for (let restart = 0; restart < 12; restart++) {
      await map.stop();
      for (const name of await map.store.list()) if (name.startsWith('weather')) await map.store.remove(name);
      await (await map.start()).advance(2 * MINUTE);
    }
    await map.advance(23 * HOUR + 30 * MINUTE);
    expect(map.server.stats.calls).toBeLessThanOrEqual(1280);
    expect(map.clock.now() - map.weather().updatedAt).toBeLessThan(HOUR);
  });

  test('when damaged, allows one refresh at once and the schedule, but nothing extra', async () => {
    const map = await rig().start();
    await map.stop();
    await rewrite(map.store, '', () => '{"vers');
    await map.start();
    map.refresh();
    await map.advance(0);
    expect(map.server.stats.points).toBe(2 * 48);
    expect(map.quota().usedToday).toBeGreaterThan(7000);
    await map.advance(11 * HOUR);
    expect(map.clock.now() - map.weather().updatedAt).toBeLessThan(HOUR);
  });
});
