import { existsSync } from 'node:fs';
import { GifReader } from 'omggif';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { saveRegion } from '../../src/region/region-file.ts';
import { temporaryHome } from '../support/home.ts';
import { fullMask, regionOf } from '../support/maps.ts';
import { startWeatherServer, weatherAt } from '../support/weather-server.ts';

async function homeWith(settings) {
  const home = temporaryHome();
  await saveRegion({ ...regionOf(fullMask(16, 8), [6, 45, 10, 47]), name: 'map' }, home.dir);
  home.configure({ region: 'map', layers: ['temperature'], ...settings });
  home.env.WEATHERGRID_PROVIDER_URL = settings.provider.url ?? home.env.WEATHERGRID_PROVIDER_URL;
  const render = async (file, ...args) => {
    expect(await home.run('render', '--out', file, ...args)).toMatchObject({ code: 0 });
    return home.read(file);
  };
  return { ...home, render };
}

test('writes values and pictures of any layer, for one fetch', async () => {
  const server = await startWeatherServer();
  const { render } = await homeWith({ provider: server.provider });
  const time = (Math.floor(Date.now() / 3_600_000) + 3) * 3_600_000;
  const values = JSON.parse(await render('map.json', '--time', new Date(time).toISOString()));
  const { requests } = server.stats;
  const { lat, lon, ...properties } = values.pixels[17];
  expect(properties.temperature).toBeCloseTo(weatherAt(lat, lon, time).temperature, 0);
  expect(values.source).toMatchObject({ credit: expect.stringContaining('Open-Meteo'), simulated: false });

  const geoJson = JSON.parse(await render('map.geojson', '--time', values.time));
  expect(geoJson).toMatchObject({ type: 'FeatureCollection', time: values.time, source: values.source });
  expect(geoJson.features[17]).toEqual({
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [6.375, 46.625] },
    properties,
  });

  const plain = await render('a.png', '--scale', '1');
  const other = await render('new/b.PNG', '--layer', 'Pressure', '--round');
  expect([plain, other].map((file) => PNG.sync.read(file).width)).toEqual([16, 512]);
  expect(new GifReader(await render('loop.gif', '--scale', '2')).numFrames()).toBeGreaterThan(100);
  expect(server.stats.requests).toBe(requests);
});

test('says when the weather is simulated', async () => {
  const { render } = await homeWith({ provider: { kind: 'demo' } });
  expect(JSON.parse(await render('map.json')).source.simulated).toBe(true);
});

test('refuses a slip by name, before it spends any quota', async () => {
  const server = await startWeatherServer();
  const home = await homeWith({ provider: server.provider });
  for (const [args, message] of [
    [['--out', 'map.jpg'], '.png, .gif, .json or .geojson'],
    [['--layer', 'wnd'], 'Did you mean wind?'],
    [['--time', 'noon'], '"noon" is not a time'],
    [['--time', '1999-01-01T00:00Z'], 'no weather'],
    [['--scale', 'big'], 'scale of big'],
    [['--scale', '2', '--round'], '--scale 4 or more'],
  ]) {
    const result = await home.run('render', '--out', 'map.png', ...args);
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  }
  expect([server.stats.requests, existsSync(home.path('map.png'))]).toEqual([0, false]);
});
