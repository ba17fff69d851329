import './nearest-fill.ts';
import { inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/clock.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { precipitationAhead } from '../../src/outlook/spells.ts';
import { valuesAt } from '../../src/render/values.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { creditsOf, readField, readValue, withoutFineRain } from '../../src/weather/model/forecast.ts';
import { encodeSiteData } from '../../src/weather/site-data/encode.ts';
import { decodeSiteData } from '../../src/weather/site-data/site-data.ts';
import { fullMask, regionOf } from '../support/maps.ts';
import { fakeRadar, pngOf, RADAR_URL, rateOf } from '../support/rainviewer.ts';
import { gridOf, OPENWEATHER, rig, START } from './rig.ts';

const LATEST = START - 20_000;
const isTile = (path) => path.startsWith('/v2/radar');

function radarRig({ region = gridOf(8, 6), provider = { grids: false }, ...weather } = {}) {
  const map = rig({ region, settings: { provider, radar: { url: RADAR_URL } } });
  const radar = fakeRadar({ now: map.trueTime, ...weather });
  const connect = radar.beside(map.server.connect);
  const rainAt = (time, forecast = map.weather().forecast) => [...readField(forecast, 'precipitation', time)];
  return {
    map,
    radar,
    rainAt,
    start: () => map.start({ connect }),
    command: (options) => map.command(fetchOnce, { connect, ...options }),
    modelAt: (time) => rainAt(time, withoutFineRain(map.weather().forecast)),
    tiles: () => radar.requests.filter(({ path }) => isTile(path)).length,
  };
}

test('radar shows for two hours back and one ahead, hands over in the next, and is credited', async () => {
  const { map, start, rainAt, modelAt } = radarRig({ isSnow: (_, lon) => lon > 9 });
  await start();
  for (const time of [LATEST - 2 * HOUR, START, LATEST + HOUR]) expect(rainAt(time)[20]).toBeCloseTo(rateOf(30), 1);
  const half = LATEST + 1.5 * HOUR;
  expect(rainAt(half)[20]).toBeCloseTo((rateOf(30) + modelAt(half)[20]) / 2, 1);
  expect(rainAt(LATEST + 2 * HOUR + 1)).toEqual(modelAt(LATEST + 2 * HOUR + 1));
  const { forecast } = map.weather();
  expect([0, 7].map((n) => readValue(forecast, 'snow', LATEST, n))).toEqual([0, rainAt(LATEST)[7]]);
  expect(creditsOf(forecast.source).at(-1).credit).toMatch(/RainViewer/);
  expect(JSON.stringify(withoutFineRain(forecast).source)).not.toMatch(/RainViewer/);
});

test('where no radar reaches, clear is not read as dry', async () => {
  const { start, rainAt, modelAt } = radarRig({
    dbzAt: (_, lon) => (lon < 8 ? 30 : undefined),
    isCovered: (_, lon) => lon < 8,
  });
  await start();
  for (const time of [START, LATEST + 30 * MINUTE]) {
    expect([rainAt(time)[0], rainAt(time)[7]]).toEqual([expect.closeTo(rateOf(30), 1), modelAt(time)[7]]);
  }
});

test('each pixel tells whether its rain was seen, also on a page, and the edge of the range is blended', async () => {
  const region = regionOf(fullMask(32, 4));
  const { map, start, rainAt, modelAt } = radarRig({ region, dbzAt: () => 45, isCovered: (_, lon) => lon < 8 });
  await start();
  const site = await encodeSiteData({ region, forecast: map.weather().forecast });
  const { forecast } = await decodeSiteData(site, (data) => inflateSync(Buffer.from(data, 'base64')));
  const sourcesAt = (time) =>
    valuesAt(region, forecast, time)
      .pixels.slice(11, 18)
      .map((pixel) => pixel.rainSource);
  expect(sourcesAt(LATEST).join(' ')).toBe('seen seen blend blend blend model model');
  expect([20, 90, 150].map((lead) => sourcesAt(LATEST + lead * MINUTE)[0])).toEqual(['nowcast', 'blend', 'model']);
  const edge = rainAt(LATEST, forecast).slice(12, 17);
  expect([edge[0], edge[4]]).toEqual([expect.closeTo(rateOf(45), 1), modelAt(LATEST)[16]]);
  for (let n = 1; n < edge.length; n++) expect(edge[n - 1] - edge[n]).toBeLessThan(rateOf(45) / 2);
});

test.each([
  ['a small shower', (lat: number) => Math.abs(lat - 46.48) < 0.04, true],
  ['a front', () => true, false],
])('%s is on its way, and a page can tell whether its path is unsure', async (_, isInBand, isUnsure) => {
  const region = regionOf(fullMask(32, 32), [7.4, 46, 8.6, 47]);
  const dbzAt = (lat, lon, time) => {
    const behind = 7.75 + (0.6 * (time - LATEST)) / HOUR - lon;
    return behind > 0 && behind < (isInBand(0) ? 1 : 0.1) && isInBand(lat) ? 28 : undefined;
  };
  const { command } = radarRig({ region, dbzAt, moves: true });
  const site = await encodeSiteData({ region, forecast: (await command({ stillAt: START })).forecast });
  const { forecast } = await decodeSiteData(site, (data) => inflateSync(Buffer.from(data, 'base64')));
  const { showersNearby, spells } = precipitationAhead(forecast, 16 * 32 + 16, START);
  expect([showersNearby, spells[0].from < START + 40 * MINUTE]).toEqual([isUnsure, true]);
});

test('LibreWXR is told from its index, and its rain counts up to 70° N', async () => {
  const region = regionOf(fullMask(4, 8), [10, 66, 20, 74]);
  const { map, radar, start, rainAt, modelAt } = radarRig({ region, isLibre: true });
  await start();
  expect([rainAt(LATEST)[0], rainAt(LATEST)[31]]).toEqual([modelAt(LATEST)[0], expect.closeTo(rateOf(30), 1)]);
  expect(creditsOf(map.weather().forecast.source).at(-1).credit).toMatch(/LibreWXR/);
  expect(radar.requests.filter(({ path }) => path.includes('coverage'))).toEqual([]);
});

test('rain in unknown colours ends a dry nowcast at once', async () => {
  const { map, radar, start } = radarRig({ dbzAt: () => undefined });
  await start();
  const patch = pngOf((x, y) => (x < 30 && y < 30 ? [0, 160, 0, 255] : undefined));
  radar.tamper = (path, reply) => (isTile(path) ? { ...reply, bytes: patch } : reply);
  await map.advance(13 * MINUTE);
  expect([map.weather().forecast.fineRain, map.radarError()]).toEqual([
    undefined,
    expect.stringMatching(/colours.*model/),
  ]);
});

test('a false echo is left to the model, in a single picture from few frames, and in the whole loop', async () => {
  const region = regionOf(fullMask(16, 16));
  const dbzAt = (lat, lon, time) => {
    if (Math.hypot(lat - 46.41, (lon - 8.12) * 0.7) < 0.06) return 45;
    const dbz = 40 - 300 * Math.hypot(lat - 47.2, lon - 8.5 - (0.6 * (time - LATEST)) / HOUR) ** 2;
    return dbz > 10 ? dbz : undefined;
  };
  const { map, radar, command, rainAt, start, modelAt } = radarRig({ region, dbzAt, moves: true });
  const { forecast } = await command({ stillAt: START });
  expect(rainAt(START, forecast)[8 * 16 + 8]).toBe(rainAt(START, withoutFineRain(forecast))[8 * 16 + 8]);
  expect(new Set(radar.requests.filter(({ path }) => isTile(path)).map(({ path }) => path.split('/')[3])).size).toBe(7);
  await start();
  await map.advance(2 * MINUTE);
  for (const time of [LATEST - HOUR, LATEST]) expect(rainAt(time)[8 * 16 + 8]).toBe(modelAt(time)[8 * 16 + 8]);
});

test.each([false, true])('an export stops at the index unless the radar may be published: %s', async (isLibre) => {
  const { command, tiles } = radarRig({ isLibre });
  const { forecast } = await command({ isForSite: true });
  expect([Boolean(forecast.fineRain), tiles() > 0]).toEqual([isLibre, isLibre]);
});

test('a map that no radar reaches fetches no frames, and says so', async () => {
  const { map, start, tiles } = radarRig({ isCovered: () => false });
  await start();
  expect([tiles(), map.radarError()]).toEqual([
    0,
    expect.stringMatching(/No radar .* reaches this map.*api.librewxr.net/),
  ]);
});

test('a poll fetches only the new frame, keeps the hourly forecast, and stores no frame', async () => {
  const { map, start, tiles } = radarRig();
  await start();
  const before = map.weather().forecast;
  const perFrame = tiles() / 13;
  await map.advance(13 * MINUTE);
  const { forecast } = map.weather();
  expect([tiles(), forecast.fineRain.seenUntil]).toEqual([14 * perFrame, LATEST + 10 * MINUTE]);
  expect(withoutFineRain(forecast)).toBe(withoutFineRain(before));
  expect((await map.store.list()).filter((name) => !/^(ledger|weather|heights)-/.test(name))).toEqual([]);
});

test('restarts keep to half of the rate limit', async () => {
  const { map, radar, start } = radarRig();
  for (let run = 0; run < 5; run++) await start();
  expect(radar.requests.length).toBeLessThanOrEqual(50);
  await map.advance(2 * MINUTE);
  expect(map.weather().forecast.fineRain.steps[0].time).toBe(LATEST - 2 * HOUR);
});

test('a 429 is obeyed, also after a restart', async () => {
  const { map, radar, start } = radarRig();
  radar.tamper = (_, reply) => ({ ...reply, status: 429, headers: { 'retry-after': '600' } });
  await start();
  await start();
  await map.advance(9 * MINUTE);
  expect([radar.requests.length, map.radarError()]).toEqual([1, expect.stringMatching(/pause/)]);
});

test('nothing is fetched while nobody watches, and radar over 30 minutes old gives way to the model', async () => {
  const { map, radar, start } = radarRig();
  await start();
  const made = radar.requests.length;
  map.runner.setWatched(false);
  await map.advance(29 * MINUTE);
  expect(map.weather().forecast.fineRain).toBeDefined();
  await map.advance(MINUTE);
  expect([map.weather().forecast.fineRain, radar.requests.length]).toEqual([undefined, made]);
  expect(map.radarError()).toMatch(/dark/);
  map.runner.setWatched(true);
  await expect.poll(() => map.weather().forecast.fineRain?.seenUntil, { timeout: 20_000 }).toBe(LATEST + 30 * MINUTE);
});

test('a frame of false rain is left out, and not fetched again', async () => {
  const { map, radar, start, rainAt } = radarRig();
  const isLatest = (path) => path.includes(LATEST.toString(16));
  const white = pngOf(() => [255, 255, 255, 255]);
  radar.tamper = (path, reply) => (isLatest(path) ? { ...reply, bytes: white } : reply);
  await start();
  expect(rainAt(START)[20]).toBeCloseTo(rateOf(30), 1);
  radar.requests.length = 0;
  await map.advance(13 * MINUTE);
  expect(radar.requests.filter(({ path }) => isLatest(path))).toEqual([]);
});

describe('on a fault the model shows, untouched, and the error says why', () => {
  const small = pngOf(() => undefined, 8);
  const tile = pngOf(() => undefined);
  const onTiles = (bytes) => ({ tamper: (path, reply) => (isTile(path) ? { ...reply, bytes } : reply) });
  test.each([
    ['down', { tamper: (_, reply) => ({ ...reply, status: 503 }) }, /unavailable/],
    ['stalled', { lag: HOUR }, /over 30 minutes/],
    ['a portal', { tamper: (_, reply) => ({ ...reply, bytes: Buffer.from('<html>') }) }, /not an index/],
    ['a foreign host', { host: 'http://elsewhere.test' }, /not its own/],
    [
      'no coverage',
      { tamper: (path, reply) => (path.includes('coverage') ? { ...reply, status: 404 } : reply) },
      /404/,
    ],
    ['another size', onTiles(small), /512x512/],
    ['a second header', onTiles(Buffer.concat([tile.subarray(0, 33), small.subarray(8)])), /512x512/],
    ['a cut-off tile', onTiles(tile.subarray(0, 200)), /cut off/],
    ['a notice', onTiles(pngOf(() => [128, 128, 128, 192])), /colours/],
  ])('%s', async (_, fault, cause) => {
    const { map, radar, start } = radarRig();
    Object.assign(radar, fault);
    await start();
    const { state, problem, forecast } = map.weather();
    expect([state, problem, forecast.fineRain]).toEqual(['fresh', null, undefined]);
    expect(map.radarError()).toMatch(cause);
    expect(new Set(radar.requests.map(({ origin }) => origin))).toEqual(new Set([RADAR_URL]));
  });
});

test('radar goes on while the provider fails', async () => {
  const { map, start } = radarRig();
  await start();
  map.server.answer = () => 'offline';
  map.refresh();
  await map.advance(13 * MINUTE);
  expect([map.weather().problem?.kind, map.weather().forecast.fineRain.seenUntil]).toEqual([
    'network',
    LATEST + 10 * MINUTE,
  ]);
});

test('a command fetches only the frames for its time, also where the provider has no past', async () => {
  const { radar, command, rainAt, tiles } = radarRig({ provider: OPENWEATHER });
  await command({ stillAt: START + 5 * HOUR });
  expect(radar.requests).toEqual([]);
  await command({ stillAt: START });
  const perFrame = tiles() / 3;
  const time = LATEST - 2 * HOUR;
  const { forecast } = await command({ time, stillAt: time });
  expect([tiles(), rainAt(time, forecast)[20]]).toEqual([6 * perFrame, expect.closeTo(rateOf(30), 1)]);
});

test('WEATHERGRID_PROVIDER_URL turns off a radar that has no url of its own', async () => {
  const env = { WEATHERGRID_PROVIDER_URL: 'http://127.0.0.1:1' };
  const radarOf = async (text, variables) => (await parseSettings(text, 'test', variables)).radar;
  expect([await radarOf('radar: true', {}), await radarOf('radar: true', env)]).toEqual([true, false]);
  expect(await radarOf('radar: { publish: true }', env)).toBe(false);
  expect(await radarOf(`radar: { url: "${RADAR_URL}" }`, env)).toMatchObject({ url: RADAR_URL });
});
