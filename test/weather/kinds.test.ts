import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/clock.ts';
import { outlookAt } from '../../src/outlook/outlook.ts';
import { lookOf } from '../../src/render/look.ts';
import { decodeSnapshot, encodeSnapshot } from '../../src/weather/cache/snapshots.ts';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { withFineRain } from '../../src/weather/model/forecast.ts';
import { readKind, readKinds } from '../../src/weather/model/kinds-on-map.ts';
import { FOG, kindOfNumber, numberOfKind } from '../../src/weather/model/precipitation.ts';
import { emptySamples } from '../../src/weather/model/samples.ts';
import { encodeSiteData } from '../../src/weather/site-data/encode.ts';
import { readSite } from '../../src/weather/site-data/parse.ts';
import { DATA_END, DATA_START } from '../../src/weather/site-data/site-data.ts';
import { fadeOver } from '../../src/weather/sources/grids/fade.ts';
import { commonestKinds, kindsOfCells } from '../../src/weather/sources/grids/kinds.ts';
import { readPoint } from '../../src/weather/sources/points/providers/openweather.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';

const NOON = Date.parse('2026-01-15T12:00:00Z');
const STRIP = regionOf(fullMask(16, 1), [6, 45, 8, 45.125]);
const RAIN = { reportedKind: numberOfKind('rain'), precipitation: 2, snow: 0, temperature: 2 };
const SNOW = { reportedKind: numberOfKind('snow'), precipitation: 2, snow: 2, temperature: -7 };
const ICE = { reportedKind: numberOfKind('freezing-rain'), precipitation: 2, snow: 0, temperature: -1 };

/** One weather at each end of the strip. */
function samplesOf(...ends) {
  const points = [0, 15].map((pixel) => ({ lat: STRIP.lat[pixel], lon: STRIP.lon[pixel] }));
  const samples = emptySamples(points, [NOON, NOON + HOUR]);
  for (const quantity of Object.keys(RAIN))
    samples.values[quantity].set([...ends, ...ends].map((end) => end[quantity]));
  return samples;
}

const forecastFrom = (samples) => ({ ...forecastOf(STRIP, {}, { steps: 2 }), fields: fillFields(STRIP, samples) });
const kindsOf = (samples) => [...readKinds(forecastFrom(samples), NOON)].map(kindOfNumber);
const changes = (kinds) => kinds.filter((kind, n) => kind !== kinds[n - 1]);

test('between two points there is no kind that neither reported', () => {
  expect(changes(kindsOf(samplesOf(RAIN, SNOW)))).toEqual(['rain', 'snow']);
  expect(changes(kindsOf(samplesOf(RAIN, ICE)))).toEqual(['rain', 'freezing-rain']);
  expect(changes(kindsOf(samplesOf(ICE, { ...SNOW, temperature: -2 })))).toEqual(['freezing-rain', 'snow']);
});

test('rain that spreads towards a dry point keeps its kind', () => {
  const dry = { ...ICE, reportedKind: 0, precipitation: 0 };
  expect(changes(kindsOf(samplesOf(ICE, dry)))).toEqual(['freezing-rain', undefined]);
});

test('kinds survive the cache and a followed site, and a cache without them opens', async () => {
  const samples = samplesOf(RAIN, ICE);
  const forecast = forecastFrom(samples);
  const { source, validFrom, validUntil, fetchedAt } = forecast;
  const facts = {
    source,
    validFrom,
    validUntil,
    fetchedAt,
    checkedAt: NOON,
    isComplete: true,
    round: 0,
    plannedCalls: 2,
  };
  const stored = await encodeSnapshot({ samples, ...facts });
  expect(kindsOf(decodeSnapshot(stored).samples)).toEqual(kindsOf(samples));
  const { reportedKind: _, ...values } = stored.values;
  expect(changes(kindsOf(decodeSnapshot({ ...stored, values }).samples))).toEqual(['rain']);

  const file = DATA_START + JSON.stringify(await encodeSiteData({ region: STRIP, forecast })) + DATA_END;
  expect(kindsOf(await readSite(file, 'site', STRIP))).toEqual(kindsOf(samples));
});

test('fog comes from each provider, and survives a followed site', async () => {
  const body = { main: { temp: 3 }, weather: [{ id: 741 }] };
  expect(readPoint(body, { lat: 0, lon: 0 }, NOON).values.reportedKind[0]).toBe(FOG);
  const cells = kindsOfCells('weather_code', Float32Array.of(45, 48, 3), { precipitation: new Float32Array(3) });
  const weights = { starts: [0, 3, 4], cells: [0, 1, 2, 2], shares: [0.3, 0.3, 0.4, 1] };
  expect([...commonestKinds(weights, cells, 2)]).toEqual([FOG, 0]);

  const fog = { reportedKind: FOG, precipitation: 0, snow: 0, temperature: -2 };
  const forecast = forecastFrom(samplesOf(fog, RAIN));
  const file = DATA_START + JSON.stringify(await encodeSiteData({ region: STRIP, forecast })) + DATA_END;
  expect((await readSite(file, 'site', STRIP)).values.reportedKind).toContain(FOG);
});

test('where one model fades into another, the kind is that of one of them', () => {
  const panel = { width: 12, height: 1, pixels: Uint32Array.from({ length: 12 }, (_, n) => n) };
  const top = new Float32Array(12).fill(ICE.reportedKind).fill(Number.NaN, 9);
  const faded = fadeOver(panel, 'reportedKind', top, new Float32Array(12).fill(RAIN.reportedKind), 1);
  expect(changes([...faded].map(kindOfNumber))).toEqual(['freezing-rain', 'rain']);
});

test.each([
  ['precipitation_type', [0, 1, 3, 6, 8, 12], [undefined, 'rain', 'freezing-rain', 'snow', 'sleet', 'freezing-rain']],
  ['categorical_freezing_rain', [0, 1], [undefined, 'freezing-rain']],
])("a grid's %s is read", (variable, values, kinds) => {
  expect([...kindsOfCells(variable, Float32Array.from(values), {})].map(kindOfNumber)).toEqual(kinds);
});

test.each([
  [[500, 511], 0, 'freezing-rain'],
  [[611], 1, 'sleet'],
  [[600], -1, 'snow'],
  [[600], 20, 'rain'],
])("OpenWeather's %j at %i °C is %s", (ids, temp, kind) => {
  const body = { main: { temp }, rain: { '1h': 1 }, weather: ids.map((id) => ({ id })) };
  expect(kindOfNumber(readPoint(body, { lat: 0, lon: 0 }, NOON).values.reportedKind[0])).toBe(kind);
});

test.each([
  ['in that hour', 1, 0.5, 'freezing-rain'],
  ['two hours later', 3, 0.5, 'freezing-rain'],
  ['only tonight', 12, 0.5, 'rain'],
  ['only tonight, though it is freezing now', 12, -2, 'freezing-rain'],
  ['in that hour, in air too mild for it', 1, 4, 'rain'],
])("radar rain, when the model's ice comes %s", (_, icyStep, temperature, kind) => {
  const hourly = forecastOf(regionOf(['#']), {
    precipitation: ({ step }) => Number(step === icyStep),
    reportedKind: ({ step }) => (step === icyStep ? ICE.reportedKind : 0),
    temperature: () => temperature,
  });
  const steps = [0, 30, 60].map((minutes) => ({
    time: NOON + minutes * MINUTE,
    precipitation: Float32Array.of(3),
    snow: Float32Array.of(0),
  }));
  const forecast = withFineRain(hourly, { steps, seenUntil: NOON, fadesFrom: NOON + 30 * MINUTE });
  const [spell] = outlookAt(forecast, 0, NOON, lookOf()).spells;
  expect([readKind(forecast, NOON, 0), kindOfNumber(readKinds(forecast, NOON)[0]), spell.kind]).toEqual([
    kind,
    kind,
    kind,
  ]);
});
