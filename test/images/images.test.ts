import fc from 'fast-check';
import { GifReader } from 'omggif';
import { PNG } from 'pngjs';
import { describe, expect, test } from 'vitest';
import { UserError } from '../../src/base/errors.ts';
import { parseIsoTime } from '../../src/cli/typed-times.ts';
import { enlarge } from '../../src/images/enlarge.ts';
import { encodeForecastGif } from '../../src/images/gif.ts';
import { encodePng } from '../../src/images/png.ts';
import { lookOf } from '../../src/render/look.ts';
import { LAP } from '../../src/render/motion/moment.ts';
import { draw, island, letters, NOON, sceneOf, winterOf } from '../render/support/scenes.ts';
import { forecastOf } from '../support/maps.ts';

const withoutAlpha = (rgba) => Uint8Array.from(rgba).filter((_, i) => i % 4 < 3);

describe('PNG', () => {
  test('at a scale of 1 is the frame itself, as 8-bit RGB', () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 18, maxLength: 18 }), (rgb) => {
        const png = PNG.sync.read(Buffer.from(encodePng({ width: 3, height: 2, rgb })));
        expect([png.width, png.height, png.depth, png.colorType, withoutAlpha(png.data)]).toEqual([3, 2, 8, 2, rgb]);
      }),
    );
  });

  const frame = { width: 2, height: 1, rgb: Uint8Array.of(255, 0, 0, 0, 0, 0) };

  test('enlarges LEDs as squares or dots', () => {
    expect(letters(enlarge(frame, { scale: 2 }))).toEqual(['##..', '##..']);
    const dots = enlarge(frame, { scale: 6, round: true });
    expect(letters({ ...dots, rgb: dots.rgb.map((byte) => (byte > 100 ? byte : 0)) })).toEqual([
      '..##........',
      '.####.......',
      '######......',
      '######......',
      '.####.......',
      '..##........',
    ]);
  });

  test.each([0, 1.5, Number.NaN, 5000])('refuses a scale of %d', (scale) => {
    expect(() => encodePng(frame, { scale })).toThrow(UserError);
  });
});

describe('GIF', () => {
  const region = island(32, 24);
  const look = lookOf({ timeZone: 'UTC' });
  const scene = sceneOf(winterOf(region));

  test.each([{ scale: 1 }, { scale: 5, round: true, frameTime: 200 }])(
    '%j plays one lap of the forecast view, for ever',
    async (options) => {
      const gif = new GifReader(Buffer.from(await encodeForecastGif(region, look, scene, options)));
      const { scale } = options;
      expect([gif.width, gif.height, gif.loopCount()]).toEqual([32 * scale, 24 * scale, 0]);
      const screen = new Uint8Array(gif.width * gif.height * 4);
      let elapsed = 0;
      for (let index = 0; index < gif.numFrames(); elapsed += gif.frameInfo(index++).delay * 10) {
        gif.decodeAndBlitFrameRGBA(index, screen);
        if (index % 25 !== 0) continue;
        const { rgb } = draw(region, { ...scene, view: 'forecast', viewSince: NOON, time: NOON + elapsed });
        const errors = Array.from(rgb, (byte, i) => {
          const [x, y] = [Math.floor(i / 3) % 32, Math.floor(i / 96)].map((led) => led * scale + (scale >> 1));
          return Math.abs(screen[(y * gif.width + x) * 4 + (i % 3)] - Math.max(byte, options.round ? 14 : 0));
        });
        expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(2);
        expect(Math.max(...errors)).toBeLessThan(32);
      }
      expect([elapsed, gif.numFrames()]).toEqual([LAP, LAP / (options.frameTime ?? 100)]);
    },
  );

  test('lets other work run between frames', async () => {
    let turns = 0;
    let isDone = false;
    const count = () => !isDone && ++turns && setImmediate(count);
    count();
    await encodeForecastGif(region, look, scene);
    isDone = true;
    expect(turns).toBeGreaterThan(100);
  });

  test('is refused without hours ahead', async () => {
    const instant = sceneOf(forecastOf(region, {}, { steps: 1 }));
    await expect(encodeForecastGif(region, look, instant)).rejects.toThrow('no hours ahead');
  });
});

describe('--time', () => {
  test.each(['2026-01-15T12:00Z', '2026-01-15t12:00:00.000z', '2026-01-15 13:00+01', ' 2026-01-15T06:30-0530 '])(
    '%s is noon',
    (text) => expect(parseIsoTime(text)).toBe(NOON),
  );

  test("without an offset is in the machine's zone", () => {
    expect(['2026-07-01T09:30', '2026-07-01'].map(parseIsoTime)).toEqual([
      +new Date(2026, 6, 1, 9, 30),
      +new Date(2026, 6, 1),
    ]);
  });

  test.each(['', 'tomorrow', '15:00', '01/02/2026', '2026-02-30T12:00Z', '2026-01-15T25:00Z', '1768478400'])(
    '"%s" is refused',
    (text) => expect(() => parseIsoTime(text)).toThrow(UserError),
  );

  test('reads back any time that it is given in full', () => {
    const time = fc.integer({ min: 0, max: 2 ** 42 });
    fc.assert(fc.property(time, (at) => parseIsoTime(new Date(at).toISOString()) === at));
  });
});
