import { repeat, runInSlices, type Work } from '../../base/slices.ts';
import { litPixels, type Region } from '../../region/region.ts';
import type { Snapshot } from '../cache/snapshots.ts';
import { PlaceIndex } from '../maths/place-index.ts';
import { placesOf, setPlace, squaredKm } from '../maths/sphere.ts';
import type { Forecast } from '../model/forecast.ts';
import { fieldsIn, readStep, type SamplePoint, type Samples } from '../model/samples.ts';

const NEIGHBOURS = 3;
/** Enough to cover the next hour, wherever in an hour it begins. */
const STEPS = 3;
/** A sample this near, in square kilometres, is the pixel's own. */
const SAME_PLACE = 1e-6;
/** Larger squares would show as such on a first start, when there are only a few samples. */
const LARGEST_SQUARE = 3;

/** Squares of pixels share one value, since a sketch can be no finer than its samples. */
function squaresOf(region: Region, sampleCount: number): { squareOf: Uint32Array; middles: number[] } {
  const { width } = region;
  const pixels = litPixels(region);
  const side = Math.min(Math.ceil(Math.sqrt(pixels.length / sampleCount)), LARGEST_SQUARE);
  const squareAtCorner = new Int32Array(region.lit.length).fill(-1);
  const squareOf = new Uint32Array(pixels.length);
  const middles: number[] = [];
  for (let n = 0; n < pixels.length; n++) {
    const pixel = pixels[n]!;
    const corner = pixel - ((pixel % width) % side) - (Math.floor(pixel / width) % side) * width;
    if (squareAtCorner[corner]! < 0) squareAtCorner[corner] = middles.push(pixel) - 1;
    squareOf[n] = squareAtCorner[corner]!;
    if (pixel === corner + (side >> 1) * (width + 1)) middles[squareOf[n]!] = pixel;
  }
  return { squareOf, middles };
}

/** For each square, `NEIGHBOURS` samples and their weights. */
interface Blend {
  sources: Uint32Array;
  weights: Float32Array;
}

function* blendOf(region: Region, pixels: number[], points: SamplePoint[]): Work<Blend> {
  const index = new PlaceIndex(placesOf(points));
  const sources = new Uint32Array(pixels.length * NEIGHBOURS);
  const weights = new Float32Array(sources.length);
  const place = new Float64Array(3);
  yield* repeat(pixels.length, 256, (n) => {
    setPlace(place, 0, region.lat[pixels[n]!]!, region.lon[pixels[n]!]!);
    const nearest = index.nearest(place, 0, NEIGHBOURS);
    for (let k = 0; k < nearest.length; k++) {
      const squared = squaredKm(index.places, nearest[k]!, place, 0);
      sources[n * NEIGHBOURS + k] = nearest[k]!;
      weights[n * NEIGHBOURS + k] = 1 / Math.max(squared, SAME_PLACE);
      if (squared < SAME_PLACE) break;
    }
  });
  return { sources, weights };
}

function blendStep({ sources, weights }: Blend, known: Float32Array, into: Float32Array): void {
  for (let n = 0, i = 0; n < into.length; n++) {
    let sum = 0;
    let total = 0;
    for (const end = i + NEIGHBOURS; i < end; i++) {
      const value = known[sources[i]!]!;
      if (Number.isNaN(value)) continue;
      sum += value * weights[i]!;
      total += weights[i]!;
    }
    into[n] = sum / total;
  }
}

function* sketchFields(region: Region, samples: Samples, first: number, steps: number): Work<Forecast['fields']> {
  const { squareOf, middles } = squaresOf(region, samples.points.length);
  const blend = yield* blendOf(region, middles, samples.points);
  const bySquare = new Float32Array(middles.length);
  const fields = {} as Forecast['fields'];
  for (const field of fieldsIn(samples)) {
    const values = new Float32Array(steps * squareOf.length);
    fields[field] = values;
    yield* repeat(steps, 1, (step) => {
      blendStep(blend, readStep(samples, field, first + step), bySquare);
      for (let n = 0; n < squareOf.length; n++) values[step * squareOf.length + n] = bySquare[squareOf[n]!]!;
    });
  }
  return fields;
}

/**
 * A rough forecast for the hour from `time`, blended from the nearest samples. It is ready many times sooner than the
 * estimator's, and stands in for it during a start-up and while the first points arrive.
 */
export async function sketch(
  region: Region,
  snapshot: Snapshot,
  time: number,
  signal?: AbortSignal,
): Promise<Forecast> {
  const { samples, source, fetchedAt } = snapshot;
  const stepBefore = samples.times.findLastIndex((stepTime) => stepTime <= time);
  const first = Math.max(stepBefore, 0);
  const times = samples.times.slice(first, first + STEPS);
  const fields = await runInSlices(sketchFields(region, samples, first, times.length), signal);
  const validFrom = first === 0 ? snapshot.validFrom : times[0]!;
  const validUntil = Math.min(snapshot.validUntil, times.at(-1) === samples.times.at(-1) ? Infinity : times.at(-1)!);
  const pixelCount = fields.temperature.length / times.length;
  return { gridId: region.gridId, pixelCount, times, fields, validFrom, validUntil, fetchedAt, source, isSketch: true };
}
