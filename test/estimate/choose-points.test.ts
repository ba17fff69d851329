import fc from 'fast-check';
import { expect, test } from 'vitest';
import { choosePoints } from '../../src/weather/estimate/choose-points.ts';
import { fullMask, regionOf } from '../support/maps.ts';
import { kmBetween, pixelsOf, ridges, square, withHeights } from './weather.ts';

const key = ({ lat, lon }) => `${lat},${lon}`;
const gapTo = (points, place) => Math.min(...points.map((point) => kmBetween(point, place)));
const widestGap = (region, points) => Math.max(...pixelsOf(region).map((pixel) => gapTo(points, pixel)));

test('gives as many different lit pixels as are asked for, or all of them', () => {
  const row = fc.string({ unit: fc.constantFrom('#', '.'), minLength: 9, maxLength: 9 });
  const boxes = fc.constantFrom([6, 45, 10, 48], [170, -20, 190, -10], [-180, 60, 180, 90], [-180, -90, 180, 90]);
  const property = fc.property(
    fc.array(row, { minLength: 1, maxLength: 9 }),
    boxes,
    fc.nat(90),
    fc.integer(),
    fc.boolean(),
    (mask, box, count, round, hilly) => {
      const region = hilly ? withHeights(regionOf(mask, box)) : regionOf(mask, box);
      const lit = pixelsOf(region).map(key);
      const chosen = choosePoints(region, count, { round }).map(key);
      expect(chosen).toHaveLength(Math.min(count, lit.length));
      expect(new Set(chosen).size).toBe(chosen.length);
      expect(lit).toEqual(expect.arrayContaining(chosen));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('every prefix is well spread', () => {
  const region = square(40, [0, -2, 4, 2]);
  const points = choosePoints(region, 100);
  // A perfect square lattice would leave 0.71 of its spacing.
  for (const count of [4, 10, 25, 50, 100]) {
    expect(widestGap(region, points.slice(0, count))).toBeLessThan((1.4 * 445) / Math.sqrt(count));
  }
});

test('a small, distant island gets a point in every round', () => {
  const mask = fullMask(20, 20).map((row, y) => `${row}${'.'.repeat(19)}${y === 3 ? '#' : '.'}`);
  const region = regionOf(mask);
  const island = pixelsOf(region).find(({ lon }) => lon > 9.5);
  for (const round of [0, 1, 2, 3]) expect(choosePoints(region, 12, { round }).map(key)).toContain(key(island));
});

test('points go between the places that are covered', () => {
  const region = square(20);
  const covered = pixelsOf(region).filter(({ lon }) => lon < 8);
  const points = choosePoints(region, 12, { covered, round: 1 });
  expect(Math.min(...points.map(({ lon }) => lon))).toBeGreaterThan(8.1);
});

test('rounds share a few anchors, fill each other’s gaps, and repeat after four', () => {
  const region = square(48);
  const rounds = [0, 1, 2, 3, 4].map((round) => choosePoints(region, 100, { round }));
  const meanGap = (points) => pixelsOf(region).reduce((sum, pixel) => sum + gapTo(points, pixel), 0);
  const anchors = rounds[0].filter((point) => rounds.every((round) => round.map(key).includes(key(point))));
  expect(anchors).toHaveLength(8);
  expect(meanGap(rounds.flat())).toBeLessThan(0.6 * meanGap(rounds[0]));
  expect(rounds[4]).toEqual(rounds[0]);
});

test('when half the pixels can be afforded, the rounds reach nearly all of them', () => {
  const rounds = [0, 1, 2, 3].map((round) => choosePoints(square(20), 200, { round }));
  expect(new Set(rounds.flat().map(key)).size).toBeGreaterThan(390);
});

test('points stay put while heights trickle in, and carry those that are known', () => {
  const region = square(24);
  const partly = withHeights(region, (place) => (place.lat > 45.2 ? ridges(place) : Number.NaN));
  const points = choosePoints(partly, 40);
  expect(points.map(key)).toEqual(choosePoints(region, 40).map(key));
  for (const point of points) expect(point.elevation).toBe(point.lat > 45.2 ? ridges(point) : undefined);
});

test('rough ground gets more points than a plain', () => {
  const region = withHeights(square(48), (place) => (place.lon < 8 ? ridges(place) : 1200));
  expect(choosePoints(region, 200).filter(({ lon }) => lon < 8).length).toBeGreaterThan(103);
});
