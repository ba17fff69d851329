import { HOUR, MINUTE } from '../base/clock.ts';
import { rounded } from '../base/numbers.ts';
import { type Forecast, fineRainAt, readValue, withoutFineRain } from '../weather/model/forecast.ts';
import { SNOW_CM_PER_MM_OF_WATER } from '../weather/model/precipitation.ts';
import { formatNumber, SNOW_DEPTH, toUnit, UNITS, type Unit, type Units } from '../weather/model/units.ts';
import { fallAt, totalOf } from './spells.ts';
import { runsOf, type Span, type Step, spanOf, stepsAhead, stepsBefore } from './steps.ts';

/** The gravest first. */
export const WARNING_KINDS = ['ice', 'thunder', 'gusts', 'snow', 'heavyRain', 'heat', 'frost'] as const;
export type WarningKind = (typeof WARNING_KINDS)[number];

/**
 * The value at which each warning begins, in the units of quantities.ts. False turns it off. That of `ice` is the mm of
 * freezing rain in one spell, and that of `snow` the cm in the day ahead.
 */
export type Thresholds = Record<WarningKind, number | false>;

export const DEFAULT_THRESHOLDS = {
  ice: 0,
  thunder: 0.5,
  gusts: 20,
  snow: 5,
  heavyRain: 10,
  heat: 32,
  frost: 0,
} satisfies Thresholds;

export interface WarningsLook {
  units: Units;
  /** Where the warnings begin, if not at their defaults. */
  thresholds?: Partial<Thresholds>;
}

export interface Hazard extends Span {
  kind: WarningKind;
  /** The worst value in the span, or for ice and snow the total. */
  peak: number;
  /** When a long hazard begins to be at its worst, if that is only a part of it. */
  peakAt?: number;
}

/** The unit in which a warning's number is shown, and its threshold is set. */
export function warningUnit(kind: WarningKind, units: Units): Unit {
  const precipitation: Unit = UNITS.precipitation[units.precipitation];
  return {
    ice: { ...precipitation, symbol: units.precipitation },
    thunder: { symbol: '', factor: 1, decimals: () => 2 },
    gusts: UNITS.wind[units.wind],
    snow: SNOW_DEPTH[units.precipitation],
    heavyRain: precipitation,
    heat: UNITS.temperature[units.temperature],
    frost: UNITS.temperature[units.temperature],
  }[kind];
}

/** In °C. Below this, rain of which no provider names the kind may be freezing. */
const SURELY_LIQUID = 3;

function freezingRain(forecast: Forecast, time: number, n: number): number {
  const { value, kind } = fallAt(forecast, time, n);
  if (kind === 'freezing-rain' || Number.isNaN(value)) return value;
  const isUnnamed = Number.isNaN(readValue(forecast, 'reportedKind', time, n));
  return kind && isUnnamed && !(readValue(forecast, 'temperature', time, n) > SURELY_LIQUID) ? Number.NaN : 0;
}

function rainRate(forecast: Forecast, time: number, n: number): number {
  const { value, snow } = fallAt(forecast, time, n);
  return value - snow;
}

const HOUR_AROUND = [-30, -20, -10, 0, 10, 20].map((minutes) => minutes * MINUTE);

const MEASURES: Record<WarningKind, (forecast: Forecast, time: number, n: number) => number> = {
  // Radar can miss a freezing drizzle, and the model a shower, so either is enough.
  ice: (forecast, time, n) => freezingRain(forecast, time, n) || freezingRain(withoutFineRain(forecast), time, n),
  thunder: (forecast, time, n) => readValue(forecast, 'thunder', time, n),
  gusts(forecast, time, n) {
    const gust = readValue(forecast, 'windGust', time, n);
    // Where a source gives no gusts, they are at least as strong as the wind.
    return Number.isNaN(gust) ? readValue(forecast, 'windSpeed', time, n) : gust;
  },
  snow(forecast, time, n) {
    const { value, snow } = fallAt(forecast, time, n);
    return Number.isNaN(value) ? value : snow * SNOW_CM_PER_MM_OF_WATER;
  },
  heavyRain(forecast, time, n) {
    const model = rainRate(withoutFineRain(forecast), time, n);
    if (!fineRainAt(forecast, 'precipitation', time) || time > forecast.fineRain!.fadesFrom) return model;
    // The rate of a passing cell would raise and drop a warning every few minutes, so the whole hour around it counts.
    const radar = HOUR_AROUND.reduce((sum, gap) => sum + rainRate(forecast, time + gap, n), 0) / HOUR_AROUND.length;
    return radar > (model || 0) ? radar : model;
  },
  heat: (forecast, time, n) => readValue(forecast, 'temperature', time, n),
  frost: (forecast, time, n) => readValue(forecast, 'temperature', time, n),
};

/** A storm that lets up for this long is still one storm. */
const LONGEST_PAUSE = 2 * HOUR;
/** Within a hazard of up to this length, the time of its peak adds nothing. */
const SHORT_HAZARD = 3 * HOUR;
/** In °C: the least that is shown as above freezing. */
const THAW = 0.5;

const sumOf = (run: Step[]) => totalOf(run, ({ value }) => value || 0);

function peakTimeOf(run: Step[], isPeak: (value: number) => boolean): number | undefined {
  const length = run.at(-1)!.until - run[0]!.from;
  const peak = runsOf(run, isPeak, LONGEST_PAUSE);
  const { from } = peak[0]![0]!;
  const { until } = peak.at(-1)!.at(-1)!;
  return length > SHORT_HAZARD && until - from <= length / 2 ? from : undefined;
}

/** Ice lies from the first freezing rain until it thaws, so rain that has already fallen counts too. */
function icyRuns(forecast: Forecast, n: number, ahead: Step[]): Step[][] {
  const steps = [...stepsBefore(forecast, ahead[0]!.from, (time) => MEASURES.ice(forecast, time, n)), ...ahead];
  let isIcy = false;
  const icy = steps.filter(({ from, value }) => {
    isIcy = value > 0 || (isIcy && readValue(forecast, 'temperature', from, n) < THAW);
    return isIcy;
  });
  return runsOf(icy, () => true, LONGEST_PAUSE).filter((run) => ahead.includes(run.at(-1)!));
}

/** Undefined when the forecast cannot tell, or the warning is off. */
export function hazardsOf(
  kind: WarningKind,
  forecast: Forecast,
  n: number,
  now: number,
  { units, thresholds }: WarningsLook,
): Hazard[] | undefined {
  const threshold = thresholds?.[kind] ?? DEFAULT_THRESHOLDS[kind];
  if (threshold === false) return undefined;
  const source = kind === 'ice' || kind === 'heavyRain' ? forecast : withoutFineRain(forecast);
  const steps = stepsAhead(source, now, (time) => MEASURES[kind](source, time, n));
  const isUnknown = ({ value }: Step) => Number.isNaN(value);
  if (steps.every(isUnknown)) return undefined;

  // The number is compared as it is shown, so that "High 32 °C" never stands beside a missing warning for 32 °C.
  const unit = warningUnit(kind, units);
  const level = rounded(toUnit(threshold, unit), 6);
  const shown = (value: number) => Number(formatNumber(value, unit));
  const reaches = (value: number) => (kind === 'frost' ? shown(value) <= level : shown(value) >= level);
  const hazardOf = (run: Step[], peak: number): Hazard => ({ kind, ...spanOf(run, steps), peak });
  if (kind !== 'ice' && kind !== 'snow') {
    const worst = kind === 'frost' ? Math.min : Math.max;
    return runsOf(steps, reaches, LONGEST_PAUSE).map((run) => {
      const peak = worst(...run.map(({ value }) => value));
      return { ...hazardOf(run, peak), peakAt: peakTimeOf(run, (value) => shown(value) === shown(peak)) };
    });
  }
  const runs = kind === 'ice' ? icyRuns(source, n, steps) : runsOf(steps, (value) => value > 0, Infinity);
  const totals = runs.map((run) => hazardOf(run, sumOf(run)));
  const mayHideIce = (step: Step) => isUnknown(step) && fallAt(source, Math.max(step.from, now), n).kind;
  if (kind === 'ice' && totals.length === 0 && steps.some(mayHideIce)) return undefined;
  return totals.filter(({ peak }) => reaches(peak));
}

/** What `hazardsOf` gives for each of `WARNING_KINDS`. */
export const hazardsByKind = (forecast: Forecast, n: number, now: number, look: WarningsLook) =>
  WARNING_KINDS.map((kind) => hazardsOf(kind, forecast, n, now, look));
