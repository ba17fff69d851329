import { HOUR } from '../../src/base/clock.ts';
import { litPixels } from '../../src/region/region.ts';
import { emptySamples } from '../../src/weather/model/samples.ts';
import { fullMask, regionOf } from '../support/maps.ts';

export const hours = (count, first = 0) =>
  Array.from({ length: count }, (_, hour) => Date.parse('2026-01-15T00:00:00Z') + (first + hour) * HOUR);

export const pixelsOf = (region) =>
  Array.from(litPixels(region), (pixel) => ({
    lat: region.lat[pixel],
    lon: region.lon[pixel],
    elevation: region.elevation[pixel],
  }));

/** Ridges and valleys far narrower than the gaps between samples. */
export const ridges = ({ lat, lon }) =>
  Math.round(1200 + 600 * Math.sin(lat * 17) + 500 * Math.cos(lon * 13 + lat * 5));

export function withHeights(region, heightAt = ridges) {
  const elevation = region.elevation.map((_, pixel) => heightAt({ lat: region.lat[pixel], lon: region.lon[pixel] }));
  return { ...region, elevation };
}

export const square = (side, box) => regionOf(fullMask(side, side), box);

/** Samples in which each quantity is a function of the point and the step. Quantities left out are unknown. */
export function samplesOf(points, truths, times = hours(1)) {
  const samples = emptySamples(points, times);
  for (const [quantity, valueAt] of Object.entries(truths)) {
    samples.values[quantity] = samples.values[quantity].map((_, at) =>
      valueAt(points[at % points.length], Math.floor(at / points.length)),
    );
  }
  return samples;
}

/** The root mean square error of one step of a field. */
export function errorOf(region, field, truth, step = 0) {
  const pixels = pixelsOf(region);
  const squares = pixels.map((pixel, n) => (field[step * pixels.length + n] - truth(pixel, step)) ** 2);
  return Math.sqrt(squares.reduce((sum, value) => sum + value) / pixels.length);
}

export function kmBetween(a, b) {
  const [latA, latB, lons] = [a.lat, b.lat, a.lon - b.lon].map((degrees) => (degrees * Math.PI) / 180);
  return (
    6371 * Math.acos(Math.min(Math.sin(latA) * Math.sin(latB) + Math.cos(latA) * Math.cos(latB) * Math.cos(lons), 1))
  );
}
