import fc from 'fast-check';
import { expect, test } from 'vitest';
import { factorise, solve } from '../../src/weather/estimate/cholesky.ts';
import { fillCompactFields } from '../../src/weather/estimate/compact-fill.ts';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { PlaceIndex } from '../../src/weather/maths/place-index.ts';
import { placesOf, squaredKm } from '../../src/weather/maths/sphere.ts';
import { floatsOf, mapFields } from '../../src/weather/model/series.ts';
import { regionOf } from '../support/maps.ts';
import { hours, pixelsOf, samplesOf, withHeights } from './weather.ts';

const RANGES = {
  temperature: [-40, 40],
  precipitation: [0, 80],
  snow: [0, 80],
  windSpeed: [0, 40],
  windDirection: [0, 360],
  cloudCover: [0, 100],
  humidity: [0, 100],
  pressure: [950, 1050],
};

/** Any small map with any samples: extremes side by side, holes, repeats, and heights whole, partial or absent. */
const cases = fc
  .record({
    mask: fc.array(fc.stringMatching(/^[#.]{7}#$/), { minLength: 1, maxLength: 8 }),
    box: fc.constantFrom([6, 45, 10, 48], [0, 51, 0.01, 51.01], [170, -20, 190, -10], [-180, -90, 180, 90]),
    picks: fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 0, 0.003, 0.2)), {
      minLength: 1,
      maxLength: 50,
      size: 'max',
    }),
    shares: fc.array(fc.constantFrom(0, 0, 0.01, 0.5, 1, Number.NaN), { minLength: 1, maxLength: 61, size: 'max' }),
    heights: fc.array(fc.constantFrom(-400, 0, 3, 900, 5000, Number.NaN), { minLength: 1, maxLength: 11 }),
  })
  .map(({ mask, box, picks, shares, heights }) => {
    let turn = 0;
    const region = withHeights(regionOf(mask, box), () => heights[turn++ % heights.length]);
    const pixels = pixelsOf(region);
    const points = picks.map(([pick, off]) => ({
      lat: pixels[pick % pixels.length].lat,
      lon: pixels[pick % pixels.length].lon + off,
    }));
    const truths = Object.entries(RANGES).map(([quantity, [least, most]]) => [
      quantity,
      () => least + (most - least) * shares[turn++ % shares.length],
    ]);
    const [samples, older] = [points, points.map(({ lat, lon }) => ({ lat, lon: lon + 0.4 }))].map((places) =>
      samplesOf(places, Object.fromEntries(truths), hours(3)),
    );
    return { region, pixels, points, samples, earlier: picks.length % 3 ? [] : [older] };
  });

test('estimates are always possible weather', () => {
  const property = fc.property(cases, ({ region, samples, earlier }) => {
    const fields = fillFields(region, samples, earlier);
    const outside = (field, least, most) => [...fields[field]].filter((value) => value < least || value > most);
    expect([...outside('cloudCover', 0, 100), ...outside('humidity', 0, 100)]).toEqual([]);
    expect([...outside('precipitation', 0, 100), ...outside('snow', 0, 100), ...outside('windSpeed', 0, 75)]).toEqual(
      [],
    );
    expect([...outside('temperature', -120, 120), ...outside('pressure', 939, 1061)]).toEqual([]);
    expect([...fields.snow].filter((snow, at) => snow > fields.precipitation[at])).toEqual([]);
  });
  fc.assert(property, { seed: 2, numRuns: 120 });
});

test('fields that are made a few at a time and kept in 16 bits are the same', () => {
  const property = fc.property(cases, ({ region, samples, earlier }) => {
    // Adding 0 makes -0 and 0 alike.
    const plain = (fields) => mapFields(fields, (series) => floatsOf(series).map((value) => value + 0));
    expect(plain(fillCompactFields(region, samples, earlier))).toEqual(plain(fillFields(region, samples, earlier)));
  });
  fc.assert(property, { seed: 4, numRuns: 30 });
});

test('a sampled pixel gets its sample, and an hour with values nearby has no holes', () => {
  const property = fc.property(cases, ({ region, pixels, points, samples, earlier }) => {
    const fields = fillFields(region, samples, earlier);
    for (const [n, pixel] of pixels.entries()) {
      const here = [...points.keys()].filter((i) => points[i].lat === pixel.lat && points[i].lon === pixel.lon);
      for (const field of here.length === 1 ? ['temperature', 'precipitation', 'windSpeed', 'pressure'] : []) {
        const value = samples.values[field][points.length + here[0]];
        if (!Number.isNaN(value)) expect(fields[field][pixels.length + n]).toBeCloseTo(value, 2);
      }
    }
    const isSmallMap = pixels[0].lat > 50 && pixels[0].lat < 52;
    const nearby = points.some(({ lon }, i) => lon < 0.5 && !Number.isNaN(samples.values.humidity[i]));
    if (isSmallMap && nearby) expect(fields.humidity.subarray(0, pixels.length).some(Number.isNaN)).toBe(false);
  });
  fc.assert(property, { seed: 3, numRuns: 120 });
});

test('the tree finds the same neighbours as a search of everything', () => {
  const position = fc.record({
    lat: fc.integer({ min: -90, max: 90 }),
    lon: fc.constantFrom(-180, -179, 0, 1, 2, 90, 180),
  });
  const positions = fc.array(position, { maxLength: 120, size: 'max' });
  const property = fc.property(positions, position, fc.integer({ min: 1, max: 20 }), (all, target, count) => {
    const places = placesOf(all);
    const from = placesOf([target]);
    const gap = (index) => Math.round(squaredKm(places, index, from, 0));
    const isEven = (index) => index % 2 === 0;
    const expected = [...all.keys()]
      .filter(isEven)
      .map(gap)
      .sort((a, b) => a - b);
    expect(new PlaceIndex(places).nearest(from, 0, count, isEven).map(gap)).toEqual(expected.slice(0, count));
  });
  fc.assert(property, { seed: 4 });
});

test('solving undoes multiplying, wherever the vector starts', () => {
  const property = fc.property(
    fc.uniqueArray(fc.integer({ min: -50, max: 50 }), { minLength: 1, maxLength: 20 }),
    (xs) => {
      const size = xs.length;
      const rows = xs.map((a) => xs.map((b) => Math.exp(-Math.abs(a - b) / 10)));
      const product = rows.map((row) => row.reduce((sum, entry, i) => sum + entry * xs[i], 0));
      const factor = Float64Array.from(rows.flat());
      const vectors = Float64Array.from([1, 2, 3, 4, 5].flatMap((times) => product.map((value) => value * times)));
      factorise(factor, size);
      for (let at = 0; at < vectors.length; at += size) solve(factor, size, vectors, at);
      for (const [at, value] of vectors.entries())
        expect(value).toBeCloseTo(xs[at % size] * (Math.floor(at / size) + 1), 6);
    },
  );
  fc.assert(property, { seed: 5, numRuns: 40 });
});
