/**
 * A forecast's fields, in the units of `Samples`. Wind direction is held as the east and north parts of a vector
 * that points where the air goes, so that it blends through space and time. Only `windSpeed` gives its strength.
 */
export const FIELDS = [
  'temperature',
  'precipitation',
  'snow',
  'windSpeed',
  'windEast',
  'windNorth',
  'cloudCover',
  'humidity',
  'pressure',
] as const;

export type Field = (typeof FIELDS)[number];

/** Where weather came from. The providers' licences require the credit and link beside any display of it. */
export interface Source {
  credit: string;
  link: string;
  /** Made-up weather, which is always marked so. */
  simulated: boolean;
}

/** A value per lit pixel, field and time. Never changed once made: new weather is a new object. */
export interface Forecast {
  /** The `gridId` of the region that it was made for. */
  gridId: string;
  /** The number of lit pixels. */
  pixelCount: number;
  /** As in `Samples`. */
  times: number[];
  /** The value at `[step * pixelCount + n]` for the nth lit pixel; NaN where it is unknown. */
  fields: Record<Field, Float32Array>;
  /** The span of time that it speaks for. Outside it, every value is unknown. */
  validFrom: number;
  validUntil: number;
  fetchedAt: number;
  source: Source;
}

export function covers(forecast: Forecast, time: number): boolean {
  return time >= forecast.validFrom && time <= forecast.validUntil;
}

export function hasSeries(forecast: Forecast): boolean {
  return forecast.times.length > 1;
}

/** The two steps around `time`, and how far it is from the first to the second (0 to 1). */
function locate({ times }: Forecast, field: Field, time: number): [before: number, after: number, share: number] {
  const after = times.findIndex((stepTime) => stepTime >= time);
  if (after < 0) return [times.length - 1, times.length - 1, 0];
  // A step's precipitation fell during the hour before its timestamp, so it is not blended.
  if (after === 0 || times[after] === time || field === 'precipitation' || field === 'snow') return [after, after, 0];
  return [after - 1, after, (time - times[after - 1]!) / (times[after]! - times[after - 1]!)];
}

/** Writes one field at `time` into `into`, a value per lit pixel, and returns it. */
export function readField(
  forecast: Forecast,
  field: Field,
  time: number,
  into: Float32Array = new Float32Array(forecast.pixelCount),
): Float32Array {
  if (!covers(forecast, time)) return into.fill(Number.NaN);
  const { pixelCount } = forecast;
  const values = forecast.fields[field];
  const [before, after, share] = locate(forecast, field, time);
  if (share === 0) {
    into.set(values.subarray(before * pixelCount, (before + 1) * pixelCount));
    return into;
  }
  for (let n = 0, a = before * pixelCount, b = after * pixelCount; n < pixelCount; n++, a++, b++) {
    into[n] = values[a]! + (values[b]! - values[a]!) * share;
  }
  return into;
}

/** One field at `time` for the nth lit pixel. */
export function readValue(forecast: Forecast, field: Field, time: number, n: number): number {
  if (!covers(forecast, time)) return Number.NaN;
  const [before, after, share] = locate(forecast, field, time);
  const first = forecast.fields[field][before * forecast.pixelCount + n]!;
  return first + (forecast.fields[field][after * forecast.pixelCount + n]! - first) * share;
}

/** The compass direction that the wind comes from, 0 up to 360, given `windEast` and `windNorth`. */
export function degreesFrom(east: number, north: number): number {
  return ((Math.atan2(-east, -north) * 180) / Math.PI + 360) % 360;
}
