// The checks that a grid must pass before it is shown. That its run is recent, and its units and values sound, is
// checked as it is read.
import { writtenTime } from '../../../base/local-time.ts';
import type { Work } from '../../../base/slices.ts';
import { litPixels, RADIANS, type Region } from '../../../region/region.ts';
import type { Grid } from '../../cache/grids.ts';
import { type FetchError, gridFault } from '../../fetch-error.ts';
import { degreesFrom, readValue } from '../../model/forecast.ts';
import { FIELDS, factsOf, listQuantities, QUANTITY_FACTS, type Quantity, quantityOf } from '../../model/quantities.ts';
import type { SamplePoint, Samples } from '../../model/samples.ts';
import { MODELS, type Model } from './models.ts';
import { countGaps, LAPSE_PER_METRE, type Planes } from './planes.ts';

/** Every lit pixel needs every quantity, but for optional ones that no layer shows. */
export function incompleteness(
  model: Model,
  { planes, time }: { planes: Planes; time: number },
  litCount: number,
  shown: readonly Quantity[],
): FetchError | undefined {
  const needed = FIELDS.filter((field) => !factsOf(field).optional || shown.includes(quantityOf(field)));
  const lacking = needed.filter((field) => !planes[field] || countGaps(planes[field], litCount) > 0);
  if (lacking.length === 0) return undefined;
  const what = listQuantities([...new Set(lacking.map(quantityOf))]);
  return gridFault(
    `${model.title} and the wider models give no ${what} for some of the map at ${writtenTime(time)} UTC.`,
  );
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
    const east = Math.abs(region.lon[lit[n]!]! - lon);
    const squared = (region.lat[lit[n]!]! - lat) ** 2 + (Math.min(east, 360 - east) * shrink) ** 2;
    if (squared < least) {
      nearest = n;
      least = squared;
    }
  }
  return nearest;
}

/** Why a grid cannot be the same weather as the point queries, if so. What either lacks is not compared. */
export function* disagreement(
  { forecast, ground, model }: Pick<Grid, 'forecast' | 'ground' | 'model'>,
  region: Region,
  { points, times, values }: Samples,
): Work<FetchError | undefined> {
  const lit = litPixels(region);
  const stride = Math.ceil(points.length / POINTS_COMPARED);
  const pairs: { index: number; n: number }[] = [];
  for (let index = 0; index < points.length; index += stride) {
    pairs.push({ index, n: nearestLit(region, lit, points[index]!) });
    yield;
  }
  const steps = [...times.keys()].filter(
    (step) => times[step]! >= forecast.validFrom && times[step]! <= forecast.validUntil,
  );

  function difference(quantity: Quantity, step: number, { index, n }: (typeof pairs)[0]): number {
    const at = step * points.length + index;
    const ofGrid = (field: (typeof FIELDS)[0]) => readValue(forecast, field, times[step]!, n);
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
    yield;
    const byStep = steps.map((step) => pairs.map((pair) => difference(quantity, step, pair)).filter(Number.isFinite));
    const hours = byStep.filter(({ length }) => length > 0).length;
    const limit = hours < FEW_HOURS ? typical * LEEWAY_FOR_FEW_HOURS : typical;
    const sorted = byStep.flat().sort((a, b) => a - b);
    const median = sorted[Math.floor(0.5 * sorted.length)] ?? 0;
    const worst = sorted[Math.floor(0.9 * sorted.length)] ?? 0;
    if (median <= limit && worst <= WORST_TENTH * limit) continue;
    const { title, unit } = QUANTITY_FACTS[quantity];
    const amount = `${Math.round(median > limit ? median : worst)} ${unit}`;
    return gridFault(`The ${title} of ${MODELS[model].title} is ${amount} away from that of the point queries.`);
  }
  return undefined;
}
