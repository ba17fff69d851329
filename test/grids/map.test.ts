import { describe, expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { litPixels } from '../../src/region/region.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { creditsOf, degreesFrom, readField } from '../../src/weather/model/forecast.ts';
import { readKinds } from '../../src/weather/model/kinds-on-map.ts';
import { kindOfNumber } from '../../src/weather/model/precipitation.ts';
import { affordable } from '../../src/weather/sources/grids/choose.ts';
import { rankModels } from '../../src/weather/sources/grids/fit.ts';
import { MODELS } from '../../src/weather/sources/grids/models.ts';
import { geometryOf, parseShape } from '../../src/weather/sources/grids/projections.ts';
import { placeGrid } from '../support/bucket.ts';
import { regionOf } from '../support/maps.ts';
import { gridOf, rig, START } from '../weather/rig.ts';

const RADIANS = Math.PI / 180;
const FIRST_HOUR = Math.floor(START / HOUR) * HOUR;
const STEADY = {
  temperature: 5,
  precipitation: 1,
  snow: 0,
  windSpeed: 8,
  windDirection: 250,
  cloudCover: 50,
  humidity: 70,
  pressure: 1000,
  windGust: 12,
  thunder: 0,
  uvIndex: 2,
};

/** One download of a map, from a bucket and a point API that both have `weather`. */
async function download({
  box = [7, 46, 8, 47],
  region = gridOf(12, 12, box),
  weather = () => ({}),
  model,
  bucket,
  ...rest
}) {
  const weatherAt = (...where) => ({ ...STEADY, ...weather(...where) });
  const repeatsAfter = weather.length === 3 ? Infinity : 1;
  const settings = { provider: { maxPoints: 30, grids: { model } } };
  const map = rig({ region, settings, server: { weatherAt }, bucket: { box, repeatsAfter, ...bucket } });
  const { forecast } = await map.command(fetchOnce, rest);
  const values = (field, hours = 1) => [...readField(forecast, field, FIRST_HOUR + hours * HOUR)];
  const worst = (field, hours = 1) =>
    Math.max(
      ...values(field, hours).map((value, n) => {
        const pixel = litPixels(region)[n];
        return Math.abs(value - weatherAt(region.lat[pixel], region.lon[pixel], FIRST_HOUR + hours * HOUR)[field]);
      }),
    );
  const credits = creditsOf(forecast.source).map(({ credit }) => credit);
  return { ...map, forecast, values, worst, credits, warnings: map.log.lines.join('\n') };
}

const largestStep = (values) => Math.max(...values.slice(1).map((value, i) => Math.abs(value - values[i])));

test('the kind of precipitation is that of most cells, and never one between two others', async () => {
  const weather = (_lat, lon) => ({
    temperature: 0.5,
    snow: lon < 7.5 ? 0 : 1,
    code: lon < 7.25 ? 66 : lon < 7.5 ? 61 : 73,
  });
  const { forecast } = await download({ weather, model: 'dwd_icon' });
  const row = [...readKinds(forecast, FIRST_HOUR + HOUR).subarray(0, 12)].map(kindOfNumber);
  expect(row.filter((kind, x) => kind !== row[x - 1])).toEqual(['freezing-rain', 'rain', 'snow']);
});

describe('projections', () => {
  const secant = {
    projection: { kind: 'conic', parallels: [-30, -45], lon0: 175 },
    ends: [-48, 160, -33, -172],
    nx: 500,
  };
  const shapes = Object.values(MODELS).map(({ name, usualShape }) => [name, usualShape]);

  test.each([...shapes, ['a southern cone across 180°', { ...secant, ny: 359 }]])(
    '%s agrees with proj4',
    (_, shape) => {
      const { wkt, placeOf } = placeGrid(shape);
      const { locate } = geometryOf(parseShape(wkt, shape));
      for (const [x, y] of [
        [1, 1],
        [shape.nx - 2, 3],
        [7.5, shape.ny - 2],
        [200, 300.25],
      ]) {
        expect(locate(...placeOf(x, y))).toEqual([expect.closeTo(x, 3), expect.closeTo(y, 3)]);
      }
    },
  );

  test.each([
    'GEOGCRS["Rotated", METHOD["PROJ ob_tran o_proj=longlat"], BBOX[39.6,-133.6,47.8,-40.7]]',
    'GEOGCRS["Reduced Gaussian Grid", BBOX[-90,-180,90,180]]',
    'GEOGCRS["WGS 84", BBOX[70.5,-23.5,29.5,62.5]]',
    'GEOGCRS["WGS 84", BBOX[a,b,c,d]]',
    'PROJCRS["", METHOD["Lambert Conic Conformal (2SP)"], BBOX[21,-122,47,-60]]',
    '',
  ])('%j is refused', (wkt) => {
    expect(() => geometryOf(parseShape(wkt, { nx: 100, ny: 100 }))).toThrow(/not known|makes no sense/);
  });
});

describe('choosing', () => {
  const choose = (region, megabytes = 100, more = {}) => {
    const [{ model, hoursBetweenDownloads }] = affordable(rankModels(region), {
      bytesPerDay: megabytes * 1e6,
      ...more,
    });
    return [model.name, hoursBetweenDownloads];
  };

  test.each([
    ['Scotland', [-7.6, 54.7, -0.8, 59.5], 'dwd_icon_eu'],
    ['Skye', [-6.8, 57, -5.6, 57.7], 'ukmo_uk_deterministic_2km'],
    ['Berlin', [13, 52.2, 13.8, 52.8], 'dwd_icon_d2'],
    ['Catalonia', [0, 40.5, 3.4, 43], 'meteofrance_arome_france0025'],
    ['Oslo', [10, 59.5, 11.5, 60.3], 'metno_nordic_pp'],
    ['Colorado', [-109, 37, -102, 41], 'ncep_hrrr_conus'],
    ['Tokyo', [139, 35, 141, 36.5], 'jma_msm'],
    ['Fiji', [177, -19, 182, -16], 'ncep_gfs013'],
    ['South Africa', [16, -35, 33, -22], 'dwd_icon'],
  ])('%s on 64x64', (_, box, model) => {
    expect(choose(gridOf(64, 64, box))[0]).toBe(model);
  });

  test('a tight budget refreshes less often before it takes a coarser model', () => {
    const alps = gridOf(128, 64, [5.2, 43.9, 12.8, 48.3]);
    const arome = 'meteofrance_arome_france0025';
    expect([200, 100, 50, 30, 12].map((megabytes) => choose(alps, megabytes))).toEqual([
      [arome, 3],
      [arome, 6],
      [arome, 12],
      [arome, 24],
      ['dwd_icon_eu', 24],
    ]);
    expect(choose(alps, 100, { downloadsPerDay: 12 })[0]).toBe('dwd_icon_eu');
    expect(() => choose(alps, 2)).toThrow(/need about \d+ MB a day, and 2 are allowed/);
  });
});

describe('resampling', () => {
  const slope = (lat, lon) => ({ temperature: 5 * Math.sin(2 * lat) + 20 * Math.sin(lon * RADIANS * 20) });

  test.each([
    ['dwd_icon_d2', [7, 46, 7.5, 46.5]],
    ['ukmo_uk_deterministic_2km', [-10, 52, -9.5, 52.5]],
    ['ncep_hrrr_conus', [-122, 45, -121, 46]],
    ['metno_nordic_pp', [28, 69, 28.5, 69.2]],
    ['jma_msm', [139, 35, 140, 36]],
    ['ncep_gfs013', [179.5, -18, 180.5, -17]],
    ['dwd_icon', [179.5, -18, 180.5, -17]],
  ])('%s at %j puts each value in its place, with the wind from its true direction', async (model, box) => {
    const map = await download({ model, box, weather: slope });
    expect(map.credits[1]).toContain(MODELS[model].title);
    expect(map.worst('temperature')).toBeLessThan(0.1);
    for (const field of ['pressure', 'windGust', 'windSpeed', 'snow', 'thunder'])
      expect(map.worst(field), field).toBeLessThan(0.1);
    const north = map.values('windNorth');
    for (const [n, east] of map.values('windEast').entries())
      expect(Math.abs(degreesFrom(east, north[n]) - 250)).toBeLessThan(1);
  });

  test.each([90, -90])('the pole at %d° is covered', async (lat) => {
    const cap = lat > 0 ? [-180, 89, 180, 90] : [-180, -90, 180, -89];
    const offset = (n) => ((n % 9) - 4) * 0.1;
    const places = Array.from({ length: 81 }, (_, n) => [offset(n), offset(Math.floor(n / 9))]);
    const polar = {
      ...gridOf(9, 9),
      lat: Float64Array.from(places, ([x, y]) => Math.sign(lat) * (90 - Math.hypot(x, y))),
      lon: Float64Array.from(places, ([x, y]) => Math.atan2(y, x) / RADIANS),
    };
    const weather = (north, lon) => ({ temperature: 5 * (90 - Math.abs(north)) * Math.cos(lon * RADIANS) });
    const map = await download({ region: polar, box: cap, weather, model: 'dwd_icon' });
    expect(map.credits[1]).toContain('ICON');
    expect(map.worst('temperature')).toBeLessThan(0.15);
  });

  test('an LED over several cells shows their mean, so that no shower falls between pixels', async () => {
    const isShower = (lat, lon) => Math.hypot(lat - 46.5, lon - 7.125) < 0.01;
    const weather = (lat, lon) => ({ precipitation: isShower(lat, lon) ? 32 : 0, thunder: Number(isShower(lat, lon)) });
    const map = await download({ region: gridOf(4, 4, [7, 46.1, 8, 47.1]), model: 'dwd_icon_eu', weather });
    expect(map.values('precipitation').filter(Boolean)).toEqual([2]);
    expect(map.values('thunder').filter(Boolean)).toEqual([expect.closeTo(1 / 16, 2)]);
  });

  test.each([
    [32, -3.25],
    [4, 0],
  ])('on %d pixels a side, 500 m above the model changes the temperature by %d', async (side, change) => {
    const region = gridOf(side, side, [7, 46, 8, 47]);
    region.elevation.fill(1500);
    const map = await download({ region, model: 'dwd_icon_eu', bucket: { terrainAt: () => 1000 } });
    expect(new Set(map.values('temperature'))).toEqual(new Set([5 + change]));
  });

  test('steps of three hours give hourly rates, and instants in between', async () => {
    const weather = (_lat, _lon, time) => ({ temperature: (time - FIRST_HOUR) / HOUR / 2 });
    const map = await download({
      model: 'dwd_icon_eu',
      weather,
      bucket: { models: { dwd_icon_eu: { hoursPerStep: 3 } } },
    });
    expect(map.credits[1]).toContain('ICON-EU');
    for (const hours of [1, 2, 3, 17])
      expect([map.worst('temperature', hours), map.worst('precipitation', hours)]).toEqual([0, 0]);
  });

  test.each([
    [115, 100],
    [149, 100],
    [1000, undefined],
    [-40, undefined],
  ])('a humidity of %d%% in a grid is shown as %s', async (humidity, shown) => {
    const models = { dwd_icon_eu: { change: (weather) => ({ ...weather, humidity }) } };
    const map = await download({ model: 'dwd_icon_eu', weather: () => ({ humidity: 95 }), bucket: { models } });
    if (shown) expect(new Set(map.values('humidity'))).toEqual(new Set([shown]));
    else expect(map.warnings).toMatch(/impossible values of relative_humidity_2m/);
  });

  test('the position comes from the file', async () => {
    const shape = { projection: { kind: 'regular' }, ends: [40, 0, 50, 10], nx: 201, ny: 101 };
    const map = await download({
      model: 'dwd_icon_eu',
      weather: slope,
      bucket: { models: { dwd_icon_eu: { shape } } },
    });
    expect(map.credits[1]).toContain('ICON-EU');
    expect(map.worst('temperature')).toBeLessThan(0.1);
  });

  test('rain beyond the outline is given for the unlit pixels, also when points sample every lit one', async () => {
    const region = regionOf(['.##', '##.'], [7, 46, 8.5, 47]);
    const weather = (_, lon) => ({ precipitation: lon < 7.8 ? 2 : 4, snow: 1 });
    const { forecast } = await download({ region, box: [7, 46, 8.5, 47], weather, outside: true });
    expect(forecast.outside.precipitation).toEqual(Float32Array.from(forecast.times.flatMap(() => [2, 4])));
    expect(new Set(forecast.outside.snow)).toEqual(new Set([1]));
    expect((await download({ region })).bucket.stats.requests).toBe(0);
  });
});

describe('filling in', () => {
  const warmer = (weather) => ({ ...weather, temperature: weather.temperature + 3 });

  test('an empty margin comes from a wider model, with no seam', async () => {
    const models = { dwd_icon_d2: { isEmpty: (_, lon) => lon < 7.3, change: warmer } };
    const map = await download({ region: gridOf(64, 4, [7, 46, 8, 46.1]), model: 'dwd_icon_d2', bucket: { models } });
    const row = map.values('temperature').slice(0, 64);
    expect([row[0], row[63]]).toEqual([5, 8]);
    expect(largestStep(row)).toBeLessThan(0.2);
    expect(map.credits.slice(1)).toEqual([
      'ICON-D2 by DWD, run of 2026-01-15 09:00 UTC (CC BY 4.0)',
      'ICON-EU by DWD, run of 2026-01-15 09:00 UTC (CC BY 4.0)',
    ]);
  });

  test('a model that turns out to be empty here gives way to the next', async () => {
    const box = [13, 52.2, 13.3, 52.5];
    const map = await download({
      box,
      region: gridOf(24, 24, box),
      bucket: { models: { dwd_icon_d2: { isEmpty: () => true } } },
    });
    expect(map.credits[1]).toContain('AROME');
  });

  test('the hours past a short run come from an earlier long one', async () => {
    const map = await download({ model: 'ukmo_uk_deterministic_2km', box: [-3, 55, -2.5, 55.5] });
    const runs = [...map.bucket.stats.files].flatMap((path) => /ukmo.*(\d{4})Z/.exec(path)?.[1] ?? []);
    expect(new Set(runs)).toEqual(new Set(['1000', '0900']));
    expect(map.credits[1]).toMatch(/Met Office, run of 2026-01-15 10:00 UTC \(CC BY-SA 4.0\)/);
    expect(map.worst('temperature', 28)).toBe(0);
  });

  test('or else from a wider model, gradually', async () => {
    const map = await download({
      model: 'dwd_icon_d2',
      bucket: { models: { dwd_icon_d2: { reach: () => 15, change: warmer } } },
    });
    const series = map.forecast.times.map((_, hours) => map.values('temperature', hours)[0]);
    expect([series[0], series.at(-1), largestStep(series)]).toEqual([8, 5, 0.75]);
  });

  test('a run that has only just begun has no rain for its first step, and an earlier one gives it', async () => {
    const map = await download({ model: 'dwd_icon_d2', bucket: { models: { dwd_icon_d2: { hoursLate: 0 } } } });
    expect([map.worst('precipitation', 0), map.bucket.modelsRead()]).toEqual([0, ['dwd_icon_d2']]);
  });

  test('a model without snow takes only its share from a wider one', async () => {
    const change = (weather) => ({ ...weather, precipitation: 3 });
    const bucket = { models: { jma_msm: { change } } };
    const map = await download({ model: 'jma_msm', box: [139, 35, 140, 36], weather: () => ({ snow: 0.5 }), bucket });
    expect(new Set(map.values('snow'))).toEqual(new Set([1.5]));
  });

  test('UV is read only for a layer that shows it, from a model that has it', async () => {
    expect((await download({ model: 'dwd_icon_eu' })).forecast.fields.uvIndex).toBeUndefined();
    const map = await download({ model: 'dwd_icon_eu', shown: ['uvIndex'] });
    expect([map.worst('uvIndex'), map.bucket.modelsRead()]).toEqual([0, ['dwd_icon_eu', 'ncep_gfs013']]);
  });

  test("the UK model's UV index, which is too low, is replaced by that of a wider model", async () => {
    const model = 'ukmo_uk_deterministic_2km';
    const bucket = { models: { [model]: { change: (weather) => ({ ...weather, uvIndex: weather.uvIndex / 4 }) } } };
    const map = await download({ model, box: [-3, 55, -2.5, 55.5], shown: ['uvIndex'], bucket });
    expect([map.worst('uvIndex'), map.bucket.modelsRead()]).toEqual([0, [model, 'dwd_icon_eu', 'ncep_gfs013']]);
  });

  test('a grid with a gap that nothing fills is not shown', async () => {
    const gone = { isGone: true };
    const models = {
      dwd_icon_eu: { isEmpty: (lat) => lat > 46.8 },
      dwd_icon: gone,
      ncep_gfs013: gone,
      ncep_gfs025: gone,
    };
    const map = await download({ model: 'dwd_icon_eu', bucket: { models } });
    expect(map.credits).toHaveLength(1);
    expect(map.warnings).toMatch(/give no temperature.* for some of the map/);
  });
});
