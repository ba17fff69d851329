import { HOUR, MINUTE } from '../../base/clock.ts';
import type { AirIndex } from './air.ts';
import { type ByQuantity, type Field, factsOf } from './quantities.ts';
import { blendRows, floatsOf, type Series, valueIn } from './series.ts';

export interface Credit {
  credit: string;
  link: string;
}

/** Whose weather it is. The providers' licences require each credit and its link beside any display of it. */
export interface Attribution extends Credit {
  /** Made-up weather, which is always marked so. */
  simulated: boolean;
  /** What else went into it, such as terrain heights. */
  others?: Credit[];
}

export const RAIN_FIELDS = ['precipitation', 'snow'] as const;
export type Rain = Record<(typeof RAIN_FIELDS)[number], Float32Array>;

export const FULL_COVERAGE = 100;

/** Rates from radar. Where one is NaN, the hourly value stands. */
export interface CoveredRain extends Rain {
  /** The percentage that each rate counts for, which falls towards the edge of the radar's range. Default: full. */
  coverage?: Uint8Array;
}

/** The rates at one instant, for each lit pixel. */
export interface RainStep extends CoveredRain {
  time: number;
  /** The same for each unlit pixel. */
  outside?: CoveredRain;
  /** Of a predicted step: the percentage of each pixel's surroundings that is wet, as far as the rain may stray. */
  wetAround?: Uint8Array;
}

/** Rain in steps of minutes around the present, as radar gives it. From its first step to its last, it is what is read. */
export interface FineRain {
  steps: RainStep[];
  /** The steps up to this time were seen, and the later ones are predicted. */
  seenUntil: number;
  /** From here to the last step, it gives way to the hourly values. */
  fadesFrom: number;
  /** Whether its service's terms let a site publish it. */
  mayBePublished?: boolean;
  /** The forecast without it. */
  hourly: Forecast;
}

/** Rain that was seen longer ago than this no longer tells of the present. */
export const OLDEST_PRESENT = 30 * MINUTE;

/** Rain from the future means a wrong clock, and is no more of the present than old rain is. */
export const isOfThePresent = (seenAt: number, now: number) =>
  now - seenAt <= OLDEST_PRESENT && seenAt - now <= 10 * MINUTE;

/** A value per lit pixel, field and time. Never changed once made: new weather is a new object. */
export interface Forecast {
  /** The `gridId` of the region that it was made for. */
  gridId: string;
  /** The number of lit pixels. */
  pixelCount: number;
  /** As in `Samples`. */
  times: number[];
  /** The value at `[step * pixelCount + n]` for the nth lit pixel; NaN where it is unknown. */
  fields: ByQuantity<Field, Series>;
  /** The index that `fields.airQuality` is on. */
  airIndex?: AirIndex;
  /** Rain beyond the outline, where a source gives it: at `[step * unlitCount + n]` for the nth unlit pixel. */
  outside?: Rain;
  fineRain?: FineRain;
  /** The span of time that it covers. Outside it, every value is unknown, but for those of `fineRain`. */
  validFrom: number;
  validUntil: number;
  fetchedAt: number;
  /** When newer weather should have replaced it. Past this it plays on, but is no longer called current. */
  staleAt?: number;
  source: Attribution;
  /** @deprecated Never set: every forecast is whole. */
  isSketch?: true;
}

/** Every credit that must be shown, the main one first. */
export function creditsOf({ credit, link, others = [] }: Attribution): Credit[] {
  return [{ credit, link }, ...others];
}

/** The attribution with more credits, each named once. */
export function withCredits(source: Attribution, more: Credit[]): Attribution {
  const known = creditsOf(source);
  const added = more.filter(({ credit }) => !known.some((other) => other.credit === credit));
  return added.length === 0 ? source : { ...source, others: [...known.slice(1), ...added] };
}

export function withFineRain(hourly: Forecast, rain: Omit<FineRain, 'hourly'>, credits: Credit[] = []): Forecast {
  return { ...hourly, source: withCredits(hourly.source, credits), fineRain: { ...rain, hourly } };
}

/** Quantities from another service than the weather's, such as air quality, at times of their own. */
export interface MoreFields extends Pick<Forecast, 'times' | 'airIndex'> {
  fields: Partial<Forecast['fields']>;
  credits: Credit[];
}

/** Each step of the forecast takes the values that are nearest in time, if any are within an hour. */
export function withMoreFields(forecast: Forecast, more: MoreFields): Forecast {
  const { times, pixelCount } = forecast;
  const fields = { ...forecast.fields };
  for (const [field, given] of Object.entries(more.fields) as [Field, Series][]) {
    const values = new Float32Array(times.length * pixelCount).fill(Number.NaN);
    for (const [step, time] of times.entries()) {
      const gaps = more.times.map((other) => Math.abs(other - time));
      const nearest = gaps.indexOf(Math.min(...gaps));
      if (gaps[nearest]! < HOUR)
        values.set(floatsOf(given, nearest * pixelCount, (nearest + 1) * pixelCount), step * pixelCount);
    }
    fields[field] = values;
  }
  const { airIndex = forecast.airIndex } = more;
  return { ...forecast, fields, airIndex, source: withCredits(forecast.source, more.credits) };
}

/** It stays the same object while only the fine rain changes. */
export const withoutFineRain = (forecast: Forecast) => forecast.fineRain?.hourly ?? forecast;

const isRain = (field: Field): field is keyof Rain => field === 'precipitation' || field === 'snow';

/** The fine rain, if a field has any at `time`. */
export function fineRainAt({ fineRain }: Forecast, field: Field, time: number): FineRain | undefined {
  const isWithin = fineRain && time >= fineRain.steps[0]!.time && time <= fineRain.steps.at(-1)!.time;
  return isWithin && isRain(field) ? fineRain : undefined;
}

export function covers(span: Pick<Forecast, 'validFrom' | 'validUntil'> | undefined, time: number): boolean {
  return span !== undefined && time >= span.validFrom && time <= span.validUntil;
}

export function hasSeries(forecast: Forecast): boolean {
  return forecast.times.length > 1;
}

/**
 * The step whose period holds `time`. The moment 15:00 belongs to the hour from 15:00 to 16:00, which is stored under
 * 16:00. So a series has no period for its last moment.
 */
export function stepAt({ times }: Pick<Forecast, 'times'>, time: number): number | undefined {
  const step = times.length > 1 ? times.findIndex((end) => end > time) : 0;
  return step < 0 ? undefined : step;
}

type Location = [before: number, after: number, share: number];

/** The two steps around `time`, and how far it is from the first to the second (0 to 1). None where it is unknown. */
function locate(forecast: Forecast, field: Field, time: number): Location | undefined {
  const { times, validFrom } = forecast;
  // Fine rain may reach further back than the hours do. The first hour then fills its gaps.
  const isBeforeHours = time < validFrom && fineRainAt(forecast, field, time);
  if (!isBeforeHours && !covers(forecast, time)) return undefined;
  if (factsOf(field).timing === 'period') {
    const step = stepAt(forecast, time);
    return step === undefined ? undefined : [step, step, 0];
  }
  const after = times.findIndex((stepTime) => stepTime >= time);
  if (after < 0) return [times.length - 1, times.length - 1, 0];
  if (after === 0 || times[after] === time) return [after, after, 0];
  return [after - 1, after, (time - times[after - 1]!) / (times[after]! - times[after - 1]!)];
}

function readHourly(forecast: Forecast, field: Field, time: number, into: Float32Array): Float32Array {
  const { pixelCount } = forecast;
  const values = forecast.fields[field];
  const location = locate(forecast, field, time);
  if (!values || !location) return into.fill(Number.NaN);
  const [before, after, share] = location;
  return blendRows(values, before * pixelCount, after * pixelCount, share, into, pixelCount);
}

function readHourlyValue(forecast: Forecast, field: Field, time: number, n: number): number {
  const values = forecast.fields[field];
  const location = locate(forecast, field, time);
  if (!values || !location) return Number.NaN;
  const [before, after, share] = location;
  const first = valueIn(values, before * forecast.pixelCount + n);
  return first + (valueIn(values, after * forecast.pixelCount + n) - first) * share;
}

/** The last moment at which a field has a value. That of a period is just before the last step. */
export function lastMomentOf({ times, validUntil }: Forecast, field: Field): number {
  return Math.min(times.at(-1)! - Number(factsOf(field).timing === 'period'), validUntil);
}

/** The fine steps around `time`, how far it is from the first to the second, and how far they have faded (0 to 1). */
function locateFine({ steps, fadesFrom }: FineRain, time: number) {
  const before = steps.findLast((step) => step.time <= time)!;
  const after = steps.find((step) => step.time >= time)!;
  const share = before === after ? 0 : (time - before.time) / (after.time - before.time);
  const faded = time > fadesFrom ? (time - fadesFrom) / (steps.at(-1)!.time - fadesFrom) : 0;
  return { before, after, share, faded };
}

/** How much a step counts for at the nth pixel, from 0 to 1. */
export const radarShare = ({ precipitation, coverage }: CoveredRain, n: number) =>
  Number.isNaN(precipitation[n]) ? 0 : (coverage?.[n] ?? FULL_COVERAGE) / FULL_COVERAGE;

function overHourly(fine: number, share: number, hourly: number): number {
  if (share === 0) return hourly;
  return share === 1 || Number.isNaN(hourly) ? fine : hourly + (fine - hourly) * share;
}

/** Lays the fine rain of `time` over the hourly values in `into`, which are those of the lit pixels from `first` on. */
function blendFineRain(fineRain: FineRain, field: keyof Rain, time: number, into: Float32Array, first = 0) {
  const { before, after, share, faded } = locateFine(fineRain, time);
  const earlier = before[field];
  const later = after[field];
  for (let n = 0; n < into.length; n++) {
    const hourly = into[n]!;
    const from = overHourly(earlier[first + n]!, radarShare(before, first + n), hourly);
    const to = overHourly(later[first + n]!, radarShare(after, first + n), hourly);
    const fine = from + (to - from) * share;
    into[n] = Number.isNaN(hourly) ? fine : fine + (hourly - fine) * faded;
  }
  return into;
}

/** What radar saw, that carried forward, the model's rain, or a blend of radar and model. */
export type RainSource = 'seen' | 'nowcast' | 'model' | 'blend';

/** Tells where the rain of the nth lit pixel at `time` comes from. */
export function rainSourceAt(forecast: Forecast, time: number): (n: number) => RainSource {
  const fineRain = fineRainAt(forecast, 'precipitation', time);
  if (!fineRain) return () => 'model';
  const { before, after, share, faded } = locateFine(fineRain, time);
  return (n) => {
    const from = radarShare(before, n);
    const radar = (from + (radarShare(after, n) - from) * share) * (1 - faded);
    if (radar < 1) return radar > 0 ? 'blend' : 'model';
    return time <= fineRain.seenUntil ? 'seen' : 'nowcast';
  };
}

/** Writes one field at `time` into `into`, a value per lit pixel, and returns it. */
export function readField(
  forecast: Forecast,
  field: Field,
  time: number,
  into: Float32Array = new Float32Array(forecast.pixelCount),
): Float32Array {
  const fineRain = fineRainAt(forecast, field, time);
  readHourly(forecast, field, time, into);
  return fineRain ? blendFineRain(fineRain, field as keyof Rain, time, into) : into;
}

/** One field at `time` for the nth lit pixel. */
export function readValue(forecast: Forecast, field: Field, time: number, n: number): number {
  const fineRain = fineRainAt(forecast, field, time);
  const hourly = readHourlyValue(forecast, field, time, n);
  if (!fineRain) return hourly;
  return blendFineRain(fineRain, field as keyof Rain, time, Float32Array.of(hourly), n)[0]!;
}

/** The compass direction that the wind comes from, 0 up to 360, given `windEast` and `windNorth`. */
export function degreesFrom(east: number, north: number): number {
  return ((Math.atan2(-east, -north) * 180) / Math.PI + 360) % 360;
}
