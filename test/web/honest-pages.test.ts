// What the pages, the export and the doctor say about weather that is old, paused or incomplete.
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { withCredits } from '../../src/weather/model/forecast.ts';
import { parseSiteData } from '../../src/weather/site-data/parse.ts';
import { HEIGHTS_CREDITS } from '../../src/weather/sources/heights.ts';
import { buildSiteFiles } from '../../src/web/site/site-files.ts';
import { temporaryHome } from '../support/home.ts';
import { fullMask, regionOf } from '../support/maps.ts';
import { homeWithRegion } from '../support/service.ts';
import { startWeatherServer } from '../support/weather-server.ts';
import { openPage, textOf } from './browser.ts';
import { NOON, serve, siteContent, writeSite } from './support.ts';

function contentThatAges() {
  const content = siteContent({ region: regionOf(fullMask(32, 32)), layers: ['wind'] });
  const source = withCredits(content.forecast.source, HEIGHTS_CREDITS);
  return { ...content, forecast: { ...content.forecast, source, staleAt: NOON + 2 * HOUR } };
}

test('an export of old weather is marked in its picture, its caption and its data', async () => {
  const content = { ...contentThatAges(), now: NOON + 20 * HOUR };
  const old = await buildSiteFiles(content);
  const current = await buildSiteFiles({ ...content, forecast: { ...content.forecast, staleAt: undefined } });
  expect(Buffer.compare(old.get('wind.png'), current.get('wind.png'))).not.toBe(0);
  expect(String(old.get('index.html'))).toContain('(from an old forecast, of 2026-01-15 12:00 UTC)');
  expect((await parseSiteData(String(old.get('weathergrid-data.js')), 'data')).forecast).toEqual(content.forecast);
});

test('a site that is not renewed turns stale by itself, and credits its heights', async (context) => {
  const home = temporaryHome();
  await writeSite(home.dir, contentThatAges());
  const url = pathToFileURL(home.path('index.html')).href;
  await textOf(await openPage(context, url, { now: NOON + HOUR }), '#badge').toBe('Current');
  const page = await openPage(context, url, { now: NOON + 20 * HOUR });
  await textOf(page, '#badge').toBe('Stale');
  await textOf(page, '#notice').toBe('This forecast was fetched 20 h ago, and has not been renewed since.');
  expect(await page.getByRole('link', { name: /Copernicus|Open-Meteo/ }).count()).toBe(2);
});

test('the live page names a pause and its end, and a refused edit of the settings', async (context) => {
  const { url, controller } = await serve();
  const wait = { reason: 'provider', until: new Date(NOON + 3 * HOUR).toISOString() };
  controller.change({ wait, settingsError: 'weathergrid.yaml, line 2: <b>no</b>' });
  const page = await openPage(context, url);
  await textOf(page, '#quota').toBe('Paused by the provider');
  await textOf(page, '#settings-error').toBe('weathergrid.yaml, line 2: <b>no</b>');
  await page.getByRole('button', { name: 'Refresh weather' }).click();
  await textOf(page, '#panel-note').toBe('The provider has asked for a pause. The next refresh is in 3 h.');
});

test('the commands take a cadence, refuse a layer that is not fetched, and find a reply without temperature', async () => {
  const server = await startWeatherServer();
  const home = await homeWithRegion();
  home.env.WEATHERGRID_PROVIDER_URL = server.url;
  home.configure({ region: 'map', provider: { limits: { perDay: 1000 } } });
  expect((await home.run('export', 'site', '--every', '1 hour')).code).toBe(0);
  expect(server.stats.points).toBe(800 / 25);
  expect((await home.run('export', 'site', '--every', '2')).stderr).toMatch(/--every is "2".*such as 30m/s);
  expect((await home.run('render', '--layer', 'uv', '--out', 'uv.png')).stderr).toMatch(/Add uv to layers/);
  server.fault = 'no temperature_2m';
  expect(await home.run('doctor')).toMatchObject({ code: 1, stdout: expect.stringMatching(/with no temperature/) });
});
