/** A unit that values are shown in. Weather is stored in °C, mm/h, m/s, % and hPa, and converted only for display. */
export interface Unit {
  symbol: string;
  /** Shown = stored * factor + offset. */
  factor: number;
  offset?: number;
  /** Decimal places on the panel, given the size of the number shown. None by default. */
  decimals?: (size: number) => number;
}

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
  },
  pressure: {
    hPa: { symbol: 'hPa', factor: 1 },
    inHg: { symbol: 'inHg', factor: 1 / 33.8639, decimals: () => 2 },
    mmHg: { symbol: 'mmHg', factor: 1 / 1.333224 },
  },
} satisfies Record<string, Record<string, Unit>>;

export const PERCENT: Unit = { symbol: '%', factor: 1 };

export type Units = { [Quantity in keyof typeof UNITS]: keyof (typeof UNITS)[Quantity] };

export const UNIT_SYSTEMS = {
  metric: { temperature: 'C', precipitation: 'mm', wind: 'km/h', pressure: 'hPa' },
  imperial: { temperature: 'F', precipitation: 'in', wind: 'mph', pressure: 'inHg' },
  uk: { temperature: 'C', precipitation: 'mm', wind: 'mph', pressure: 'hPa' },
} satisfies Record<string, Units>;

export function toUnit(stored: number, { factor, offset = 0 }: Unit): number {
  return stored * factor + offset;
}

export function fromUnit(shown: number, { factor, offset = 0 }: Unit): number {
  return (shown - offset) / factor;
}

/** A stored value as the panel writes it, without the symbol. Never "-0"; "--" when unknown. */
export function formatNumber(stored: number, unit: Unit): string {
  if (!Number.isFinite(stored)) return '--';
  const shown = toUnit(stored, unit);
  const text = shown.toFixed(unit.decimals?.(Math.abs(shown)) ?? 0);
  return Number(text) === 0 ? '0' : text;
}
