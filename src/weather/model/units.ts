import { clamp, lerp } from '../../base/numbers.ts';

/** A unit that values are shown in. Weather is stored in °C, mm/h, m/s, % and hPa, and converted only for display. */
export interface Unit {
  symbol: string;
  /** Shown = stored * factor + offset. */
  factor: number;
  offset?: number;
  /** For a scale of steps: the stored value at which each step from 1 up begins. It replaces `factor`. */
  steps?: number[];
  /** Decimal places on the panel, given the size of the number shown. None by default. */
  decimals?: (size: number) => number;
}

/** In m/s. The last is no force of its own: it says how wide force 12 is drawn. */
const BEAUFORT = [0.3, 1.6, 3.4, 5.5, 8, 10.8, 13.9, 17.2, 20.8, 24.5, 28.5, 32.7, 37];
/** Weather is stored in 32 bits, in which 20.8 is a little less than that. */
const STORAGE_ERROR = 1e-5;

export const UNITS = {
  temperature: {
    C: { symbol: '°C', factor: 1 },
    F: { symbol: '°F', factor: 1.8, offset: 32 },
  },
  precipitation: {
    mm: { symbol: 'mm/h', factor: 1, decimals: (size) => (size < 9.95 ? 1 : 0) },
    in: { symbol: 'in/h', factor: 1 / 25.4, decimals: (size) => (size < 0.995 ? 2 : 1) },
  },
  wind: {
    'km/h': { symbol: 'km/h', factor: 3.6 },
    mph: { symbol: 'mph', factor: 3600 / 1609.344 },
    'm/s': { symbol: 'm/s', factor: 1 },
    knots: { symbol: 'kn', factor: 3600 / 1852 },
    beaufort: { symbol: 'Bft', factor: 1, steps: BEAUFORT.map((speed) => speed - STORAGE_ERROR) },
  },
  pressure: {
    hPa: { symbol: 'hPa', factor: 1 },
    inHg: { symbol: 'inHg', factor: 1 / 33.8639, decimals: () => 2 },
    mmHg: { symbol: 'mmHg', factor: 1 / 1.333224 },
  },
} satisfies Record<string, Record<string, Unit>>;

/** No forecast knows a large total to a tenth of an inch. */
const roughInches = (size: number) => (size < 2.95 ? 1 : 0);

/** The depth of snow, which is stored in cm, in the unit that goes with that of precipitation. */
export const SNOW_DEPTH = {
  mm: { symbol: 'cm', factor: 1 },
  in: { symbol: 'in', factor: 1 / 2.54, decimals: roughInches },
} satisfies Record<keyof typeof UNITS.precipitation, Unit>;

/** A total of rain, which is stored in mm. */
export const RAIN_TOTAL = {
  mm: { symbol: 'mm', factor: 1 },
  in: { symbol: 'in', factor: 1 / 25.4, decimals: (size) => (size < 0.095 ? 2 : roughInches(size)) },
} satisfies Record<keyof typeof UNITS.precipitation, Unit>;

export const PERCENT: Unit = { symbol: '%', factor: 1 };

export type Units = { [Quantity in keyof typeof UNITS]: keyof (typeof UNITS)[Quantity] };

export const UNIT_SYSTEMS = {
  metric: { temperature: 'C', precipitation: 'mm', wind: 'km/h', pressure: 'hPa' },
  imperial: { temperature: 'F', precipitation: 'in', wind: 'mph', pressure: 'inHg' },
  uk: { temperature: 'C', precipitation: 'mm', wind: 'mph', pressure: 'hPa' },
} satisfies Record<string, Units>;

/** The ends of a step, as stored and as shown. A step is shown from half below its number, so that rounding names it. */
function stepEnds(steps: number[], step: number) {
  return { from: steps[step - 1] ?? 0, to: steps[step]!, least: Math.max(step - 0.5, 0), most: step + 0.5 };
}

export function toUnit(stored: number, { factor, offset = 0, steps }: Unit): number {
  if (!steps) return stored * factor + offset;
  const highest = steps.length - 1;
  const { from, to, least, most } = stepEnds(steps, Math.min(steps.filter((start) => start <= stored).length, highest));
  return Math.min(lerp(least, most, (stored - from) / (to - from)), highest);
}

export function fromUnit(shown: number, { factor, offset = 0, steps }: Unit): number {
  if (!steps) return (shown - offset) / factor;
  const { from, to, least, most } = stepEnds(steps, clamp(Math.round(shown), 0, steps.length - 1));
  return lerp(from, to, (shown - least) / (most - least));
}

/** A stored value as the panel writes it, without the symbol. Never "-0"; "--" when unknown. */
export function formatNumber(stored: number, unit: Unit): string {
  if (!Number.isFinite(stored)) return '--';
  const shown = toUnit(stored, unit);
  const text = shown.toFixed(unit.decimals?.(Math.abs(shown)) ?? 0);
  return Number(text) === 0 ? '0' : text;
}
