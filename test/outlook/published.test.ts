import { GifReader } from 'omggif';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { typesetCaption } from '../../src/images/caption.ts';
import { lookOf } from '../../src/render/look.ts';
import { parseSiteData } from '../../src/weather/site-data/parse.ts';
import { captionText, sitePictures } from '../../src/web/site/site-pictures.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { temporaryHome } from '../support/home.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';
import { NOON, serve, WEATHER } from '../web/support.ts';

test('/api/outlook gives the place, the warnings and the notice', async () => {
  const { ask, controller } = await serve({ clock: fakeClock(NOON) });
  const { region } = controller.map();
  const stormy = forecastOf(region, { precipitation: () => 0, thunder: ({ step }) => Number(step === 9) });
  controller.change({
    look: lookOf({ home: { lat: 46.4, lon: 8.1 } }),
    forecast: stormy,
  });
  expect((await ask('/api/outlook')).json()).toMatchObject({
    place: { lat: 46.4, lon: 8.1, isHome: true },
    precipitation: null,
    warnings: [{ kind: 'thunder', from: '2026-01-15T20:00:00.000Z', until: '2026-01-15T21:00:00.000Z' }],
    notice: expect.stringContaining('not official'),
  });
});

test("a site's pictures carry their title, layer, time and every credit", async () => {
  const region = { ...regionOf(fullMask(8, 32)), title: 'Łódź' };
  const forecast = forecastOf(region, WEATHER);
  forecast.source.others = [{ credit: 'Terrain by someone' }];
  const look = lookOf({ timeZone: 'Europe/Warsaw' });
  const scene = { weather: { state: 'stale', forecast, problem: null }, layer: 'wind', view: 'now', time: NOON };
  const [heading, ...rest] = captionText(region, look, scene);
  expect([heading, ...rest]).toEqual([
    'Łódź',
    expect.stringMatching(/^Wind \(km\/h\), Thu,? 15 Jan 2026.* 13:00 CET$/),
    'From an old forecast',
    'Test weather; Terrain by someone',
  ]);
  expect(captionText({ ...region, title: '東京' }, look, scene)[0]).toBe('test');

  const files = await sitePictures(region, look, scene);
  const inkOf = (rgba, caption) =>
    Uint8Array.from(caption.ink, (_, i) => Number(rgba.at((i - caption.ink.length) * 4) > 0));
  const png = PNG.sync.read(Buffer.from(files.get('wind.png')));
  const caption = typesetCaption(png.width, heading, rest);
  expect(caption.ink).toContain(1);
  expect(Buffer.compare(inkOf(png.data, caption), caption.ink)).toBe(0);

  const gif = new GifReader(Buffer.from(files.get('wind.gif')));
  const shown = new Uint8Array(gif.width * gif.height * 4);
  for (let frame = 0; frame < gif.numFrames(); frame++) gif.decodeAndBlitFrameRGBA(frame, shown);
  const loop = typesetCaption(64, heading, captionText(region, look, { ...scene, view: 'forecast' }).slice(1));
  expect([gif.width, gif.height]).toEqual([128, 256 + loop.height]);
  expect(Buffer.compare(inkOf(shown, loop), loop.ink)).toBe(0);
});

test.each([
  [
    ['--around', 'Lyon'],
    [64, 48],
  ],
  [
    ['--place', 'Portugal'],
    [32, 64],
  ],
  [['--bbox=0,-5,20,10'], [64, 48]],
  [
    ['--around', 'Lyon', '--size', '8x9'],
    [8, 9],
  ],
])('export %j needs no saved region, and takes a size of %j', async (flags, size) => {
  const home = temporaryHome();
  home.configure({ provider: { kind: 'demo' }, layers: ['wind'] });
  expect(await home.run('export', 'site', ...flags)).toMatchObject({ code: 0 });
  const { region } = await parseSiteData(String(home.read('site/weathergrid-data.js')), 'data');
  expect([region.width, region.height]).toEqual(size);
});
