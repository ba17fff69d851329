import { booleanPointInPolygon } from '@turf/boolean-point-in-polygon';
import { distance } from '@turf/distance';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boxGrid, pixelCentres } from '../../src/region/grid.ts';
import { scanMask } from '../../src/region/mask.ts';
import { ringOf } from '../../src/region/outline.ts';
import { stereographic } from '../../src/region/stereographic.ts';
import { parseBox, parseSize } from '../../src/region/typed-values.ts';
import { collection, feature, maskOfFiles, polygon, precomputeFiles, rectangle, refusal } from './files.ts';

const closed = (points) => [...points, points[0]];
/** The odd offset keeps edges off the pixels' centres, where either answer is right. */
const coordinate = (least, most) =>
  fc.noBias(fc.integer({ min: least * 1000, max: most * 1000 })).map((n) => n / 1000 + 1.2345e-4);
const side = fc.integer({ min: 1, max: 24 });
const tangle = fc.array(fc.tuple(coordinate(-5, 25), coordinate(35, 65)), { minLength: 3, maxLength: 12 }).map(closed);

/** A star, with a smaller copy of itself as a hole. */
const holed = fc
  .tuple(coordinate(0, 20), coordinate(40, 60), fc.array(coordinate(2, 9), { minLength: 5, maxLength: 20 }))
  .map(([x, y, radii]) =>
    [1, 0.5].map((scale) =>
      closed(
        radii.map((radius, i) => {
          const angle = (2 * Math.PI * i) / radii.length;
          return [x + scale * radius * Math.cos(angle), y + scale * radius * Math.sin(angle)];
        }),
      ),
    ),
  );
const polygons = fc.array(
  fc.oneof(
    holed,
    tangle.map((ring) => [ring]),
  ),
  { minLength: 1, maxLength: 4 },
);

function turfMask({ lat, lon }, coordinates) {
  return Array.from(lat, (_, i) =>
    Number(booleanPointInPolygon([lon[i], lat[i]], { type: 'MultiPolygon', coordinates })),
  );
}

test("the scanline gives turf's answer, with holes, overlaps and self-intersections", () => {
  fc.assert(
    fc.property(polygons, side, side, (coordinates, width, height) => {
      const grid = boxGrid([0, 40, 20, 60], { width, height });
      const { lit } = scanMask(
        coordinates.flatMap((rings) => grid.toPixels(rings.map(ringOf))),
        grid,
      );
      expect([...lit]).toEqual(turfMask(pixelCentres(grid), coordinates));
    }),
    { numRuns: 300 },
  );
});

test("a fitted mask is turf's answer at the positions that the region records", async () => {
  await fc.assert(
    fc.asyncProperty(holed, holed, async (...stars) => {
      // In the South Pacific, where finding the landmarks takes no time.
      const coordinates = stars.map((rings) => rings.map((ring) => ring.map(([lon, lat]) => [lon - 150, -lat])));
      const files = { 'a.json': { type: 'MultiPolygon', coordinates } };
      const { region } = await precomputeFiles(files, { bbox: undefined, width: 20, height: 16 });
      expect([...region.lit]).toEqual(turfMask(region, coordinates));
    }),
    { numRuns: 40 },
  );
});

test('neighbours leave no gap, even where their border runs through centres', async () => {
  const halves = [
    [
      [0, 0],
      [4, 4],
      [0, 4],
    ],
    [
      [0, 0],
      [4, 0],
      [4, 4],
    ],
  ].map((ring) => feature(polygon(closed(ring))));
  expect(await maskOfFiles({ 'a.json': collection(...halves) })).toEqual(Array(4).fill('####..'));
});

test.each(
  Object.entries({
    'cut in two': { type: 'MultiPolygon', coordinates: [[rectangle(178, 0, 180, 4)], [rectangle(-180, 0, -179, 4)]] },
    'with a jump': polygon(rectangle(178, 0, -179, 4)),
    'counted on to 360': polygon(rectangle(178, 0, 181, 4)),
  }),
)('a land across 180° may be written %s', async (_, geometry) => {
  expect(await maskOfFiles({ 'a.json': geometry }, { bbox: [177, 0, -177, 4] })).toEqual(Array(4).fill('.###..'));
});

test('a band round the world and a cap on the pole are whole', async () => {
  const cap = closed([0, 90, 179, -179, -90].map((lon) => [lon, -50 + lon / 100]));
  const files = { 'a.json': collection(feature(polygon(rectangle(-180, 0, 180, 45))), feature(polygon(cap))) };
  expect(await maskOfFiles(files, { bbox: [-180, -90, 180, 90] })).toEqual(['......', '######', '......', '######']);
});

test('an island between the centres is lit only on request', async () => {
  const files = { 'a.json': polygon(rectangle(2.1, 1.1, 2.2, 1.2)) };
  expect(await refusal(precomputeFiles(files))).toMatch(/No pixel is lit.*--keep-small/);
  expect(await maskOfFiles(files, { keepSmall: true })).toEqual(['......', '......', '..#...', '......']);
  expect(await refusal(precomputeFiles(files, { bbox: [10, 10, 16, 14] }))).toMatch(/misses.*within 2.1,1.1,2.2,1.2/);
});

test('the projection and its inverse agree', () => {
  fc.assert(
    fc.property(
      coordinate(-180, 179),
      coordinate(-89, 89),
      coordinate(-60, 60),
      coordinate(-20, 20),
      (lon, lat, east, north) => {
        const point = [lon + east, Math.max(-89, Math.min(89, lat + north))];
        const { projectRing, invert } = stereographic({ lat, lon });
        const back = invert(...projectRing(ringOf([point])).slice(0, 2));
        expect(distance([back.lon, back.lat], point)).toBeLessThan(1e-5);
      },
    ),
  );
});

test('fitted pixels are square on the ground, at any latitude and across 180°', async () => {
  await fc.assert(
    fc.asyncProperty(
      coordinate(160, 190),
      coordinate(-85, 78),
      coordinate(1, 20),
      coordinate(1, 7),
      async (west, south, across, up) => {
        const files = { 'a.json': polygon(rectangle(west, south, west + across, south + up)) };
        const { region } = await precomputeFiles(files, { bbox: undefined, width: 32, height: 32, keepSmall: true });
        const at = (pixel) => [region.lon[pixel], region.lat[pixel]];
        for (const pixel of [0, 500, 990]) {
          expect(distance(at(pixel), at(pixel + 1)) / distance(at(pixel), at(pixel + 32))).toBeCloseTo(1, 2);
        }
        expect(Math.max(...region.lon.map(Math.abs))).toBeLessThanOrEqual(180);
      },
    ),
    { numRuns: 40 },
  );
});

test('sizes and boxes are read as people type them', () => {
  for (const text of ['64x32', '64X32', ' 64 × 32 ', '64*32'])
    expect(parseSize(text)).toEqual({ width: 64, height: 32 });
  for (const text of ['-7.5,54,1,60.5', '[-7.5, 54, +1, 60.5]', '−7.5° 54° 1° 60.5°', '-7,5; 54; 1; 60,5']) {
    expect(parseBox(text)).toEqual([-7.5, 54, 1, 60.5]);
  }
  for (const text of ['', '1,2,3', '1,,3,4', '1,2,3,0x4', '7,5,54,1,60,5'])
    expect(() => parseBox(text)).toThrow(/four numbers/);
  expect(() => parseSize('64')).toThrow(/not a size/);
  const box = fc.array(
    fc.double({ noNaN: true, min: -360, max: 360 }).map((n) => n + 0),
    { minLength: 4, maxLength: 4 },
  );
  fc.assert(fc.property(box, (numbers) => void expect(parseBox(numbers.join())).toEqual(numbers)));
});
