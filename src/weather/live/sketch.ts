import { litPixels, type Region } from '../../region/region.ts';
import { PlaceTree } from '../estimate/place-tree.ts';
import { repeat, runInSlices, type Work } from '../estimate/slices.ts';
import { placesOf, RADIANS, setPlace, squaredKm } from '../estimate/sphere.ts';
import { FIELDS, type Field, type Forecast } from '../forecast.ts';
import type { SamplePoint, Samples } from '../samples.ts';
import type { Snapshot } from '../snapshot.ts';

const NEIGHBOURS = 3;
/** Enough to cover the next hour, wherever in an hour it begins. */
const STEPS = 3;
/** A sample this near, in square kilometres, is the pixel's own. */
const SAME_PLACE = 1e-6;
/** Larger squares would show as such on a first start, when there are only a few samples. */
const LARGEST_SQUARE = 3;

/** Squares of pixels share one value, since a sketch can be no finer than its samples. */
interface Squares {
  /** For each lit pixel, its square. */
  squareOf: Uint32Array;
  /** For each square, the pixel that speaks for it. */
  speakers: number[];
}

/** For each square, `NEIGHBOURS` samples and their weights. */
interface Blend {
  sources: Uint32Array;
  weights: Float32Array;
}

function squaresOf(region: Region, sampleCount: number): Squares {
  const { width } = region;
  const pixels = litPixels(region);
  const side = Math.min(Math.ceil(Math.sqrt(pixels.length / sampleCount)), LARGEST_SQUARE);
  const squareAtCorner = new Int32Array(region.lit.length).fill(-1);
  const squareOf = new Uint32Array(pixels.length);
  const speakers: number[] = [];
  for (let n = 0; n < pixels.length; n++) {
    const pixel = pixels[n]!;
    const corner = pixel - ((pixel % width) % side) - (Math.floor(pixel / width) % side) * width;
    if (squareAtCorner[corner]! < 0) squareAtCorner[corner] = speakers.push(pixel) - 1;
    squareOf[n] = squareAtCorner[corner]!;
    if (pixel === corner + (side >> 1) * (width + 1)) speakers[squareOf[n]!] = pixel;
  }
  return { squareOf, speakers };
}

function* blendOf(region: Region, pixels: number[], points: SamplePoint[]): Work<Blend> {
  const tree = new PlaceTree(placesOf(points));
  const sources = new Uint32Array(pixels.length * NEIGHBOURS);
  const weights = new Float32Array(sources.length);
  const place = new Float64Array(3);
  yield* repeat(pixels.length, 256, (n) => {
    setPlace(place, 0, region.lat[pixels[n]!]!, region.lon[pixels[n]!]!);
    const nearest = tree.nearest(place, 0, NEIGHBOURS);
    for (let k = 0; k < nearest.length; k++) {
      const squared = squaredKm(tree.places, nearest[k]!, place, 0);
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

function spread(bySquare: Float32Array, squareOf: Uint32Array, into: Float32Array): void {
  for (let n = 0; n < squareOf.length; n++) into[n] = bySquare[squareOf[n]!]!;
}

function valuesAt({ points, values }: Samples, field: Field, step: number): Float32Array {
  const ofStep = (series: Float32Array) => series.subarray(step * points.length, (step + 1) * points.length);
  if (field !== 'windEast' && field !== 'windNorth') return ofStep(values[field]);
  const part = field === 'windEast' ? Math.sin : Math.cos;
  return ofStep(values.windDirection).map((degrees) => -part(degrees * RADIANS));
}

function* sketchFields(region: Region, samples: Samples, first: number, steps: number): Work<Forecast['fields']> {
  const { squareOf, speakers } = squaresOf(region, samples.points.length);
  const blend = yield* blendOf(region, speakers, samples.points);
  const bySquare = new Float32Array(speakers.length);
  const fields = {} as Forecast['fields'];
  for (const field of FIELDS) {
    fields[field] = new Float32Array(steps * squareOf.length);
    yield* repeat(steps, 1, (step) => {
      blendStep(blend, valuesAt(samples, field, first + step), bySquare);
      spread(bySquare, squareOf, fields[field].subarray(step * squareOf.length));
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
  const first = Math.max(
    samples.times.findLastIndex((stepTime) => stepTime <= time),
    0,
  );
  const times = samples.times.slice(first, first + STEPS);
  const fields = await runInSlices(sketchFields(region, samples, first, times.length), signal);
  const validFrom = first === 0 ? snapshot.validFrom : times[0]!;
  const validUntil = Math.min(snapshot.validUntil, times.at(-1) === samples.times.at(-1) ? Infinity : times.at(-1)!);
  const pixelCount = fields.temperature.length / times.length;
  return { gridId: region.gridId, pixelCount, times, fields, validFrom, validUntil, fetchedAt, source };
}
