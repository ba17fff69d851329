import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { packagePath } from '../../src/base/package-files.ts';
import { scaleOf } from '../../src/render/colour/scale.ts';
import { colourKey } from '../../src/render/colour-key.ts';
import { lookOf } from '../../src/render/look.ts';
import { valuesAt } from '../../src/render/values.ts';
import { openStore } from '../../src/weather/cache/store.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { airBandAt, usualAirIndex } from '../../src/weather/model/air.ts';
import { creditsOf } from '../../src/weather/model/forecast.ts';
import { floatsOf } from '../../src/weather/model/series.ts';
import { encodeSiteData } from '../../src/weather/site-data/encode.ts';
import { DATA_END, DATA_START } from '../../src/weather/site-data/site-data.ts';
import { createAirService } from '../../src/weather/sources/air/service.ts';
import { errorOf } from '../../src/weather/status.ts';
import { gridOf, OPENWEATHER, rig, START, TIGHT, worstError } from './rig.ts';

const AIR = { showsAir: true };
const US = { air: { index: 'us' } };
const isAir = (path) => path.includes('air-quality');
const airError = (home) => errorOf(home.status(), 'fields');

/** Lists the requests for air, and answers them with `fault`. */
function watchAir({ server }, fault = null) {
  const asked = [];
  server.fault = (path) => (isAir(path) && asked.push(path) ? fault : null);
  return asked;
}

describe('the bands', () => {
  test.each([
    ['us', 0, 'good', 0x00e400],
    ['us', 50.4, 'good', 0x00e400],
    ['us', 50.5, 'moderate', 0xffff00],
    ['us', 150, 'unhealthy-for-sensitive-groups', 0xff7e00],
    ['us', 151, 'unhealthy', 0xff0000],
    ['us', 300, 'very-unhealthy', 0x8f3f97],
    ['us', 900, 'hazardous', 0x7e0023],
    ['european', 20, 'good', 0x50f0e6],
    ['european', 21, 'fair', 0x50ccaa],
    ['european', 100, 'very-poor', 0x960032],
    ['european', 101, 'extremely-poor', 0x7d2181],
  ])('%s %d is %s, in words and in colour', (airIndex, value, name, colour) => {
    expect(airBandAt(airIndex, value).name).toBe(name);
    expect(scaleOf(lookOf(), 'air', { airIndex }).colourOf(value)).toBe(colour);
  });

  test('an unknown value has no band', () => expect(airBandAt('us', Number.NaN)).toBeUndefined());

  test("a page's key names the index, and marks the edges", () => {
    const { unit, ticks, bands } = colourKey(lookOf({ colourBlind: true }), 'air', { airIndex: 'european' });
    expect([unit, ticks.map(({ label }) => label).join()]).toEqual(['European AQI', '0,20,40,60,80,100']);
    expect(new Set(bands).size).toBe(6);
  });

  test.each([
    ['european', [-24, 63, -13, 67]],
    ['us', [-109, 37, -102, 41]],
    ['us', [72, 20, 80, 30]],
  ])('the usual index is %s for %j', (index, box) => expect(usualAirIndex(gridOf(4, 4, box))).toBe(index));
});

test('it is fetched only for its layer, credited, and kept across a restart', async () => {
  const home = rig({ settings: US });
  const asked = watchAir(home);
  await home.start();
  expect(asked).toEqual([]);
  for (const _ of ['fetched', 'cached']) {
    const { forecast } = (await home.start(AIR)).weather();
    expect(worstError(home.region, forecast, START, 'airQuality')).toBeLessThan(1);
    expect(valuesAt(home.region, forecast, START).airIndex).toBe('us');
    expect(JSON.stringify(creditsOf(forecast.source))).toMatch(/CAMS.*Open-Meteo/);
    expect(asked).toHaveLength(1);
  }
  expect(home.quota().usedToday).toBe(home.server.stats.calls);
});

test('the first format of its cache is read', async ({ onTestFinished }) => {
  const dir = mkdtempSync(join(tmpdir(), 'air-'));
  cpSync(packagePath('test/fixtures/formats/air-v1'), dir, { recursive: true });
  const home = rig({ region: gridOf(2, 2), settings: US, store: openStore(dir) });
  onTestFinished(() => home.stop().then(() => rmSync(dir, { recursive: true })));
  watchAir(home, 'down');
  await home.start(AIR);
  expect(worstError(home.region, home.weather().forecast, START, 'airQuality')).toBeLessThan(1);
});

test('the weather of two maps and their air fit one tight quota', async () => {
  const maps = [gridOf(12, 12), gridOf(12, 11)];
  const home = rig({ maps, settings: { ...TIGHT, ...US }, start: START - 12 * HOUR, server: { isUniform: true } });
  await home.start(AIR);
  for (let hour = 1; hour < 24; hour++) {
    await home.advance(HOUR);
    expect(maps.flatMap((map) => home.status(map).sources.filter(({ error }) => error))).toEqual([]);
  }
  expect(maps.map((map) => home.weather(map).forecast.airIndex)).toEqual(['us', 'us']);
  expect(home.server.stats.calls).toBeLessThanOrEqual(1280);
});

test.each(['down', 'daily', 'nulls', 'portal', 'offline'])('"%s" at the air host costs no weather', async (fault) => {
  const home = rig({ settings: US });
  const asked = watchAir(home, fault);
  await home.start(AIR);
  await home.advance(4 * HOUR);
  const { state, problem, forecast, updatedAt } = home.weather();
  expect([state, problem, forecast.fields.airQuality]).toEqual(['fresh', null, undefined]);
  expect(updatedAt).toBeGreaterThan(START + 2 * HOUR);
  expect(airError(home)).not.toMatch(/provider\.url/);
  expect(asked.length).toBeLessThan(fault === 'daily' ? 2 : 20);
  watchAir(home);
  await home.advance(fault === 'daily' ? 9 * HOUR : 31 * MINUTE);
  expect([airError(home), home.weather().forecast.airIndex]).toEqual([null, 'us']);
});

test('air that has not been renewed for a day is no longer shown', async () => {
  const home = await rig({ region: gridOf(3, 3) }).start(AIR);
  watchAir(home, 'down');
  await home.advance(DAY - HOUR);
  expect(home.weather().forecast.fields.airQuality).toBeDefined();
  await home.advance(2 * HOUR);
  expect(home.weather().forecast.fields.airQuality).toBeUndefined();
});

test("with OpenWeather it spends none of that service's calls", async () => {
  const home = await rig({ region: gridOf(4, 4), settings: { provider: { ...OPENWEATHER, townRadiusKm: 0 } } }).start(
    AIR,
  );
  expect([home.quota().usedToday, Boolean(home.weather().forecast.fields.airQuality)]).toEqual([16, true]);
});

test('a command gets the air of the time that it asks for', async () => {
  const home = rig({ settings: US });
  for (const time of [START, START + 4 * DAY]) {
    const { forecast } = await home.command(fetchOnce, { ...AIR, time, store: home.store });
    expect(worstError(home.region, forecast, time - 20_000, 'airQuality')).toBeLessThan(1);
  }
});

test('the demo makes it up, and a test asks no address that it was not given', async () => {
  const demo = await rig({ settings: { provider: { kind: 'demo' } } }).start(AIR);
  expect([demo.weather().state, demo.server.stats.requests]).toEqual(['demo', 0]);
  expect(demo.weather().forecast.fields.airQuality.every((value) => value > 0)).toBe(true);
  const home = rig();
  const asked = watchAir(home);
  await home.start({ ...AIR, onlyGivenAddresses: true });
  expect([asked, airError(home)]).toEqual([[], expect.stringContaining('air.url')]);
});

test('a paid key goes to Open-Meteo, and to no other host', async () => {
  const asked = [];
  const get = async (url) => asked.push(url) && { status: 503, text: '', headers: {} };
  for (const url of [undefined, 'http://air.test']) {
    const fetching = createAirService(url, 'us', { apiKey: 'k' }).fetch([], { hoursBack: 1, hoursAhead: 1 }, { get });
    await expect(fetching).rejects.toThrow('503');
  }
  expect(asked.map((url) => [url.includes('//customer-'), url.includes('apikey')])).toEqual([
    [true, true],
    [false, false],
  ]);
});

test.each([true, false])("a panel that follows a site has the site's air, or says why not (%s)", async (showsAir) => {
  const site = await rig({ settings: US }).start({ showsAir });
  const data = await encodeSiteData({ region: site.region, forecast: site.weather().forecast });
  const panel = rig({ settings: { provider: { kind: 'site', url: 'http://site.test' } } });
  panel.server.answer = () => ({ status: 200, text: DATA_START + JSON.stringify(data) + DATA_END });
  for (const _ of ['fetched', 'cached']) {
    const { forecast, problem } = (await panel.start(AIR)).weather();
    expect([problem, forecast.airIndex]).toEqual([null, showsAir ? 'us' : undefined]);
    const { airQuality } = forecast.fields;
    expect(airQuality && floatsOf(airQuality)).toEqual(site.weather().forecast.fields.airQuality);
    expect(airError(panel)).toEqual(showsAir ? null : expect.stringContaining("site's layers"));
  }
});
