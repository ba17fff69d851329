import { litPixels } from '../../src/region/region.ts';
import { FIELDS } from '../../src/weather/model/quantities.ts';

/** A region from rows of `#` and `.`, spread evenly over a box. */
export function regionOf(mask, [west, south, east, north] = [6, 45, 10, 48]) {
  const width = mask[0].length;
  const height = mask.length;
  const length = width * height;
  return {
    name: 'test',
    title: 'Test',
    width,
    height,
    lat: Float64Array.from({ length }, (_, i) => north - ((Math.floor(i / width) + 0.5) * (north - south)) / height),
    lon: Float64Array.from({ length }, (_, i) => west + (((i % width) + 0.5) * (east - west)) / width),
    lit: Uint8Array.from(mask.join(''), (cell) => Number(cell === '#')),
    elevation: new Float32Array(length).fill(Number.NaN),
    gridId: `test-${width}x${height}`,
  };
}

export const fullMask = (width, height) => Array.from({ length: height }, () => '#'.repeat(width));

/** An hourly forecast in which each field is a function of `{x, y, lat, lon, step}`. Fields left out are unknown. */
export function forecastOf(region, fields, { start = Date.parse('2026-01-15T12:00:00Z'), steps = 26 } = {}) {
  const pixels = litPixels(region);
  const times = Array.from({ length: steps }, (_, step) => start + step * 3_600_000);
  const { width, lat, lon } = region;
  function fill(valueAt) {
    const values = new Float32Array(steps * pixels.length);
    if (!valueAt) return values.fill(Number.NaN);
    for (let i = 0; i < values.length; i++) {
      const pixel = pixels[i % pixels.length];
      const step = Math.floor(i / pixels.length);
      values[i] = valueAt({ x: pixel % width, y: Math.floor(pixel / width), lat: lat[pixel], lon: lon[pixel], step });
    }
    return values;
  }
  return {
    gridId: region.gridId,
    pixelCount: pixels.length,
    times,
    fields: Object.fromEntries(FIELDS.map((field) => [field, fill(fields[field])])),
    validFrom: start,
    validUntil: steps > 1 ? times.at(-1) : start + 3_600_000,
    fetchedAt: start,
    source: { credit: 'Test weather', link: 'https://example.org/', simulated: false },
  };
}
