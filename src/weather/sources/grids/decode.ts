// From the packed chunks of one file to values on the map's pixels, in our own quantities and units.

import { clamp } from '../../../base/numbers.ts';
import { RADIANS } from '../../../region/region.ts';
import { gridFault } from '../../fetch-error.ts';
import { type Field, keepInRange, LAPSE_PER_METRE } from '../../model/quantities.ts';
import { isPossibleHeight } from '../../model/samples.ts';
import { commonestKinds, kindsOfCells } from './kinds.ts';
import type { Model } from './models.ts';
import { decodeChunks, type PackedChunks } from './om-file.ts';
import type { Planes, Target } from './planes.ts';
import { type CellWeights, resample } from './resample.ts';
import { isWind, type Variable, WIND_DIRECTION } from './variables.ts';

/** A variable and the fields that it goes into, for the first `count` pixels. Wind has two, which make three fields. */
export interface Reading {
  fields: Field[];
  count: number;
  variable: Variable;
  packed: PackedChunks;
}

export interface Step {
  model: Model;
  weights: CellWeights;
  /** Since the step before. */
  hours: number;
  /** What to add to the temperature of each lit pixel. */
  warming: Float32Array | undefined;
}

/** A model may have a stray value. More than this share of them means that the file is not what it seems. */
const MOST_IMPOSSIBLE = 0.001;
/** Every WMO weather code from this one up is a thunderstorm. */
const FIRST_THUNDERSTORM = 95;
/** The terrain of a cell at sea. */
const SEA = -999;
/** Temperature follows the pixel's height fully up to this area in cells, and not at all from one cell. */
const SMALL_LED = 0.75;

const thunderIn = (code: number) => (Number.isNaN(code) ? code : Number(code >= FIRST_THUNDERSTORM));

function cellsOf({ variable, packed }: Reading, { model, hours }: Step): Float32Array {
  const cells = decodeChunks(packed);
  if (variable.isTotal) for (let i = 0; i < cells.length; i++) cells[i]! /= hours;
  if (keepInRange(cells, variable) <= MOST_IMPOSSIBLE * cells.length) return cells;
  throw gridFault(`${model.title} has impossible values of ${variable.name}.`);
}

/** Speed and direction become the parts towards east and north, in place. */
function toParts(speeds: Float32Array, directions: Float32Array): void {
  for (let i = 0; i < speeds.length; i++) {
    const speed = speeds[i]!;
    const angle = directions[i]! * RADIANS;
    speeds[i] = -speed * Math.sin(angle);
    directions[i] = -speed * Math.cos(angle);
  }
}

function turnToNorth(east: Float32Array, north: Float32Array, turns: Float32Array): void {
  for (let n = 0; n < east.length; n++) {
    const u = east[n]!;
    const v = north[n]!;
    east[n] = u * Math.cos(turns[n]!) + v * Math.sin(turns[n]!);
    north[n] = v * Math.cos(turns[n]!) - u * Math.sin(turns[n]!);
  }
}

function windOf(first: Reading, second: Reading, step: Step): Planes {
  const { count } = first;
  const { model, weights } = step;
  const east = cellsOf(first, step);
  const north = cellsOf(second, step);
  if (second.variable.name === WIND_DIRECTION.name) toParts(east, north);
  const windEast = resample(weights, east, count);
  const windNorth = resample(weights, north, count);
  if (model.windFollowsGrid) turnToNorth(windEast, windNorth, weights.turns);
  // The mean of the speeds, because opposite winds under one LED are not a calm.
  const speeds = east.map((u, i) => Math.sqrt(u * u + north[i]! * north[i]!));
  return { windEast, windNorth, windSpeed: resample(weights, speeds, count) };
}

export function decodeStep(readings: Reading[], step: Step): Planes {
  const [first, second] = readings.filter(({ fields }) => fields.some(isWind));
  const planes = first && second ? windOf(first, second, step) : {};
  const cells: Planes = {};
  for (const reading of readings.filter(({ fields }) => !fields.some(isWind))) {
    const values = cellsOf(reading, step);
    for (const field of reading.fields) {
      cells[field] = field === 'thunder' ? values.map(thunderIn) : values;
      if (field !== 'reportedKind') planes[field] = resample(step.weights, cells[field], reading.count);
    }
  }
  const ofKind = readings.find(({ fields }) => fields.includes('reportedKind'));
  if (ofKind) {
    const kinds = kindsOfCells(ofKind.variable.name, cells.reportedKind!, cells);
    planes.reportedKind = commonestKinds(step.weights, kinds, ofKind.count);
  }
  const { temperature } = planes;
  if (temperature && step.warming) for (let n = 0; n < temperature.length; n++) temperature[n]! += step.warming[n]!;
  return planes;
}

/** For each lit pixel, the height that its temperature is for, and how much warmer that is than the model's terrain. */
export function decodeTerrain(packed: PackedChunks, weights: CellWeights, { region, pixels, litCount }: Target) {
  const cells = decodeChunks(packed);
  for (let i = 0; i < cells.length; i++) {
    if (!isPossibleHeight(cells[i]!)) cells[i] = cells[i] === SEA ? 0 : Number.NaN;
  }
  const ground = resample(weights, cells, litCount);
  const warming = new Float32Array(litCount);
  for (let n = 0; n < litCount; n++) {
    // An LED over several cells shows their mean, for which the height at its centre means nothing.
    const share = clamp((1 - weights.areas[n]!) / (1 - SMALL_LED));
    const rise = share * (region.elevation[pixels[n]!]! - ground[n]!) || 0;
    ground[n]! += rise;
    warming[n] = rise * LAPSE_PER_METRE;
  }
  return { ground, warming };
}
