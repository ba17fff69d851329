import { expect, onTestFinished, test } from 'vitest';
import { samplesFor } from '../../src/weather/site-data/samples-for.ts';
import { createSiteProvider, dataUrlOf } from '../../src/weather/sources/points/providers/site.ts';
import { computeInWorker } from '../../src/weather/worker.ts';
import { computeHere } from '../support/compute.ts';
import { temporaryHome } from '../support/home.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';
import { hostFolder, NOON, siteContent, WEATHER, writeSite } from './support.ts';

async function get(url, headers) {
  const response = await fetch(url, { headers });
  return { status: response.status, headers: Object.fromEntries(response.headers), text: await response.text() };
}

const follow = (region, site) =>
  samplesFor(region, site, forecastOf(site, { temperature: ({ lat }) => lat }, { steps: 2 }));

test('the address may be given as people copy it', () => {
  for (const ending of ['', '/', '/index.html', '/#layer=wind', '/weathergrid-data.js']) {
    expect(dataUrlOf(`https://example.org/map${ending}`).href).toBe('https://example.org/map/weathergrid-data.js');
  }
  expect(dataUrlOf('https://example.org').href).toBe('https://example.org/weathergrid-data.js');
});

test('the same grid gets every value, and asks again conditionally', async () => {
  const home = temporaryHome();
  const content = siteContent();
  const { region, forecast } = content;
  await writeSite(home.path('map'), content);
  const { url, replies } = await hostFolder(home.dir);
  const provider = createSiteProvider(`${url}map`);
  const report = await provider.fetch([], { region, get }, computeHere);
  expect(report).toMatchObject({ times: forecast.times, fetchedAt: NOON, source: forecast.source });
  expect(report.values.pressure).toEqual(forecast.fields.pressure);
  expect(new Set(report.values.windDirection)).toEqual(new Set([270]));
  expect(await provider.fetch([], { region, get }, computeHere)).toBe(report);

  await writeSite(home.path('map'), { ...content, forecast: forecastOf(region, WEATHER, { start: NOON - 3_600_000 }) });
  expect((await provider.fetch([], { region, get }, computeHere)).fetchedAt).toBe(NOON - 3_600_000);
  expect(replies).toEqual([200, 304, 200]);
});

test('a wrong address and a page in place of the data name their cause', async () => {
  const home = temporaryHome();
  home.write('portal/weathergrid-data.js', '<html>Sign in</html>');
  const { url } = await hostFolder(home.dir);
  // The real thread, since an error must keep its remedy on the way back from it.
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const ask = (path) =>
    createSiteProvider(url + path).fetch([], { region: siteContent().region, get }, computeInWorker(stop.signal));
  await expect(ask('nothing?secret=1')).rejects.toThrow(`There is nothing at ${url}nothing/weathergrid-data.js.`);
  await expect(ask('portal')).rejects.toMatchObject({
    message: expect.stringContaining('not the data of a weathergrid site'),
    remedy: expect.stringContaining('provider.url'),
  });
});

test.for([
  ['finer', [7, 46, 8, 47], [6, 45, 10, 48]],
  ['across 180°', [179.5, 46, 180.5, 47], [-182, 45, -178, 48]],
])('a grid inside the site (%s) gets the pixels around it', ([, box, siteBox]) => {
  const { points, values } = follow(regionOf(fullMask(20, 20), box), regionOf(fullMask(16, 12), siteBox));
  expect(points).toHaveLength(36);
  expect([...values.temperature]).toEqual([...points, ...points].map(({ lat }) => lat));
});

test('a grid outside the site, or on its unlit part, is refused', () => {
  const site = regionOf(Array.from({ length: 12 }, () => '########........'));
  for (const box of [
    [20, 45, 24, 48],
    [6, 47, 7, 49],
    [7, 46, 10, 47],
  ]) {
    expect(() => follow(regionOf(fullMask(10, 10), box), site)).toThrow(/leaves out \d+ of this map's 100/);
  }
});

test('an island that the site is too coarse to light does not stop a finer panel', () => {
  const site = regionOf(Array.from({ length: 12 }, () => '########........'));
  const finer = regionOf(
    Array.from({ length: 24 }, (_, y) => `${'#'.repeat(16)}${'.'.repeat(15)}${y === 3 ? '#' : '.'}`),
  );
  expect(follow(finer, site).points).toHaveLength(96);
});
