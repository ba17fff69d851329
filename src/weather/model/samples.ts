import { DAY, HOUR } from '../../base/clock.ts';
import type { Position } from '../../region/region.ts';
import { RADIANS } from '../../region/region.ts';
import { FetchError } from '../fetch-error.ts';
import { FOG, kindOfNumber, numberOfKind, precipitationKind } from './precipitation.ts';
import {
  type ByQuantity,
  FIELDS,
  type Field,
  factsOf,
  keepInRange,
  QUANTITIES,
  QUANTITY_FACTS,
  type Quantity,
  quantityOf,
} from './quantities.ts';

export interface SamplePoint extends Position {
  /** The terrain height in metres that the values apply to, when it is known. */
  elevation?: number;
}

/** Weather at points, over one or more times. */
export interface Samples {
  points: SamplePoint[];
  /**
   * Milliseconds since 1970, rising. One entry for a provider without series. Units, and whether a value is an
   * instant or holds for the step before it, are in quantities.ts.
   */
  times: number[];
  /** The value at `[step * points.length + point]`; NaN where it is unknown. */
  values: Record<Quantity, Float32Array>;
}

const unknown = (length: number) => new Float32Array(length).fill(Number.NaN);

/** Samples with every value unknown, for a provider to fill in. */
export function emptySamples(points: SamplePoint[], times: number[]): Samples {
  const values = {} as Samples['values'];
  for (const quantity of QUANTITIES) values[quantity] = unknown(points.length * times.length);
  return { points, times, values };
}

/** The times that every series reaches. Batches differ when the hour turns between them. */
function sharedTimes(parts: Samples[]): number[] {
  const { times } = parts[0]!;
  if (times.length === 1) return times;
  const from = parts.reduce((latest, part) => Math.max(latest, part.times[0]!), -Infinity);
  const until = parts.reduce((earliest, part) => Math.min(earliest, part.times.at(-1)!), Infinity);
  const shared = times.filter((time) => time >= from && time <= until);
  return shared.length > 1 ? shared : times;
}

/** The points of all `parts` together. Readings of the present, taken minutes apart, count as one time. */
export function mergeSamples(parts: Samples[]): Samples {
  if (parts.length === 1) return parts[0]!;
  const merged = emptySamples(
    parts.flatMap(({ points }) => points),
    sharedTimes(parts),
  );
  const width = merged.points.length;
  let offset = 0;
  for (const { points, times, values } of parts) {
    for (const [step, time] of merged.times.entries()) {
      const start = (times.length === 1 && merged.times.length === 1 ? 0 : times.indexOf(time)) * points.length;
      if (start < 0) continue;
      for (const quantity of QUANTITIES) {
        merged.values[quantity].set(values[quantity].subarray(start, start + points.length), step * width + offset);
      }
    }
    offset += points.length;
  }
  return merged;
}

/** The points at `indices` alone. */
export function pickSamples({ points, times, values }: Samples, indices: number[]): Samples {
  const picked = emptySamples(
    indices.map((index) => points[index]!),
    times,
  );
  for (const quantity of QUANTITIES) {
    for (let step = 0; step < times.length; step++) {
      for (const [to, from] of indices.entries()) {
        picked.values[quantity][step * indices.length + to] = values[quantity][step * points.length + from]!;
      }
    }
  }
  return picked;
}

/** Turns what a provider calls the precipitation, in `reportedKind`, into the kind that its other values bear out. */
export function crossCheckKinds({ points, values }: Samples): void {
  const { reportedKind, precipitation, snow, temperature } = values;
  for (let at = 0; at < reportedKind.length; at++) {
    if (Number.isNaN(reportedKind[at])) continue;
    const atStart = temperature[at - points.length] ?? temperature[at]!;
    const kind = precipitationKind({
      reported: kindOfNumber(reportedKind[at]!),
      precipitation: precipitation[at]!,
      snow: snow[at]!,
      temperature: (atStart + temperature[at]!) / 2,
    });
    if (kind || reportedKind[at] !== FOG) reportedKind[at] = numberOfKind(kind);
  }
}

export function isPossibleHeight(metres: number): boolean {
  return metres >= -500 && metres <= 9000;
}

/** Makes each impossible value unknown, in place. */
export function dropImpossible({ values }: Samples): void {
  for (const quantity of QUANTITIES) keepInRange(values[quantity], QUANTITY_FACTS[quantity]);
  const { snow, precipitation } = values;
  for (let i = 0; i < snow.length; i++) if (snow[i]! > precipitation[i]!) snow[i] = precipitation[i]!;
}

/** Checks what a provider from outside this package may get wrong. Missing and impossible values become unknown. */
export function checkSamples<Given extends Omit<Samples, 'values'> & { values: ByQuantity<Quantity, Float32Array> }>(
  given: Given,
  providerName: string,
): Given & Samples {
  const { points, times } = given;
  const values = {} as Samples['values'];
  for (const quantity of QUANTITIES) values[quantity] = given.values[quantity] ?? unknown(points.length * times.length);
  const isWhole = QUANTITIES.every((quantity) => values[quantity].length === points.length * times.length);
  if (!isWhole || times.length === 0 || !times.every((time, step) => time > (times[step - 1] ?? -Infinity))) {
    const remedy = 'It must give rising times, and for each quantity a value (or NaN) for each point and time.';
    throw new FetchError('data', `The samples from ${providerName} are malformed.`, remedy);
  }
  dropImpossible({ points, times, values });
  return { ...given, values };
}

/** The share of a quantity's values that are known, from `now` to a day ahead. */
function knownShare({ points, times, values }: Samples, quantity: Quantity, now: number): number {
  const series = values[quantity];
  let known = 0;
  let all = 0;
  for (const [step, time] of times.entries()) {
    if (times.length > 1 && (time <= now - HOUR || time > now + DAY)) continue;
    all += points.length;
    for (let at = step * points.length; at < (step + 1) * points.length; at++) {
      if (!Number.isNaN(series[at])) known++;
    }
  }
  return known / all;
}

/**
 * The quantities of which `next` has lost over half, by place or by hour. Optional ones count only when a layer shows
 * them, because they come and go in ordinary weather: OpenWeather names no gusts on a calm day.
 */
export function lostQuantities(last: Samples, next: Samples, shown: readonly Quantity[], now: number): Quantity[] {
  const needed = QUANTITIES.filter((quantity) => !QUANTITY_FACTS[quantity].optional || shown.includes(quantity));
  const leastShare = (quantity: Quantity) =>
    knownShare(last, quantity, now) / (QUANTITY_FACTS[quantity].sparse ? 20 : 2);
  return needed.filter((quantity) => knownShare(next, quantity, now) < leastShare(quantity));
}

export function hasQuantity({ values }: Samples, quantity: Quantity): boolean {
  const series = values[quantity];
  for (let i = 0; i < series.length; i++) if (!Number.isNaN(series[i])) return true;
  return false;
}

/** The fields of a forecast that is made from these samples. An optional one that they lack takes no memory. */
export function fieldsIn(samples: Samples): Field[] {
  return FIELDS.filter((field) => !factsOf(field).optional || hasQuantity(samples, quantityOf(field)));
}

/** A calm wind still has a direction to show, but it should count for little beside a strong one. */
const LEAST_VECTOR = 0.5;

/** A field at one step, for each point. */
export function readStep({ points, values }: Samples, field: Field, step: number): Float32Array {
  const of = (series: Float32Array) => series.subarray(step * points.length, (step + 1) * points.length);
  if (field !== 'windEast' && field !== 'windNorth') return of(values[field]);
  const part = field === 'windEast' ? Math.sin : Math.cos;
  const speeds = of(values.windSpeed);
  return of(values.windDirection).map(
    (degrees, point) => -part(degrees * RADIANS) * Math.max(speeds[point]! || 0, LEAST_VECTOR),
  );
}
