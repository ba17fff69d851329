// A Pi has no clock of its own, and boots in the past.
import './nearest-fill.ts';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { fakeRadar, RADAR_URL } from '../support/rainviewer.ts';
import { gridOf, rig, START, worstError } from './rig.ts';

const BOX = [6.6, 46, 7.6, 47];

/** A wall with points, a grid and radar, which has run for a while and is switched off. */
async function wallThatRan(grids = {}) {
  const provider = { maxPoints: 30, grids: { model: 'dwd_icon_eu', ...grids } };
  const settings = { provider, radar: { url: RADAR_URL } };
  const map = rig({ region: gridOf(8, 8, BOX), settings, bucket: { box: BOX, repeatsAfter: 24 } });
  const radar = fakeRadar({ now: map.trueTime });
  const withRadar = radar.beside(map.server.connect);
  async function connect() {
    const client = await withRadar();
    const getBytes = (url, options) => (url.startsWith(RADAR_URL) ? client : map.bucket.client).getBytes(url, options);
    return { ...client, ...map.bucket.client, getBytes };
  }
  await map.start({ connect });
  const spent = { megabytes: map.grids().megabytesToday, calls: map.quota().usedToday };
  await map.stop();
  return { map, spent, boot: () => map.start({ connect }) };
}

test.each([
  ['two hours after it was switched off', START + 2 * HOUR],
  ['in 1970', MINUTE],
  ['in 2036', START + 3650 * DAY],
])(
  'a boot three days on that believes it is %s is not fresh, and all is back a minute after the clock is set',
  async (_, believed) => {
    const { map, boot } = await wallThatRan();
    await map.clock.advance(3 * DAY);
    map.clock.jump(believed - map.clock.now());
    await boot();
    await map.advance(20 * MINUTE);
    expect(map.weather()).toMatchObject({
      state: expect.stringMatching(/stale|waiting/),
      problem: { message: expect.stringMatching(/clock/) },
    });
    expect(map.weather().forecast?.fineRain).toBeUndefined();

    map.clock.jump(map.trueTime() - map.clock.now());
    await map.advance(MINUTE);
    const { state, problem, forecast } = map.weather();
    expect([state, problem, map.grids().shown?.model]).toEqual(['fresh', null, 'dwd_icon_eu']);
    expect(map.status().sources.filter(({ error }) => error)).toEqual([]);
    expect(map.clock.now() - forecast.fineRain.seenUntil).toBeLessThan(15 * MINUTE);
    expect(worstError(map.region, forecast, Math.ceil(map.clock.now() / HOUR) * HOUR)).toBeLessThan(0.5);
  },
);

test.each([
  ['1970', MINUTE, null],
  ['1970 with no network', MINUTE, 'offline'],
  ['2036', START + 3650 * DAY, null],
  ['2036 with no network', START + 3650 * DAY, 'offline'],
])("a boot in %s renews neither the day's calls nor its megabytes", async (_, believed, fault) => {
  const { map, spent, boot } = await wallThatRan();
  expect(spent.megabytes).toBeGreaterThan(0.1);
  map.server.fault = map.bucket.fault = fault;
  map.clock.jump(believed - map.clock.now());
  await (await boot()).advance(10 * MINUTE);
  await map.stop();
  map.server.fault = map.bucket.fault = null;
  map.clock.jump(map.trueTime() - map.clock.now());
  await boot();
  map.refresh();
  await map.advance(MINUTE);
  expect(map.grids().megabytesToday).toBeGreaterThanOrEqual(spent.megabytes);
  expect(map.quota().usedToday).toBeGreaterThanOrEqual(map.server.stats.calls);
});

test("the bucket's midnight renews the megabytes", async () => {
  const { map, spent, boot } = await wallThatRan();
  await map.clock.advance(DAY);
  await boot();
  expect(map.grids().megabytesToday).toBeLessThan(1.5 * spent.megabytes);
});
