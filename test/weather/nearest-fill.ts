// Import this first in tests of when and what the feed fetches. Each pixel then takes its nearest sample, which is many
// times quicker than the estimator, and the same on a map that is sampled in full.
import { vi } from 'vitest';

vi.mock('../../src/weather/estimate/fill.ts', async () => {
  const { litPixels } = await import('../../src/region/region.ts');
  const { PlaceIndex } = await import('../../src/weather/maths/place-index.ts');
  const { fieldsIn, readStep } = await import('../../src/weather/model/samples.ts');
  const { placesOf } = await import('../../src/weather/maths/sphere.ts');

  function fillFields(region, samples) {
    const pixels = Array.from(litPixels(region), (pixel) => ({ lat: region.lat[pixel], lon: region.lon[pixel] }));
    const index = new PlaceIndex(placesOf(samples.points));
    const places = placesOf(pixels);
    const nearest = pixels.map((_, n) => index.nearest(places, n, 1)[0]);
    const fields = {};
    for (const field of fieldsIn(samples)) {
      const values = new Float32Array(samples.times.length * pixels.length);
      for (let step = 0, at = 0; step < samples.times.length; step++) {
        const row = readStep(samples, field, step);
        for (let n = 0; n < nearest.length; n++) values[at++] = row[nearest[n]];
      }
      fields[field] = values;
    }
    return fields;
  }
  return { fillFields };
});
