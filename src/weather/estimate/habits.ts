import type { Field } from '../forecast.ts';
import type { Block } from './blocks.ts';
import type { Shape } from './covariance.ts';
import type { Sites } from './sites.ts';

/** What is expected of a quantity before any sample is seen. The samples then correct it. */
export interface Habit {
  /** Fields that share one set of weights. The first one decides them. */
  fields: Field[];
  shape: Shape;
  /** The usual change with each km of height, and its standard deviation; absent where terrain sets no trend. */
  lapse?: { usual: number; spread: number };
}

/** A habit, and the samples that correct it. */
export interface Lesson {
  habit: Habit;
  sites: Sites;
  blocks: Block[];
}

const ADRIFT = { stretch: 0, skew: 0, drift1: -1.5, drift2: -1.5, drift3: -1.5 };
const NEAR_GROUND: Shape = { ...ADRIFT, smoothness: 0.5, height: -0.6, coast: 0.1, localLapse: -1.8 };
const ALOFT: Shape = { ...ADRIFT, smoothness: 0.2, height: -1.8, coast: -3, localLapse: -5 };

/** Temperature comes before snow, which follows it. */
export const HABITS: Habit[] = [
  { fields: ['temperature'], shape: NEAR_GROUND, lapse: { usual: -6.5, spread: 4 } },
  { fields: ['humidity'], shape: NEAR_GROUND, lapse: { usual: 0, spread: 25 } },
  { fields: ['windSpeed'], shape: NEAR_GROUND, lapse: { usual: 0, spread: 4 } },
  { fields: ['windEast', 'windNorth'], shape: { ...NEAR_GROUND, height: -1.2, localLapse: -3 } },
  { fields: ['pressure'], shape: { ...NEAR_GROUND, smoothness: 1, height: -1.2, coast: -3 } },
  { fields: ['cloudCover'], shape: ALOFT },
  { fields: ['precipitation', 'snow'], shape: ALOFT },
];

export interface Scale {
  least: number;
  most: number;
  /** Values are stored as whole multiples of one over this, which the exported site packs tightly. */
  parts: number;
}

const FREE = { least: Number.NEGATIVE_INFINITY, most: Number.POSITIVE_INFINITY };
const SHARE: Scale = { least: 0, most: 100, parts: 100 };
const AMOUNT: Scale = { ...FREE, least: 0, parts: 100 };
/** For the parts of a vector, and for the departures that stand in for snow. */
export const SIGNED: Scale = { ...FREE, parts: 10_000 };

export const SCALES: Record<Field, Scale> = {
  temperature: { ...FREE, parts: 100 },
  precipitation: AMOUNT,
  snow: AMOUNT,
  windSpeed: AMOUNT,
  windEast: SIGNED,
  windNorth: SIGNED,
  cloudCover: SHARE,
  humidity: SHARE,
  pressure: AMOUNT,
};
