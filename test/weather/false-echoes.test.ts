import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/clock.ts';
import { falseEchoes, withoutEchoes } from '../../src/weather/sources/radar/false-echoes.ts';
import { dbzOf, levelOf } from '../../src/weather/sources/radar/reflectivity.ts';

const mosaic = { width: 120, height: 120, pixelKm: 2 };
const HILL = 30 * 120 + 60;

/** Discs of rain on pixels of 2 km, each as a function of the frame's number. */
function framesOf(discs, count = 13) {
  return Array.from({ length: count }, (_, frame) => ({
    time: frame * 10 * MINUTE,
    levels: new Uint8Array(120 * 120).map((_, pixel) => {
      const strengths = discs.map((disc) => {
        const { x, y, radius, dbz } = disc(frame);
        const distance = Math.hypot((pixel % 120) - x, Math.floor(pixel / 120) - y);
        return distance < radius ? levelOf(Math.round(dbz - (10 * distance) / radius)) : 0;
      });
      return Math.max(...strengths);
    }),
  }));
}

const still = (radius) => (frame) => ({ x: 60, y: 30, radius, dbz: 35 + (frame % 3) });
const shower =
  (speed, y = 70, dbz = 35) =>
  (frame) => ({ x: 60 + speed * (frame - 12), y, radius: 10, dbz });
const gone = (frame) => ({ ...shower(3)(frame), radius: frame < 6 ? 10 : 0 });
const flickering = (frame) => still(frame === 4 ? 0 : 3)(frame);

test.each([
  ['a small echo that a shower passes', [still(3), shower(3)], 13, 1],
  ['the same in the 12 frames of LibreWXR', [still(3), shower(3)], 12, 1],
  ['the same when it misses a frame', [flickering, shower(3)], 13, 1],
  ['the same when the shower has gone', [still(3), gone], 13, 1],
  ['the same after only an hour', [still(3), shower(3)], 7, 0],
  ['rain that a mountain holds', [still(12), shower(3)], 13, 0],
  ['a storm that stands alone', [still(3)], 13, 0],
  ['storms in calm air', [still(3), shower(0)], 13, 0],
  ['the part of a slow, wide shower that is always wet', [shower(1.4, 30), shower(3)], 13, 0],
])('false echoes in %s', (_, discs, count, found) => {
  expect(falseEchoes(mosaic, framesOf(discs, count))).toHaveLength(found);
});

test('an echo that was found stays false on a dry day', () => {
  const before = falseEchoes(mosaic, framesOf([still(3), shower(3)]));
  expect(falseEchoes(mosaic, framesOf([still(3)]), before)).toHaveLength(1);
});

test.each([
  ['light', 28, 24],
  ['heavy', 55, 55],
])('a %s shower over a false echo still shows', (_, dbz, shown) => {
  const frames = framesOf([still(3), shower(4, 30, dbz)]);
  const echoes = falseEchoes(mosaic, frames);
  expect(withoutEchoes(frames[0], echoes).levels[HILL]).toBe(0);
  expect(dbzOf(withoutEchoes(frames[12], echoes).levels[HILL])).toBe(shown);
});
