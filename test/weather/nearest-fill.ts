// Import this first in tests of when and what the feed fetches. Gaps then take the nearest sample, which is many times
// quicker than kriging. A map that is sampled in full still goes through the real estimator.
import { vi } from 'vitest';

vi.mock('../../src/weather/points/estimate/fill.ts', async (importOriginal) => {
  const real = await importOriginal();
  const { litPixels } = await import('../../src/region/region.ts');
  const { PlaceIndex } = await import('../../src/weather/place-index.ts');
  const { fieldsIn, readStep } = await import('../../src/weather/points/samples.ts');
  const { placesOf } = await import('../../src/weather/sphere.ts');

  async function fillFields(region, samples, options) {
    const pixels = Array.from(litPixels(region), (pixel) => ({ lat: region.lat[pixel], lon: region.lon[pixel] }));
    if (samples.points.length >= pixels.length) return real.fillFields(region, samples, options);
    const index = new PlaceIndex(placesOf(samples.points));
    const places = placesOf(pixels);
    const nearest = pixels.map((_, n) => index.nearest(places, n, 1)[0]);
    const fields = {};
    for (const field of fieldsIn(samples)) {
      const values = new Float32Array(samples.times.length * pixels.length);
      for (let step = 0, at = 0; step < samples.times.length; step++) {
        const row = readStep(samples, field, step);
        for (const point of nearest) values[at++] = row[point];
      }
      fields[field] = values;
    }
    return fields;
  }
  return { ...real, fillFields };
});
