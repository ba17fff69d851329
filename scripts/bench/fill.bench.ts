// How long gap filling takes, beside plain kriging, and how it grows with the panel.
import { HOUR } from '../../src/base/clock.ts';
import type { Region } from '../../src/region/region.ts';
import { factorise, solve } from '../../src/weather/estimate/cholesky.ts';
import { choosePoints } from '../../src/weather/estimate/choose-points.ts';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { PlaceIndex } from '../../src/weather/maths/place-index.ts';
import { placesOf, squaredKm } from '../../src/weather/maths/sphere.ts';
import { FIELDS } from '../../src/weather/model/quantities.ts';
import type { Samples } from '../../src/weather/model/samples.ts';
import { demoSamples } from '../../src/weather/sources/points/providers/demo-weather.ts';
import { fullMask, regionOf } from '../../test/support/maps.ts';
import { medianTime, type Result } from './measure.ts';

const POINTS = 400;
const TIMES = Array.from({ length: 24 }, (_, hour) => Date.parse('2026-01-15T00:00:00Z') + hour * HOUR);
const RUNS = { runs: 5, warmUps: 2 };

function mountains(side: number): Region {
  const region = regionOf(fullMask(side, side), [0, 42, 13, 51]);
  const heightAt = (lat: number, lon: number) =>
    700 + 500 * Math.sin(5 * lat) * Math.cos(3 * lon) + 150 * Math.sin(40 * lat * lon);
  return { ...region, elevation: region.elevation.map((_, pixel) => heightAt(region.lat[pixel]!, region.lon[pixel]!)) };
}

/** The baseline: one set of weights over each pixel's 16 nearest samples, for all fields, with no terrain. */
function krigePlainly(region: Region, { points, times, values }: Samples): Float32Array[] {
  const size = 16;
  const pixels = placesOf(Array.from(region.lat, (lat, pixel) => ({ lat, lon: region.lon[pixel]! })));
  const index = new PlaceIndex(placesOf(points));
  const alike = (squared: number) => 10 + Math.exp(-Math.sqrt(squared) / 250);
  const count = region.lat.length;
  const matrix = new Float64Array(size * size);
  const weights = new Float64Array(count * size);
  const sources = new Uint16Array(count * size);
  for (let n = 0; n < count; n++) {
    const near = index.nearest(pixels, n, size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++)
        matrix[i * size + j] = alike(squaredKm(index.places, near[i]!, index.places, near[j]!));
      weights[n * size + i] = alike(squaredKm(index.places, near[i]!, pixels, n));
    }
    sources.set(near, n * size);
    factorise(matrix, size);
    solve(matrix, size, weights, n * size);
  }
  return FIELDS.map(() => {
    const field = new Float32Array(count * times.length);
    const known = values.temperature;
    for (let step = 0; step < times.length; step++) {
      for (let n = 0; n < count; n++) {
        let sum = 0;
        for (let at = n * size; at < (n + 1) * size; at++)
          sum += weights[at]! * known[step * points.length + sources[at]!]!;
        field[step * count + n] = sum;
      }
    }
    return field;
  });
}

function weatherOn(side: number, round = 0) {
  const region = mountains(side);
  const times = TIMES.map((time) => time - round * HOUR);
  return { region, samples: demoSamples(choosePoints(region, POINTS, { round }), times) };
}

export default async function measure(): Promise<Result[]> {
  const small = weatherOn(81);
  const usual = weatherOn(128);
  const large = weatherOn(256);
  const earlier = [1, 2, 3].map((round) => weatherOn(128, round).samples);
  const fillTime = ({ region, samples }: typeof usual, earlier: Samples[] = []) =>
    medianTime(() => fillFields(region, samples, earlier), RUNS);
  const ours = await fillTime(usual);
  const reusing = await fillTime(usual, earlier);
  const plain = await medianTime(() => krigePlainly(usual.region, usual.samples), RUNS);
  const growth = (await fillTime(large)) / (await fillTime(small));
  return [
    {
      measure: `Fill 24 hours of all quantities, 128x128 from ${POINTS} points`,
      result: `${ours.toFixed(0)} ms (plain kriging over 16 neighbours: ${plain.toFixed(0)} ms; ours with three earlier refreshes: ${reusing.toFixed(0)} ms)`,
      target: '',
    },
    {
      measure: 'Fill ten times the pixels (81x81 to 256x256)',
      result: `${growth.toFixed(1)} times the time`,
      target: 'at most 12 times',
      met: growth <= 12,
    },
  ];
}
