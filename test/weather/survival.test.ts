import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../../src/base/clock.ts';
import { timeoutFault } from '../../src/base/http.ts';
import { openStore } from '../../src/weather/cache/store.ts';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { temporaryHome } from '../support/home.ts';
import { gridOf, OPENWEATHER, rig, START } from './rig.ts';

vi.mock('../../src/weather/estimate/fill.ts', { spy: true });

test('weather that cannot be made into a map is still replaced at the next refresh', async () => {
  const map = await rig().start();
  const realFill = (await vi.importActual('../../src/weather/estimate/fill.ts')).fillFields;
  onTestFinished(() => fillFields.mockImplementation(realFill));
  fillFields.mockImplementation((...args) => {
    if (map.server.stats.requests === 1) throw new Error('out of memory');
    return realFill(...args);
  });
  await (await map.start()).advance(2 * HOUR);
  expect(map.clock.now() - map.weather().updatedAt).toBeLessThan(HOUR);
  expect(map.log.lines.filter((line) => /out of memory/.test(line))).toHaveLength(1);
});

test('a service that is killed at every second request still gets its map, for little more than one refresh', async () => {
  const map = rig({ region: gridOf(20, 20) });
  for (let life = 0; life < 10; life++) {
    let requests = 0;
    // Once it is dead, nothing more reaches the disk or the provider.
    const store = { ...map.store, write: async (...args) => requests < 2 && map.store.write(...args) };
    map.server.fault = () => (++requests >= 2 ? 'offline' : null);
    await map.start({ store });
    await map.stop();
    await map.clock.advance(2 * MINUTE);
  }
  expect(map.server.stats.points).toBe(400);
  expect((await map.start()).quota().usedToday).toBe(700);
  expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
});

test('a link that cuts off every large reply still gives a whole map', async () => {
  const map = rig({ region: gridOf(20, 20) });
  map.server.fault = (path) => (new URLSearchParams(path).get('longitude').split(',').length > 30 ? 'cut-off' : null);
  await (await map.start()).advance(3 * MINUTE);
  expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
  expect(map.server.stats.points).toBeLessThan(2 * 400);
});

describe('a command', () => {
  test.each([
    [{}, 8],
    [OPENWEATHER, 13],
  ])('gives up on a silent provider (%j) after %d s', async (provider, seconds) => {
    const map = rig({ settings: { provider } });
    const get = (_, { patience }) =>
      new Promise((_, reject) => map.clock.after(patience, () => reject(timeoutFault('weather.test'))));
    const connect = async () => ({ get, async close() {} });
    await expect(map.command(fetchOnce, { connect })).rejects.toThrow(/timed out/);
    expect(map.clock.elapsed()).toBe(seconds * SECOND);
  });

  test('that is repeated in an outage spends little, and does not wait for quota to hear the fault again', async () => {
    const map = rig({ region: gridOf(27, 20) });
    const { dir: cacheDir } = temporaryHome();
    map.server.fault = 'down';
    for (let run = 0; run < 5; run++) await expect(map.command(fetchOnce, { cacheDir })).rejects.toThrow(/503/);
    expect(map.clock.elapsed()).toBeLessThan(10 * SECOND);
  });

  test.each([
    [481, 480, false],
    [500, 500, true],
  ])('for %d pixels fetches %d, and waits a minute only for more than the last few', async (pixels, points, waits) => {
    const map = rig({ region: gridOf(pixels, 1) });
    await map.command(fetchOnce);
    expect([map.server.stats.points, map.clock.elapsed() > 0]).toEqual([points, waits]);
  });

  /** A service, and a way to run a command in its home at its present time. */
  async function serviceWith(options) {
    const { dir: cacheDir } = temporaryHome();
    const map = await rig({ ...options, store: openStore(cacheDir) }).start();
    function run(time) {
      const request = map.requestOf({ cacheDir, time, clock: fakeClock(map.clock.now()) });
      return fetchOnce(request, request);
    }
    return { map, run };
  }

  test('uses the cache while the service is in the middle of a refresh', async () => {
    const { map, run } = await serviceWith({ region: gridOf(10, 10), settings: { provider: OPENWEATHER } });
    await map.advance(3 * MINUTE);
    const { updatedAt } = map.weather();
    await map.advance(map.quota().nextRefreshAt - map.clock.now() + 30 * SECOND);
    const { requests } = map.server.stats;
    expect(await run()).toMatchObject({ state: 'fresh', updatedAt });
    expect(map.server.stats.requests).toBe(requests);
  });

  test("that has refreshed by itself goes back to using the service's weather", async () => {
    const { map, run } = await serviceWith({ settings: { provider: { maxPoints: 12 } } });
    for (const hours of [50, 80]) await run(START + hours * HOUR);
    await map.advance(map.quota().nextRefreshAt - map.clock.now() + MINUTE);
    const { requests } = map.server.stats;
    expect((await run()).updatedAt).toBe(map.weather().updatedAt);
    expect(map.server.stats.requests).toBe(requests);
  });
});
