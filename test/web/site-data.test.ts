import { readFileSync } from 'node:fs';
import { deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '../../src/base/errors.ts';
import { readValue } from '../../src/weather/model/forecast.ts';
import { exactDecimals, packColumn, unpackColumn } from '../../src/weather/site-data/column.ts';
import { encodeSiteData } from '../../src/weather/site-data/encode.ts';
import { parseSiteData } from '../../src/weather/site-data/parse.ts';
import { unwrapSiteData } from '../../src/weather/site-data/site-data.ts';
import { temporaryHome } from '../support/home.ts';
import { forecastOf, regionOf } from '../support/maps.ts';

const SAMPLE = readFileSync(new URL('../fixtures/formats/site-v1.js', import.meta.url), 'utf8');

const FLOAT_COLUMN = { decimals: null, data: 'eJwLmx9qGnq49g8AD6sEEQ==' };

function altered(change) {
  const data = unwrapSiteData(SAMPLE);
  change(data);
  return parseSiteData(`weathergridData(${JSON.stringify(data)});`, 'the sample');
}

test('any floats come back as they went in', () => {
  const decimal = fc
    .tuple(fc.integer({ min: -2e7, max: 2e7 }), fc.nat(4))
    .map(([whole, places]) => whole / 10 ** places);
  const lists = fc.oneof(fc.array(fc.float()), fc.array(fc.oneof(decimal, fc.constant(Number.NaN))));
  fc.assert(
    fc.property(lists, (list) => {
      const values = Float32Array.from(list);
      const decimals = exactDecimals(values);
      const back = unpackColumn(packColumn(values, decimals), decimals, new Float32Array(values.length));
      expect([...back].map((value) => value + 0)).toEqual([...values].map((value) => value + 0));
    }),
    { numRuns: 1000 },
  );
});

test('decimal values are packed as small differences', () => {
  const values = Float32Array.of(1.5, 1.6, 1.4);
  expect(exactDecimals(values)).toBe(1);
  expect([...packColumn(values, 1)]).toEqual([30, 2, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
});

test('version 1 still opens', async () => {
  const { region, forecast } = await parseSiteData(SAMPLE, 'the sample');
  expect(region).toMatchObject({ title: 'Zürich', width: 2, height: 2 });
  expect([[...region.lit], [...region.lat], [...region.lon]]).toEqual([
    [1, 1, 0, 1],
    [47.25, 47.25, 45.75, 45.75],
    [7, 9, 7, 9],
  ]);
  expect(forecast.times).toEqual([Date.parse('2026-01-15T12:00Z'), Date.parse('2026-01-15T13:00Z')]);
  expect([...forecast.fields.temperature]).toEqual([0, 2, 1, 0.5, 2.5, 1.5]);
  expect(forecast.fields.pressure[3]).toBe(Math.fround(1000 + 1 / 3));
  expect(forecast.fields.humidity[0]).toBeNaN();
  expect(forecast.source).toEqual({ credit: 'Test weather', link: 'https://example.org/', simulated: false });
});

test('a byte-order mark and Windows line ends change nothing', async () => {
  const saved = `\ufeff${SAMPLE.replaceAll('\n', '\r\n')}`;
  expect(await parseSiteData(saved, 'the sample')).toEqual(await parseSiteData(SAMPLE, 'the sample'));
});

test('a newer version is refused by name', async () => {
  await expect(altered((data) => Object.assign(data, { version: 2 }))).rejects.toThrow(/the sample.*version 2/);
});

test.for([
  [
    'a column that unpacks to too much',
    (data) => (data.region.lit.data = deflateSync(Buffer.alloc(1e6)).toString('base64')),
  ],
  ['a column that is too short', (data) => data.forecast.times.push(2e12)],
  ['times out of order', (data) => data.forecast.times.reverse()],
  ['a grid past the limit', (data) => Object.assign(data.region, { width: 512, height: 512 })],
])('%s is refused', async ([, change]) => {
  await expect(altered(change)).rejects.toThrow('the sample is cut off, damaged');
});

test('a quantity that the data lacks is unknown, and one that is not known here is ignored', async () => {
  const { forecast } = await altered(({ forecast: { fields } }) => {
    fields.pollen = fields.temperature;
    delete fields.pressure;
  });
  expect(['pressure', 'windGust'].map((field) => readValue(forecast, field, forecast.times[0], 1))).toEqual([NaN, NaN]);
  expect([forecast.fields.pollen, forecast.fields.temperature[1]]).toEqual([undefined, 2]);
});

test('later quantities are published where the first release does not look, since it refuses unknown fields', async () => {
  const region = regionOf(['##']);
  const { forecast } = await encodeSiteData({ region, forecast: forecastOf(region, { windGust: () => 9 }) });
  expect(Object.keys(forecast.fields).sort()).toEqual(Object.keys(unwrapSiteData(SAMPLE).forecast.fields).sort());
  expect(Object.keys(forecast.moreFields)).toContain('windGust');
});

test('damage anywhere gives a plain refusal or a whole map', async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(SAMPLE.length), fc.nat(30), fc.string({ maxLength: 3 }), async (at, cut, put) => {
      const result = await parseSiteData(SAMPLE.slice(0, at) + put + SAMPLE.slice(at + cut), 'x').catch(
        (error) => error,
      );
      return result instanceof UserError || result.forecast.fields.temperature.length === 6;
    }),
  );
});

test('the reader in the manual reads both kinds of column', async () => {
  const home = temporaryHome();
  const manual = readFileSync(new URL('../../docs/formats.md', import.meta.url), 'utf8');
  home.write('reader.mjs', /```js\n(.*?)```/s.exec(manual)[1]);
  const { readColumn } = await import(home.path('reader.mjs'));
  const { fields } = unwrapSiteData(SAMPLE).forecast;
  expect(readColumn(fields.temperature)).toEqual([0, 2, 1, 0.5, 2.5, 1.5]);
  expect(readColumn(fields.snow)[0]).toBeNaN();
  expect(readColumn(FLOAT_COLUMN)).toEqual([Math.fround(1 / 3), Math.fround(-Math.PI)]);
  expect([...unpackColumn(inflateSync(Buffer.from(FLOAT_COLUMN.data, 'base64')), null, new Float32Array(2))]).toEqual(
    readColumn(FLOAT_COLUMN),
  );
});
