import { clamp } from '../../base/numbers.ts';
import { FOG, PRECIPITATION_KINDS } from './precipitation.ts';

/** All that weathergrid knows of one quantity. The cache, the site data, the values and the estimator follow from it. */
export interface QuantityFacts {
  /** What messages call it. */
  title: string;
  unit: string;
  /** What nature allows. Anything else is read as unknown. */
  range: [least: number, most: number];
  /** How far an honest model may overshoot each end of the range. Such values are brought back to that end. */
  slack?: [below: number, above: number];
  /** An `instant` is interpolated between steps. A `period` value holds for the whole step before its timestamp. */
  timing: 'instant' | 'period';
  /** The pattern that the estimator expects before it has seen a sample; see estimate/priors.ts. */
  pattern: 'ground' | 'flow' | 'smooth' | 'sky';
  /** The usual change with each km of height, and its standard deviation; absent where terrain sets no trend. */
  lapse?: { usual: number; spread: number };
  /** An earlier quantity that varies so alike that one set of weights serves both. */
  sharesWeightsWith?: string;
  /** Not in the first release, so programs may leave it out, and site data keeps it where old readers do not look. */
  optional?: true;
  /** It makes each point cost more, so it is fetched only for a layer that shows it. */
  onRequest?: true;
  /** A provider may give it at only a tenth of the points. */
  sparse?: true;
  /** Its values name things, so that one is picked where other quantities are averaged. */
  isCategory?: true;
}

const TABLE = {
  temperature: {
    title: 'temperature',
    unit: '°C',
    range: [-95, 60],
    timing: 'instant',
    pattern: 'ground',
    lapse: { usual: -6.5, spread: 4 },
  },
  precipitation: {
    title: 'precipitation',
    unit: 'mm/h',
    range: [0, 400],
    slack: [0.5, 0.5],
    timing: 'period',
    pattern: 'sky',
  },
  /** The part of `precipitation` that falls as snow, as water. */
  snow: {
    title: 'snow',
    unit: 'mm/h',
    range: [0, 400],
    slack: [0.5, 0.5],
    timing: 'period',
    pattern: 'sky',
    sharesWeightsWith: 'precipitation',
  },
  windSpeed: {
    title: 'wind speed',
    unit: 'm/s',
    range: [0, 120],
    slack: [0.5, 0.5],
    timing: 'instant',
    pattern: 'ground',
    lapse: { usual: 0, spread: 4 },
  },
  /** Where the wind comes from. */
  windDirection: {
    title: 'wind direction',
    unit: '°',
    range: [0, 360],
    slack: [1, 1],
    timing: 'instant',
    pattern: 'flow',
  },
  cloudCover: { title: 'cloud cover', unit: '%', range: [0, 100], slack: [5, 5], timing: 'instant', pattern: 'sky' },
  humidity: {
    title: 'humidity',
    unit: '%',
    range: [0, 100],
    // The UK model's fog is supersaturated. A damaged value or a wrong unit lies much further out.
    slack: [10, 50],
    timing: 'instant',
    pattern: 'ground',
    lapse: { usual: 0, spread: 25 },
  },
  pressure: { title: 'pressure', unit: 'hPa', range: [850, 1100], timing: 'instant', pattern: 'smooth' },
  /** The strongest gust of the step. */
  windGust: {
    title: 'gusts',
    unit: 'm/s',
    range: [0, 150],
    slack: [0.5, 0.5],
    timing: 'period',
    pattern: 'ground',
    sharesWeightsWith: 'windSpeed',
    optional: true,
  },
  /** 1 in a thunderstorm and 0 outside one. Between samples, or over several model cells, it is a share. */
  thunder: { title: 'thunder', unit: '', range: [0, 1], timing: 'period', pattern: 'sky', optional: true },
  /** What falls at the nearest point or cell, by `numberOfKind`, or else `FOG`. `readKind` checks it at each pixel. */
  reportedKind: {
    title: 'kind of precipitation',
    unit: '',
    range: [FOG, PRECIPITATION_KINDS.length],
    timing: 'period',
    pattern: 'sky',
    optional: true,
    isCategory: true,
  },
  uvIndex: {
    title: 'UV index',
    unit: '',
    range: [0, 25],
    slack: [0.5, 0.5],
    timing: 'instant',
    pattern: 'sky',
    optional: true,
    onRequest: true,
    sparse: true,
  },
  /** On the forecast's `airIndex`. It has a source of its own, so no provider or grid is asked for it. */
  airQuality: {
    title: 'air quality',
    unit: '',
    // Thick smoke goes far past the top of either index.
    range: [0, 5000],
    timing: 'instant',
    pattern: 'sky',
    optional: true,
    onRequest: true,
  },
} satisfies Record<string, QuantityFacts>;

export type Quantity = keyof typeof TABLE;
export const QUANTITY_FACTS: Record<Quantity, QuantityFacts> = TABLE;
export const QUANTITIES = Object.keys(TABLE) as Quantity[];
export const LAPSE_PER_METRE = TABLE.temperature.lapse.usual / 1000;

type Optional = { [Name in Quantity]: (typeof TABLE)[Name] extends { optional: true } ? Name : never }[Quantity];

/** A value under each name, of which the optional quantities may be left out. */
export type ByQuantity<Name extends string, Value> = Record<Exclude<Name, Optional>, Value> &
  Partial<Record<Extract<Name, Optional>, Value>>;

/**
 * What a forecast holds. Wind direction becomes the east and north parts of a vector that points where the air goes,
 * so that it blends through space and time. Only `windSpeed` gives its strength.
 */
export type Field = Exclude<Quantity, 'windDirection'> | 'windEast' | 'windNorth';

export const fieldsOf = (quantity: Quantity): Field[] =>
  quantity === 'windDirection' ? ['windEast', 'windNorth'] : [quantity];

export const quantityOf = (field: Field): Quantity =>
  field === 'windEast' || field === 'windNorth' ? 'windDirection' : field;

export const FIELDS = QUANTITIES.flatMap(fieldsOf);

export const factsOf = (field: Field): QuantityFacts => QUANTITY_FACTS[quantityOf(field)];

/** Brings values that stray a little back into range, and makes impossible ones unknown. Gives the number of those. */
export function keepInRange(
  values: Float32Array,
  { range, slack = [0, 0] }: Pick<QuantityFacts, 'range' | 'slack'>,
): number {
  const least = range[0];
  const most = range[1];
  let impossible = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if (!(value < least || value > most)) continue;
    const isImpossible = value < least - slack[0] || value > most + slack[1];
    if (isImpossible) impossible++;
    values[i] = isImpossible ? Number.NaN : clamp(value, least, most);
  }
  return impossible;
}

/** Those of `shown` that are fetched only because a layer shows them. */
export function requestedOf(shown: readonly Quantity[]): Quantity[] {
  return shown.filter((quantity) => QUANTITY_FACTS[quantity].onRequest);
}

/** The quantities to fetch for a map whose layers show `shown`. */
export function quantitiesFor(shown: readonly Quantity[]): Quantity[] {
  return QUANTITIES.filter((quantity) => !QUANTITY_FACTS[quantity].onRequest || shown.includes(quantity));
}

/** Such as "temperature, snow or pressure". */
export function listQuantities(quantities: readonly Quantity[]): string {
  const titles = quantities.map((quantity) => QUANTITY_FACTS[quantity].title);
  return [titles.slice(0, -1).join(', '), titles.at(-1)].filter(Boolean).join(' or ');
}
