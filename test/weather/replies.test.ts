import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { tryJson } from '../../src/base/json.ts';
import { quote, retryAfter } from '../../src/weather/fetch-error.ts';
import { QUANTITIES } from '../../src/weather/model/quantities.ts';
import { dropImpossible, emptySamples, mergeSamples } from '../../src/weather/model/samples.ts';
import { createService } from '../../src/weather/sources/points/providers/list.ts';
import { readForecast, readHeights } from '../../src/weather/sources/points/providers/open-meteo.ts';
import { readPoint, readTowns } from '../../src/weather/sources/points/providers/openweather.ts';
import { settingsOf } from './rig.ts';

const HERE = { lat: 56.5, lon: -4.25 };
const THERE = { lat: 57, lon: -3 };
const rounded = (values) => [...values].map((value) => Math.round(value * 100) / 100);
const valuesOf = ({ values }) =>
  Object.fromEntries(QUANTITIES.map((quantity) => [quantity, rounded(values[quantity])[0]]));

describe('Open-Meteo', () => {
  test('places are matched by order, with their heights; null is unknown and snow is water', () => {
    const time = [3600, 7200];
    const body = [
      { latitude: 1, elevation: 312, hourly: { time, temperature_2m: [1.5, null], snowfall: [0.7, 0] } },
      { latitude: 1, location_id: 1, hourly: { time, temperature_2m: [-2, 0] } },
    ];
    const { points, times, values } = readForecast(body, [HERE, THERE]);
    expect(points).toEqual([{ ...HERE, elevation: 312 }, THERE]);
    expect(times).toEqual([3_600_000, 7_200_000]);
    expect([...values.temperature]).toEqual([1.5, -2, Number.NaN, 0]);
    expect(rounded(values.snow)).toEqual([1, Number.NaN, 0, Number.NaN]);
  });

  test('one place comes as an object, and may have local times and km/h', () => {
    const hourly = { time: ['2026-02-06T07:00'], wind_speed_10m: [36] };
    const samples = readForecast({ utc_offset_seconds: -18_000, hourly_units: { wind_speed_10m: 'km/h' }, hourly }, [
      HERE,
    ]);
    expect([samples.times[0], samples.values.windSpeed[0]]).toEqual([Date.parse('2026-02-06T12:00Z'), 10]);
  });

  test('thunder is the weather codes 95, 96 and 99', () => {
    const hourly = { time: [1, 2, 3, 4, 5], weather_code: [82, 95, 96, 99, null] };
    expect([...readForecast({ hourly }, [HERE]).values.thunder]).toEqual([0, 1, 1, 1, Number.NaN]);
  });

  test('a broken place costs only itself, but a reply of the wrong length is of no use', () => {
    const place = { hourly: { time: [3600], cloud_cover: [40] } };
    expect([...readForecast([null, place], [HERE, THERE]).values.cloudCover]).toEqual([Number.NaN, 40]);
    expect(readForecast([place], [HERE, THERE])).toBeUndefined();
    expect(readHeights({ elevation: [5] }, 2)).toBeUndefined();
    expect(readHeights({ elevation: [5, null, -9999] }, 3)).toEqual([5, Number.NaN, Number.NaN]);
  });
});

describe('OpenWeather', () => {
  const main = { temp: 4.5, humidity: 80, pressure: 1001 };

  test.each([
    [{}, { precipitation: 0, snow: 0, windSpeed: Number.NaN }],
    [
      { rain: null, snow: null, clouds: { today: 75 } },
      { precipitation: 0, cloudCover: 75 },
    ],
    [
      { rain: { '3h': 6 }, clouds: { all: 0 } },
      { precipitation: 2, cloudCover: 0 },
    ],
    [
      { rain: { '1h': 1, '3h': 9 }, snow: { '3h': 1.5 } },
      { precipitation: 1.5, snow: 0.5 },
    ],
    [
      { weather: [{ id: 500 }, { id: 211 }], wind: { gust: 14 } },
      { thunder: 1, windGust: 14 },
    ],
    [{ weather: [{ id: 800 }] }, { thunder: 0, windGust: Number.NaN }],
    [{ main: { temp: 280.15 } }, { temperature: 7 }],
    [{ wind: { speed: 3 } }, { windSpeed: 3, windDirection: Number.NaN }],
    [{ main: { ...main, pressure: 940, sea_level: 1020 } }, { pressure: 1020, temperature: 4.5, humidity: 80 }],
  ])('reads %j', (extra, expected) => {
    expect(valuesOf(readPoint({ main, ...extra }, HERE, 0))).toMatchObject(expected);
  });

  test('towns come in two shapes; those without a place, or with an old reading, are left out', () => {
    const list = [
      { coord: HERE, dt: 90_000, main },
      { coord: { Lat: 57, Lon: -3 }, dt: 90_100, main },
      { coord: { Lat: 58, Lon: -3 }, dt: 100, main },
      { coord: { Lat: 91, Lon: 0 }, dt: 90_000, main },
      null,
    ];
    expect(readTowns({ cod: '200', list }, 90_200_000).points).toEqual([HERE, THERE]);
    expect(readTowns({ cod: 200, cnt: 0 }, 0).points).toEqual([]);
    expect(readTowns({ hello: 1 }, 0)).toBeUndefined();
  });
});

test('no JSON makes a reader throw, or give samples of the wrong size', () => {
  const key = fc.constantFrom('hourly', 'time', 'temperature_2m', 'hourly_units', 'wind_speed_10m', 'elevation');
  const townKey = fc.constantFrom('list', 'main', 'coord', 'lat', 'lon', 'temp', 'rain', '1h', 'dt', 'cod');
  const body = fc.oneof(fc.jsonValue(), fc.anything({ key, maxDepth: 3 }), fc.anything({ key: townKey, maxDepth: 4 }));
  const property = fc.property(body, (json) => {
    readHeights(json, 1);
    const all = [readForecast(json, [HERE]), readPoint(json, HERE, 0), readTowns(json, 0)].filter(Boolean);
    return all.every(({ points, times, values }) => values.pressure.length === points.length * times.length);
  });
  fc.assert(property, { numRuns: 500 });
});

test('a bare nan reads as null, and text is left as it is', () => {
  expect(tryJson('[-nan, nan,inf, -Infinity, 1]')).toEqual([null, null, null, null, 1]);
  fc.assert(
    fc.property(fc.string(), (text) => {
      expect(tryJson(`[nan,${JSON.stringify(`${text} nan`)}]`)).toEqual([null, `${text} nan`]);
    }),
  );
  expect(tryJson('[1, 2')).toBeUndefined();
});

test('impossible values become unknown, and near misses are brought into range', () => {
  const samples = emptySamples([HERE, THERE, HERE], [0]);
  samples.values.precipitation.set([-3276.8, -0.1, 1]);
  samples.values.snow.set([0, 0, 1.2]);
  samples.values.humidity.set([115, 255, -40]);
  samples.values.cloudCover.set([101, 255, Infinity]);
  samples.values.temperature.set([288, -89, 56]);
  dropImpossible(samples);
  expect([...samples.values.precipitation]).toEqual([Number.NaN, 0, 1]);
  expect([...samples.values.snow]).toEqual([0, 0, 1]);
  expect([...samples.values.humidity]).toEqual([100, Number.NaN, Number.NaN]);
  expect([...samples.values.cloudCover]).toEqual([100, Number.NaN, Number.NaN]);
  expect([...samples.values.temperature]).toEqual([Number.NaN, -89, 56]);
});

test('batches from either side of the hour are merged on the hours that they share', () => {
  const before = emptySamples([HERE], [1, 2, 3]);
  const after = emptySamples([THERE], [2, 3, 4]);
  before.values.temperature.set([11, 12, 13]);
  after.values.temperature.set([22, 23, 24]);
  const merged = mergeSamples([before, after]);
  expect([merged.times, [...merged.values.temperature]]).toEqual([
    [2, 3],
    [12, 22, 13, 23],
  ]);
});

test("a server's words are quoted without the key, and Retry-After is read in both forms", () => {
  expect(quote('No "a b&c" in /x?appid=a+b%26c&y\n.', 'a b&c')).toBe(': No "***" in /x?appid=***&y');
  const date = 'Thu, 15 Jan 2026 12:00:00 GMT';
  expect(retryAfter({ headers: { 'retry-after': '90' } })).toBe(90_000);
  expect(retryAfter({ headers: { date, 'retry-after': date.replace('12:00', '12:02') } })).toBe(120_000);
  expect(retryAfter({ headers: { 'retry-after': 'soon' } })).toBeUndefined();
});

test.each([
  [{}, 'https://api.open-meteo.com/v1/forecast', null],
  [{ apiKey: ' a&b ' }, 'https://customer-api.open-meteo.com/v1/forecast', 'a&b'],
  [{ url: 'http://nas:8080/' }, 'http://nas:8080/v1/forecast', null],
  [{ url: 'https://nas/meteo/v1/forecast?latitude=1' }, 'https://nas/meteo/v1/forecast', null],
  [{ kind: 'openweather', apiKey: 'a#b' }, 'https://api.openweathermap.org/data/2.5/weather', 'a#b'],
  [{ kind: 'openweather', apiKey: 'k', url: 'http://nas/data/2.5/' }, 'http://nas/data/2.5/weather', 'k'],
])('the provider %j asks %s', async (provider, endpoint, key) => {
  let url: URL;
  const get = async (address) => {
    url = new URL(address);
    return { status: 500, headers: {}, text: '' };
  };
  await expect(createService(settingsOf({ provider }).provider).fetch([HERE], { get })).rejects.toThrow(/500/);
  expect([url.origin + url.pathname, url.searchParams.get('apikey') ?? url.searchParams.get('appid')]).toEqual([
    endpoint,
    key,
  ]);
});
