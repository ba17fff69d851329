import { pathToFileURL } from 'node:url';
import { test } from 'vitest';
import { temporaryHome } from '../support/home.ts';
import { fullMask, regionOf } from '../support/maps.ts';
import { openPage, textOf } from './browser.ts';
import { siteContent, writeSite } from './support.ts';

test('a site labels its main towns, finds any town, and names the nearest', async (context) => {
  const towns = [
    { name: '<b>Zürich</b>', lat: 47.25, lon: 7.25, pixel: 10, main: true },
    { name: 'Thun', lat: 45.75, lon: 8.75, pixel: 37 },
  ];
  const region = { ...regionOf(fullMask(8, 6)), landmarks: { surface: Array(6).fill('........'), towns } };
  const home = temporaryHome();
  await writeSite(home.path('site'), siteContent({ region }));
  const page = await openPage(context, pathToFileURL(home.path('site/index.html')).href);
  await textOf(page, '#town-labels').toBe('<b>Zürich</b>');
  await page.getByLabel('Find a town').fill('thun');
  await textOf(page, '#place').toBe('Thun · 45.75° N, 8.75° E');
  await page.locator('#board').press('ArrowUp');
  await textOf(page, '#place').toBe('56 km from Thun · 46.25° N, 8.75° E');
});
