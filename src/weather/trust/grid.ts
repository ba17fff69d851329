// The part of `compose` that checks a grid against the points. That its run is recent, and its units and values sound,
// is checked as it is read.
import { litPixels, RADIANS, type Region } from '../../region/region.ts';
import type { Grid } from '../cache/grids.ts';
import { FetchError, gridFault } from '../fetch-error.ts';
import { covers, degreesFrom, readValue } from '../model/forecast.ts';
import { type Field, LAPSE_PER_METRE, QUANTITY_FACTS, type Quantity } from '../model/quantities.ts';
import type { SamplePoint, Samples } from '../model/samples.ts';
import { MODELS } from '../sources/grids/models.ts';

export interface GridCheck {
  grid: Grid;
  samples: Samples | undefined;
  /** False when there were no points for its hours. */
  isChecked: boolean;
  /** Why it cannot be the same weather as the points. */
  fault?: FetchError;
}

/**
 * How far a grid may typically be from the points over a day: the median difference, in each quantity's unit. These
 * are judgements, set well above what honest models differ by and below what a wrong unit or place would give.
 */
const TYPICAL_LIMITS: Partial<Record<Quantity, number>> = {
  temperature: 4,
  pressure: 5,
  windSpeed: 5,
  windDirection: 70,
  humidity: 30,
  cloudCover: 75,
  precipitation: 4,
};
/** The worst tenth may differ by this many times as much, so that damage to a part of the map shows too. */
const WORST_TENTH = 2.5;
/** Over a few hours, one front that comes early parts two honest models much further. */
const FEW_HOURS = 12;
const LEEWAY_FOR_FEW_HOURS = 2;
/** A light wind has no direction to agree on. */
const LEAST_WIND = 4;
const POINTS_COMPARED = 24;

function nearestLit(region: Region, lit: Uint32Array, { lat, lon }: SamplePoint): number {
  const shrink = Math.cos(lat * RADIANS);
  let nearest = 0;
  let least = Infinity;
  for (let n = 0; n < lit.length; n++) {
    const north = region.lat[lit[n]!]! - lat;
    if (north * north >= least) continue;
    const east = Math.abs(region.lon[lit[n]!]! - lon);
    const squared = north * north + (Math.min(east, 360 - east) * shrink) ** 2;
    if (squared < least) {
      nearest = n;
      least = squared;
    }
  }
  return nearest;
}

/** What either lacks is not compared. */
export function checkGrid(grid: Grid, region: Region, samples: Samples | undefined): GridCheck {
  const check: GridCheck = { grid, samples, isChecked: false };
  if (!samples) return check;
  const { forecast, ground, model } = grid;
  const { points, times, values } = samples;
  const lit = litPixels(region);
  const stride = Math.ceil(points.length / POINTS_COMPARED);
  const compared = [...points.keys()].filter((index) => index % stride === 0);
  const pairs = compared.map((index) => ({ index, n: nearestLit(region, lit, points[index]!) }));
  const steps = [...times.keys()].filter((step) => covers(forecast, times[step]!));

  function difference(quantity: Quantity, step: number, { index, n }: (typeof pairs)[0]): number {
    const at = step * points.length + index;
    // A sample's period ends at its time.
    const time = times[step]! - Number(QUANTITY_FACTS[quantity].timing === 'period');
    const ofGrid = (field: Field) => readValue(forecast, field, time, n);
    if (quantity === 'windDirection') {
      if (Math.min(values.windSpeed[at]!, ofGrid('windSpeed')) < LEAST_WIND) return Number.NaN;
      const turn = Math.abs(degreesFrom(ofGrid('windEast'), ofGrid('windNorth')) - values.windDirection[at]!);
      return Math.min(turn, 360 - turn);
    }
    const rise =
      quantity === 'temperature' ? (points[index]!.elevation ?? Number.NaN) - (ground?.[n] ?? Number.NaN) : 0;
    const plain = ofGrid(quantity) - values[quantity][at]!;
    // A point in a valley is warmer than the LED around it, unless cold air has pooled there.
    return Math.min(Math.abs(plain), Math.abs(plain + (rise * LAPSE_PER_METRE || 0)));
  }

  for (const [quantity, typical] of Object.entries(TYPICAL_LIMITS) as [Quantity, number][]) {
    const byStep = steps.map((step) => pairs.map((pair) => difference(quantity, step, pair)).filter(Number.isFinite));
    const hours = byStep.filter(({ length }) => length > 0).length;
    check.isChecked ||= hours > 0;
    const limit = hours < FEW_HOURS ? typical * LEEWAY_FOR_FEW_HOURS : typical;
    const sorted = byStep.flat().sort((a, b) => a - b);
    const median = sorted[Math.floor(0.5 * sorted.length)] ?? 0;
    const worst = sorted[Math.floor(0.9 * sorted.length)] ?? 0;
    if (median <= limit && worst <= WORST_TENTH * limit) continue;
    const { title, unit } = QUANTITY_FACTS[quantity];
    const amount = `${Math.round(median > limit ? median : worst)} ${unit}`;
    const cause = `The ${title} of ${MODELS[model].title} is ${amount} away from that of the point queries.`;
    return { ...check, fault: gridFault(cause) };
  }
  return check;
}

export function uncheckedFault({ grid, isChecked }: GridCheck): FetchError | undefined {
  if (isChecked) return undefined;
  const cause = `The grid of ${MODELS[grid.model].title} is on show, but could not be checked against point queries.`;
  return new FetchError('data', cause, 'It is checked as soon as the provider answers.');
}
