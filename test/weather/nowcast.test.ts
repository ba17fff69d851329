import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/base/clock.ts';
import { COLOUR_TABLE, levelsOf } from '../../src/weather/sources/radar/colours.ts';
import { nowcast } from '../../src/weather/sources/radar/nowcast.ts';
import { readFrame } from '../../src/weather/sources/radar/read-tiles.ts';
import { dbzOf, hasFalseRain, levelOf, NO_RADAR, RATES, SNOW } from '../../src/weather/sources/radar/reflectivity.ts';
import { LIBREWXR } from '../../src/weather/sources/radar/services.ts';
import { averageOverLeds, pasteTile, planMosaic } from '../../src/weather/sources/radar/tiles.ts';
import { fullMask, regionOf } from '../support/maps.ts';

const pictureOf = ({ width, height }, levelAt) =>
  new Uint8Array(width * height).map((_, pixel) => levelAt(pixel % width, Math.floor(pixel / width)));
const decode = (hex, scheme = 2) => levelsOf(Buffer.from(hex, 'hex'), scheme);

describe('colours', () => {
  test.each([
    ['88ddeeff', 15],
    ['00a3e0ff', 20],
    ['ffc500ff', 38],
    ['02a1deff', 20],
    ['4f8fffff', 30, 'snow'],
  ])('%s is %i dBZ', (hex, dbz, snow) => {
    const [level] = decode(hex);
    expect([dbzOf(level), level >= SNOW]).toEqual([dbz, Boolean(snow)]);
  });

  test('each colour up to 65 dBZ is read as itself, and a clear pixel as dry', () => {
    const visible = COLOUR_TABLE.filter(({ level, channels }) => channels[3] > 0 && dbzOf(level) <= 65);
    const hex = Buffer.from(visible.flatMap(({ channels }) => channels)).toString('hex');
    expect([...decode(`${hex}ffffff00`)]).toEqual([...visible.map(({ level }) => level), 0]);
    expect([RATES[0], RATES[levelOf(23)]]).toEqual([0, expect.closeTo(1, 2)]);
  });

  test("LibreWXR's greys are levels, with snow above 128", () => {
    expect([...decode('3e3e3effbebebeff00000000', 0)]).toEqual([levelOf(30), levelOf(30) + SNOW, 0]);
  });

  test.each([
    ['a grey notice', '808080c0', 2],
    ["LibreWXR's grey", '3e3e3eff', 2],
    ["RainViewer's blue", '00a3e0ff', 0],
    ['middle grey', '808080ff', 0],
    ['white', 'ffffffff', 0],
  ])('%s (%s) is unreadable in scheme %i, even on a tile that is nearly all clear', (_, hex, scheme) => {
    expect(decode(hex.repeat(20) + '00000000'.repeat(2000), scheme)).toBeNull();
  });
});

test.each([1, 4, 8])(
  "LibreWXR's tiles with a palette of %i bits are read: dry on the left, 30 dBZ on the right",
  (bits) => {
    const png = readFileSync(new URL(`../fixtures/radar/palette-${bits}.png`, import.meta.url));
    const mosaic = { width: 512, height: 512, pixelKm: 1 };
    const coverage = { service: LIBREWXR, tiles: [{ lefts: [0], top: 0 }], dry: new Uint8Array(512 ** 2) };
    const levels = inflateSync(readFrame(mosaic, coverage, [png]));
    expect(levels.equals(pictureOf(mosaic, (x) => (x < 256 ? 0 : levelOf(30))))).toBe(true);
  },
);

test.each([
  ['a hail core of 8 km', 65, 8, 8, false],
  ['a squall line 15 km wide', 55, 15, 100, false],
  ['100 km of steady rain', 40, 100, 100, false],
  ['25 km of hail', 65, 25, 25, true],
  ['60 km of cloudburst', 52, 60, 60, true],
])('%s (%i dBZ, %i by %i km) is false rain: %s', (_, dbz, width, height, isFalse) => {
  const mosaic = { width: 100, height: 100, pixelKm: 1 };
  const levels = pictureOf(mosaic, (x, y) => (x < width && y < height ? levelOf(dbz) : NO_RADAR));
  expect(hasFalseRain(levels, mosaic)).toBe(isFalse);
});

describe('tiles', () => {
  test.each([
    ['a town', 64, 64, [8, 47, 8.1, 47.07], 7],
    ['a country', 64, 64, [-5, 42, 9, 51], 4],
    ['across 180°', 32, 32, [176, -20, 184, -14], 4],
    ['the world', 128, 64, [-180, -90, 180, 90], 0],
    ['a strip', 30, 1, [0, 50, 10, 50.2], 3],
    ['one LED', 1, 1, [8, 47, 9, 48], 7],
  ])('%s is covered by a few that exist', (_, width, height, box, zoom) => {
    const mosaic = planMosaic(regionOf(fullMask(width, height), box));
    expect(mosaic.tiles.length).toBeLessThanOrEqual(9);
    for (const tile of mosaic.tiles) {
      expect([tile.zoom, tile.x >= 0 && tile.y >= 0, Math.max(tile.x, tile.y) < 2 ** zoom]).toEqual([zoom, true, true]);
    }
    expect(new Set(mosaic.tiles.map(({ x, y }) => `${x} ${y}`)).size).toBe(mosaic.tiles.length);
    const wet = pictureOf(mosaic, () => 0);
    for (const tile of mosaic.tiles) pasteTile(mosaic, tile, new Uint8Array(512 ** 2).fill(levelOf(23)), wet);
    expect(averageOverLeds(mosaic, wet).precipitation.every((rate) => rate > 0.99)).toBe(true);
  });

  test('an LED shows the mean rate over its area', () => {
    const mosaic = planMosaic(regionOf(fullMask(8, 8)));
    const stripes = pictureOf(mosaic, (x) => (x % 2 ? levelOf(39) : 0));
    const { precipitation } = averageOverLeds(mosaic, stripes);
    expect(precipitation.reduce((sum, rate) => sum + rate) / 64).toBeCloseTo(5, 0);
    expect(Math.max(...precipitation)).toBeLessThan(8);
  });
});

describe('the nowcast', () => {
  const region = regionOf(fullMask(48, 48), [0, 44, 10, 51]);
  const mosaic = planMosaic(region);
  const map = { panel: region, mosaic, outside: false };
  const [left, top] = mosaic.centres;

  /** Storms that start at a pixel from the first LED, and move by some pixels a frame. */
  function stormsAt(storms, frame) {
    const levelAt = (x, y) => {
      const dbz = storms.map(([x0, y0, right, down]) => {
        const distance = Math.hypot(x - left - x0 - right * frame, y - top - y0 - down * frame);
        return 45 - distance ** 2 / 3;
      });
      return Math.max(...dbz) > 0 ? levelOf(Math.round(Math.max(...dbz))) : 0;
    };
    return { time: frame * 10 * MINUTE, levels: pictureOf(mosaic, levelAt) };
  }
  function predict(storms, frames) {
    return nowcast(
      map,
      frames.map((frame) => stormsAt(storms, frame)),
    );
  }
  const at = (steps, minutes) => steps.find(({ time }) => time === minutes * MINUTE).precipitation;

  function overlap(steps, storms) {
    const truth = averageOverLeds(mosaic, stormsAt(storms, 6).levels).precipitation;
    const shown = at(steps, 60);
    return (
      truth.filter((rate, n) => rate > 1 && shown[n] > 1).length /
      truth.filter((rate, n) => rate > 1 || shown[n] > 1).length
    );
  }

  test.each([
    [
      'storms that go opposite ways',
      [
        [25, 20, 2, 0],
        [90, 95, -2, 0],
      ],
      [-2, -1, 0],
    ],
    ['a storm on its way in', [[-8, 50, 3.5, 1]], [-2, -1, 0]],
    ['a storm with a frame missing', [[30, 30, 2, 2]], [-2, 0]],
  ])('follows %s', (_, storms, frames) => {
    expect(overlap(predict(storms, frames), storms)).toBeGreaterThan(0.7);
  });

  test('from one frame, it stands still and keeps its strength', () => {
    const steps = predict([[50, 50, 3, 0]], [0]);
    const [soon, late] = [10, 120].map((minutes) => at(steps, minutes));
    expect(Math.max(...late) / Math.max(...soon)).toBeCloseTo(1, 1);
    expect(late[soon.indexOf(Math.max(...soon))]).toBeGreaterThan(0.8 * Math.max(...soon));
  });

  test.each([
    ['alone', 0],
    ['beside a front', 40],
  ])('small showers last the hour, %s, and snow stays snow', (_, frontPixels) => {
    const levels = pictureOf(mosaic, (x, y) => {
      if (x - left < frontPixels) return levelOf(35) + SNOW;
      return x % 13 < 3 && y % 11 < 3 ? levelOf(27) + SNOW : 0;
    });
    const wetInEast = (rates) => rates.filter((rate, led) => led % 48 >= 32 && rate >= 0.5).length;
    const { precipitation, snow } = nowcast(map, [{ time: 0, levels }]).find(({ time }) => time === 60 * MINUTE);
    const before = wetInEast(averageOverLeds(mosaic, levels).precipitation);
    expect(before).toBeGreaterThan(20);
    expect(wetInEast(precipitation) / before).toBeGreaterThan(0.6);
    expect(wetInEast(precipitation) / before).toBeLessThan(1.5);
    expect(snow.every((rate, led) => Math.abs(rate - precipitation[led]) < 0.02)).toBe(true);
  });
});
