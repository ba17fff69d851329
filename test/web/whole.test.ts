import { readdirSync } from 'node:fs';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { temporaryHome } from '../support/home.ts';
import { startWeatherServer } from '../support/weather-server.ts';
import { ledsOf, openPage } from './browser.ts';
import { hostFolder } from './support.ts';

const HOUR = 3_600_000;
const rgbOf = (png) => [...PNG.sync.read(png).data].filter((_, i) => i % 4 < 3);

async function homeWith(settings) {
  const home = temporaryHome();
  home.env = {};
  home.configure({ region: 'map', layers: ['temperature'], ...settings });
  await succeed(home, 'precompute', 'map', '--bbox=6,45,10,48', '--size=16x12');
  return home;
}

async function succeed(home, ...words) {
  const { code, stderr } = await home.run(...words);
  expect(code, stderr).toBe(0);
}

test('an exported page and a follower both equal the publisher, which gives no key away', async (context) => {
  const { provider, stats } = await startWeatherServer();
  const publisher = await homeWith({ provider: { ...provider, maxPoints: 40 }, web: { token: 'private-token' } });
  await succeed(publisher, 'export', 'site');
  for (const name of readdirSync(publisher.path('site'))) {
    expect(publisher.read(`site/${name}`).toString()).not.toMatch(
      new RegExp(`private-token|${publisher.dir}|127\\.0\\.0`),
    );
  }
  const { url } = await hostFolder(publisher.dir);
  const follower = await homeWith({ provider: { kind: 'site', url: `${url}site` } });
  const hour = new Date((Math.floor(Date.now() / HOUR) + 3) * HOUR).toISOString();
  const { requests } = stats;
  for (const home of [publisher, follower]) await succeed(home, 'render', '--out=values.json', `--time=${hour}`);
  const [published, followed] = [publisher, follower].map((home) => JSON.parse(home.read('values.json')));
  for (const [n, pixel] of followed.pixels.entries()) {
    // Samples hold a direction, from which the follower makes its own vector and rounds it again.
    const { windDirection } = published.pixels[n];
    expect(Math.abs(((pixel.windDirection - windDirection + 540) % 360) - 180)).toBeLessThan(1);
    pixel.windDirection = windDirection;
  }
  expect(followed).toEqual(published);
  expect(stats.requests).toBe(requests);

  await succeed(publisher, 'render', '--out=panel.png', '--scale=1', `--time=${hour}`);
  const page = await openPage(context, `${url}site/#hour=${hour}`, { now: null });
  await ledsOf(page, { width: 16, height: 12 }).toEqual(rgbOf(publisher.read('panel.png')));
});

test('simulated weather is still marked after it is exported and followed', async () => {
  const publisher = await homeWith({ provider: { kind: 'demo' } });
  await succeed(publisher, 'export', 'site');
  const follower = await homeWith({ provider: { kind: 'site', url: (await hostFolder(publisher.path('site'))).url } });
  await succeed(follower, 'render', '--out=values.json');
  expect(JSON.parse(follower.read('values.json')).source.simulated).toBe(true);
});
