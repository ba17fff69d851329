import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain } from '../../src/base/errors.ts';
import { gridLayout } from '../../src/outputs/led/layout.ts';
import { ledDriver } from '../../src/outputs/led/led-driver.ts';
import { levelCurve } from '../../src/outputs/led/levels.ts';
import { outputSection } from '../../src/outputs/settings/outputs.ts';
import { contextOf, frameOf, greyFrame } from './support.ts';

const settingsOf = (keys) => outputSection.parse({ kind: 'wled', host: 'lamp', ...keys });
const layoutOf = (keys, width, height, sizes) =>
  gridLayout(settingsOf(keys), contextOf(width, height), { name: 'lamp', sizes });

async function driverOf(keys, width, height, device = {}) {
  const sent = [];
  const send = async (levels) => void sent.push([...levels]);
  const lamp = { name: 'lamp', open() {}, close() {}, send, ...device };
  return { ...(await ledDriver(settingsOf(keys), contextOf(width, height), lamp)), sent };
}

async function levelsOf(keys, frame, brightness = 100, device = {}) {
  const driver = await driverOf(keys, frame.width, frame.height, device);
  await driver.show(frame, brightness);
  return driver.sent[0];
}

describe('placement', () => {
  // The picture is  abc
  //                 def
  test.each([
    [{}, 'abc def'],
    [{ rotate: 90 }, 'da eb fc'],
    [{ rotate: 180 }, 'fed cba'],
    [{ rotate: 270 }, 'cf be ad'],
    [{ flipX: true }, 'cba fed'],
    [{ flipY: true }, 'def abc'],
    [{ flipX: true, rotate: 90 }, 'fc eb da'],
    [{ serpentine: true }, 'abc fed'],
    [{ serpentine: true, rotate: 90, flipY: true }, 'ad eb cf'],
    [{ crop: { x: 1 } }, 'bc ef'],
    [{ crop: { x: 1, y: 1, width: 2, height: 1 }, rotate: 270 }, 'f e'],
  ])('%j gives the rows %s', (keys, rows) => {
    const { pixels, width } = layoutOf(keys, 3, 2);
    const letters = Array.from(pixels, (pixel) => 'abcdef'[pixel]).join('');
    expect(letters.match(new RegExp(`.{${width}}`, 'g')).join(' ')).toBe(rows);
  });

  test('two crops tile a picture, each pixel once, however they are turned and wired', () => {
    const wiring = fc.record({
      rotate: fc.constantFrom(0, 90, 180, 270),
      flipX: fc.boolean(),
      flipY: fc.boolean(),
      serpentine: fc.boolean(),
    });
    const length = fc.integer({ min: 1, max: 12 });
    fc.assert(
      fc.property(length, length, length, wiring, wiring, (left, right, height, first, second) => {
        const tiles = [
          { ...first, crop: { width: left } },
          { ...second, crop: { x: left } },
        ];
        const pixels = tiles.flatMap((keys) => [...layoutOf(keys, left + right, height).pixels]);
        expect(pixels.sort((a, b) => a - b)).toEqual([...Array((left + right) * height).keys()]);
      }),
    );
  });

  test("a crop takes the device's size", () => {
    expect([...layoutOf({ crop: { x: 1 }, rotate: 90 }, 4, 4, [{ width: 2, height: 1 }]).pixels]).toEqual([5, 1]);
  });

  test.each([
    [{}, 32, 64, /shows 53x11 pixels, but the region "map" is 32x64.*precompute map --size 53x11/],
    [{ rotate: 90 }, 32, 64, /precompute map --size 11x53/],
    [{}, 11, 53, /Change its `rotate` by 90/],
    [{ crop: { x: 53 } }, 53, 11, /reaches outside.*precompute map --size 106x11/],
    [{ crop: { width: 50 } }, 106, 11, /its crop is 50x11/],
  ])('%j on %ix%i is refused', (keys, width, height, message) => {
    const refusal = Promise.resolve().then(() => layoutOf(keys, width, height, [{ width: 53, height: 11 }]));
    return expect(refusal.catch(explain)).resolves.toMatch(message);
  });
});

describe('levels', () => {
  const orange = frameOf(1, 1, () => [255, 128, 0]);

  test('gamma is applied once, and brightness after it', async () => {
    expect(await levelsOf({}, orange)).toEqual([255, 56, 0]);
    expect(await levelsOf({ gamma: 1 }, orange)).toEqual([255, 128, 0]);
    expect(await levelsOf({}, orange, 50)).toEqual([128, 28, 0]);
    expect(await levelsOf({ brightness: 50 }, orange, 50)).toEqual([64, 14, 0]);
    expect(await levelsOf({}, orange, 0)).toEqual([0, 0, 0]);
  });

  test('colours go out in the order named', async () => {
    expect(await levelsOf({ gamma: 1, rgbOrder: 'GBR' }, orange)).toEqual([128, 0, 255]);
  });

  test('gamma 1 at full brightness changes nothing', () => {
    const bytes = [...Array(256).keys()];
    expect(bytes.map((value) => levelCurve(1)(value, 100))).toEqual(bytes);
  });

  test('no colour vanishes or overtakes a brighter one, at any brightness', () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    fc.assert(
      fc.property(between(1, 4), between(0.01, 100), fc.constantFrom(1, 6), (gamma, brightness, faintest) => {
        const levelOf = levelCurve(gamma, faintest);
        const levels = Array.from({ length: 255 }, (_, value) => levelOf(value + 1, brightness));
        expect(levels[0]).toBeGreaterThanOrEqual(faintest);
        expect(levels).toEqual(levels.toSorted((a, b) => a - b));
        expect(levels.at(-1)).toBeLessThanOrEqual(255);
      }),
    );
  });

  test('dark shades stay apart at night', () => {
    expect([16, 40, 64, 90].map((value) => levelCurve(2.2)(value, 20))).toEqual([1, 2, 3, 5]);
    expect([16, 40, 64, 90].map((value) => levelCurve(2.2)(value, 5))).toEqual([1, 2, 3, 4]);
  });

  test('a frame that gives the same levels is not sent, unless the device was reopened', async () => {
    const driver = await driverOf({ crop: { width: 1 } }, 2, 1);
    for (const other of [1, 2])
      await driver.show(
        frameOf(2, 1, (x) => (x ? [other, 0, 0] : [255, 0, 0])),
        100,
      );
    expect(driver.sent).toEqual([[255, 0, 0]]);
    await driver.open();
    await driver.show(
      frameOf(2, 1, () => [255, 0, 0]),
      100,
    );
    expect(driver.sent).toHaveLength(2);
  });
});

describe('current limit', () => {
  const milliamps = (levels, perByte) => (levels.reduce((sum, level) => sum + level, 0) / 255) * perByte;

  test('dims only as far as it must', async () => {
    expect(await levelsOf({ maxMilliamps: 1200 }, greyFrame(10, 10, 255))).toEqual(Array(300).fill(51));
    expect(await levelsOf({ maxMilliamps: 6000 }, greyFrame(10, 10, 255))).toEqual(Array(300).fill(255));
    const limit = { maxMilliamps: 200, milliampsPerLed: 10 };
    expect(await levelsOf(limit, greyFrame(10, 10, 255), 100, { monochrome: true })).toEqual(Array(100).fill(51));
  });

  test('says so when it leaves no light at all', async () => {
    const context = contextOf(10, 10);
    const driver = await ledDriver(settingsOf({ maxMilliamps: 5 }), context, { name: 'lamp', async send() {} });
    for (const grey of [0, 100, 200]) await driver.show(greyFrame(10, 10, grey), 20);
    expect(context.log.lines).toEqual([expect.stringContaining('lamp stays dark')]);
  });

  test('is never passed', async () => {
    const bytes = fc.uint8Array({ minLength: 192, maxLength: 192 });
    await fc.assert(
      fc.asyncProperty(bytes, fc.integer({ min: 1, max: 3000 }), async (rgb, maxMilliamps) => {
        const levels = await levelsOf({ maxMilliamps }, { width: 8, height: 8, rgb });
        expect(milliamps(levels, 20)).toBeLessThanOrEqual(maxMilliamps + 1e-6);
      }),
    );
  });
});
