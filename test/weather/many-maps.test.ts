import './nearest-fill.ts';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { openHeights } from '../../src/weather/sources/heights.ts';
import { SOURCES } from '../../src/weather/sources/list.ts';
import { gridOf, rig, settingsOf } from './rig.ts';

const maps = [0, 4, 8].map((west) => ({ ...gridOf(32, 32, [west, 44, west + 4, 47]), gridId: `from ${west}` }));
const WITHOUT_HEIGHTS = { sources: SOURCES.filter((open) => open !== openHeights) };

test.each([
  ['every three hours', '0 */3 * * *', 3],
  ['in the last hour of the day too', '0 * * * *', 1],
])("terrain heights leave three maps that refresh %s their whole day's refreshes", async (_, refresh, hours) => {
  const settings = { refresh, provider: { limits: { perDay: 3000 }, maxPoints: 20 } };
  const map = await rig({ maps, settings, start: Date.parse('2026-01-15T00:10:00Z') }).start();
  const rounds = [];
  for (let hour = 0, before = 0; hour < 24; hour += hours) {
    await map.advance(hour === 0 ? 10 * MINUTE : hours * HOUR);
    rounds.push(map.server.stats.points - before);
    before = map.server.stats.points;
  }
  expect(new Set(rounds)).toEqual(new Set([3 * 20]));
  expect(maps.map((region) => map.weather(region).state)).toEqual(['fresh', 'fresh', 'fresh']);
  expect(map.server.stats.heights).toBeGreaterThan(700);
  expect(map.server.stats.calls).toBeLessThanOrEqual(2400);
});

test('every map has some weather in the first minute, and a fault that they share is said once', async () => {
  const map = await rig({ maps }).start();
  expect(maps.map((region) => map.weather(region).state)).toEqual(['fresh', 'fresh', 'fresh']);
  map.server.fault = 'down';
  await map.advance(4 * HOUR);
  expect(map.log.lines.filter((line) => /503/.test(line))).toHaveLength(1);
  expect(map.server.stats.overruns).toBe(0);
});

test('a pause that the provider asks of one map holds for all', async () => {
  const map = rig({ maps, start: Date.parse('2026-01-15T12:10:00Z') });
  map.server.fault = 'hourly';
  await map.start();
  const { requests } = map.server.stats;
  await map.advance(45 * MINUTE);
  expect([requests <= maps.length, map.server.stats.requests]).toEqual([true, requests]);
});

test('a press refreshes only as many maps as the spare calls can pay for', async () => {
  // Nine rounds of 60 calls leave 90 to spare: enough for one more round, and then for one map.
  const settings = { refresh: '0 */3 * * *', provider: { limits: { perDay: 630 }, quotaPercent: 100, maxPoints: 20 } };
  const map = await rig({ maps, settings, start: Date.parse('2026-01-15T00:10:00Z') }).start(WITHOUT_HEIGHTS);
  const totals = [];
  for (let press = 0; press < 3; press++) {
    map.refresh();
    await map.advance(2 * MINUTE);
    totals.push(map.server.stats.points);
  }
  expect(totals).toEqual([120, 140, 140]);
});

test('maps that boot together in a wrong day spend one call each to learn that the real one is used up', async () => {
  const limitedTo = (perDay) => ({ refresh: '0 */3 * * *', provider: { limits: { perDay }, quotaPercent: 100 } });
  const map = await rig({ maps, settings: limitedTo(540), start: Date.parse('2026-01-15T22:10:00Z') }).start();
  await map.advance(HOUR);
  await map.stop();
  const { calls } = map.server.stats;
  map.clock.jump(3 * DAY);
  await map.start({ settings: settingsOf(limitedTo(calls)) });
  expect(map.server.stats.calls - calls).toBeLessThanOrEqual(maps.length);
});

test('a source that is only listed is run, retried, composed, credited and reported', async () => {
  const result = { kind: 'rain', credit: { credit: 'My gauge', link: '' } };
  let tries = 0;
  const gauge = (_region, _demand, { clock }) => ({
    title: 'The gauge',
    dueIn: () => 0,
    async fetch() {
      if (++tries === 1) throw new Error('no signal');
      result.latest = { seenUntil: clock.now(), fadesFrom: clock.now(), steps: [{ time: clock.now() }] };
      return 10 * MINUTE;
    },
    result: () => ({ ...result }),
  });
  const map = await rig().start({ sources: [...SOURCES, gauge] });
  expect(map.status().sources.at(-1)).toMatchObject({
    title: 'The gauge',
    error: expect.stringContaining('no signal'),
  });
  await map.advance(15 * MINUTE);
  expect([tries, map.status().sources.at(-1).error]).toEqual([3, null]);
  expect(map.weather().forecast.source.others).toEqual([{ credit: 'My gauge', link: '' }]);
});

test('a source with a bug in its result is logged, and the weather goes on once that has passed', async () => {
  const map = rig();
  const isBroken = () => map.clock.elapsed() > MINUTE && map.clock.elapsed() < 2 * HOUR;
  const result = () => (isBroken() ? undefined : { kind: 'fields' });
  await map.start({ sources: [...SOURCES, () => ({ title: 'The gauge', dueIn: () => Infinity, result })] });
  await map.advance(2 * HOUR + MINUTE);
  expect(map.log.lines.slice(1)).toEqual([expect.stringMatching(/cannot be updated/), 'The weather is updated again.']);
  expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
});
