import { HOUR, MINUTE } from '../base/clock.ts';
import { type Forecast, radarShare, readValue, withoutFineRain } from '../weather/model/forecast.ts';
import { readKind } from '../weather/model/kinds-on-map.ts';
import {
  countsAsSnow,
  DEEP_FROST,
  type PrecipitationKind,
  SNOW_CM_PER_MM_OF_WATER,
} from '../weather/model/precipitation.ts';
import { areShowersNearby } from './showers.ts';
import { type Span, type Step, spanOf, stepsAhead } from './steps.ts';

/** In mm/h. Less than this is a trace of drizzle, which wets nobody. */
export const LEAST_RAIN = 0.2;
/** In mm/h of water. Snow lies and ice glazes, so far less of them counts. */
export const LEAST_FALL: Record<PrecipitationKind, number> = {
  rain: LEAST_RAIN,
  snow: 0.05,
  sleet: 0.1,
  'freezing-rain': 0,
};
/** In mm/h of water: 7.6 mm of rain, and 0.8 cm of snow. */
const HEAVY: Partial<Record<PrecipitationKind, number>> = { rain: 7.6, snow: 0.8 / SNOW_CM_PER_MM_OF_WATER };
/** In mm/h of water. What never reaches this is light. */
const MODERATE: Partial<Record<PrecipitationKind, number>> = {
  rain: 0.5,
  snow: 0.2 / SNOW_CM_PER_MM_OF_WATER,
  'freezing-rain': 0.5,
};
/** In mm/h. From here, what is too little for a spell is still too much to call dry. */
const TRACE = 0.05;
/** Radar sees the gaps between the cells of one shower. */
const LONGEST_PAUSE = 20 * MINUTE;

/** A step whose `value` is the precipitation. */
export interface FallStep extends Step {
  /** None when it is unknown, or too little to count. */
  kind: PrecipitationKind | undefined;
  /** The part of `value` that adds to the depth of snow. */
  snow: number;
}

/** A time in which one kind falls. */
export interface Spell extends Span {
  kind: PrecipitationKind;
  /** In mm of water, from `from` to `until`. */
  amount: number;
  /** In cm. */
  snowDepth: number;
  strength: 'light' | 'moderate' | 'heavy-at-times' | 'heavy';
}

export interface PrecipitationAhead {
  /** In order of time. The first may be under way. */
  spells: Spell[];
  /** How long it is known to stay dry. Null when it is wet now, or unknown. */
  dryUntil: number | null;
  /** Whether a trace falls before `dryUntil`. */
  hasTrace: boolean;
  /** Up to this time the radar knows the place, so minutes mean something. Null without it. */
  radarUntil: number | null;
  /** It is dry here, and showers are near whose path is too unsure to name a minute. */
  showersNearby: boolean;
}

/** What falls on the nth lit pixel in the step that holds `time`. */
export function fallAt(forecast: Forecast, time: number, n: number): Omit<FallStep, 'from' | 'until'> {
  const value = readValue(forecast, 'precipitation', time, n);
  const kind = readKind(forecast, time, n);
  if (!kind || value < LEAST_FALL[kind]) return { value, kind: undefined, snow: 0 };
  const given = readValue(forecast, 'snow', time, n) || 0;
  // Where the kind overrules the amounts, it decides how much is snow too.
  if (kind === 'snow') return { value, kind, snow: countsAsSnow(given, value) ? given : value };
  return { value, kind, snow: kind === 'sleet' ? given : 0 };
}

export function fallsAhead(forecast: Forecast, n: number, now: number): FallStep[] {
  const steps = stepsAhead(forecast, now, () => Number.NaN);
  return steps.map((step) => ({ ...step, ...fallAt(forecast, Math.max(step.from, now), n) }));
}

/** What a rate for each hour adds up to over some steps. */
export const totalOf = <Each extends Step>(steps: Each[], rateOf: (step: Each) => number) =>
  steps.reduce((sum, step) => sum + (rateOf(step) * (step.until - step.from)) / HOUR, 0);

function strengthOf(kind: PrecipitationKind, run: FallStep[]): Spell['strength'] {
  const isHeavy = ({ value }: FallStep) => value >= (HEAVY[kind] ?? Infinity);
  if (run.some(isHeavy)) return run.every(isHeavy) ? 'heavy' : 'heavy-at-times';
  return run.every(({ value }) => value < (MODERATE[kind] ?? 0)) ? 'light' : 'moderate';
}

function spellsOf(steps: FallStep[]): Spell[] {
  const runs: FallStep[][] = [];
  for (const step of steps.filter(({ kind }) => kind)) {
    const last = runs.at(-1)?.at(-1);
    if (last && last.kind === step.kind && step.from - last.until <= LONGEST_PAUSE) runs.at(-1)!.push(step);
    else runs.push([step]);
  }
  return runs.map((run) => {
    const kind = run[0]!.kind!;
    const amount = totalOf(run, ({ value }) => value);
    const snowDepth = totalOf(run, ({ snow }) => snow) * SNOW_CM_PER_MM_OF_WATER;
    return { kind, ...spanOf(run, steps), amount, snowDepth, strength: strengthOf(kind, run) };
  });
}

/** Whether one spell turns into the next with no dry time to speak of. */
export const turnsInto = (earlier: Span, later: Span) => later.from - earlier.until <= LONGEST_PAUSE;

function radarUntil({ fineRain }: Forecast, n: number, now: number): number | null {
  const step = fineRain?.steps.find(({ time }) => time >= now);
  return fineRain && step && radarShare(step, n) >= 0.5 ? fineRain.fadesFrom : null;
}

export function precipitationAhead(forecast: Forecast, n: number, now: number): PrecipitationAhead {
  const steps = fallsAhead(forecast, n, now);
  const firstOther = steps.findIndex(({ value, kind }) => kind || Number.isNaN(value));
  const lastDry = firstOther < 0 ? steps.at(-1) : steps[firstOther - 1];
  const spells = spellsOf(steps);
  const { fineRain } = forecast;
  return {
    spells,
    dryUntil: lastDry?.until ?? null,
    hasTrace: steps.some(({ value, until }) => value >= TRACE && until <= (lastDry?.until ?? now)),
    radarUntil: radarUntil(forecast, n, now),
    showersNearby: fineRain !== undefined && areShowersNearby(fineRain, n, now, spells[0]?.from),
  };
}

/** Whether a spell is snow only for its deep frost, while the model has it fall as water. That can be freezing drizzle. */
export function mayBeIce(forecast: Forecast, n: number, now: number, { kind, from, until }: Spell): boolean {
  const model = withoutFineRain(forecast);
  const isSupercooled = (time: number) =>
    readValue(model, 'snow', time, n) === 0 &&
    readValue(model, 'precipitation', time, n) >= LEAST_FALL.snow &&
    readValue(model, 'temperature', time, n) < DEEP_FROST;
  const times = [Math.max(from, now), ...model.times.filter((time) => time > Math.max(from, now) && time < until)];
  return kind === 'snow' && times.every(isSupercooled);
}

export interface RainOrSnow extends Span {
  kind: 'rain' | 'snow';
}

const plainKindOf = ({ kind, amount, snowDepth }: Spell) =>
  kind === 'snow' || countsAsSnow(snowDepth / SNOW_CM_PER_MM_OF_WATER + 1e-6, amount) ? 'snow' : 'rain';

/** The first of the spells for programs that know only rain and snow. It lasts until it is dry, or turns to the other. */
export function nextRainOrSnow([first, ...later]: Spell[]): RainOrSnow | null {
  if (!first) return null;
  const kind = plainKindOf(first);
  let last = first;
  for (const spell of later) {
    if (plainKindOf(spell) !== kind || !turnsInto(last, spell)) break;
    last = spell;
  }
  return { kind, from: first.from, until: last.until, isEndKnown: last.isEndKnown };
}
