import { HOUR, MINUTE } from '../../../base/clock.ts';
import { countLit, type Region } from '../../../region/region.ts';
import { estimateMotion, type Motion, type RainPicture, shrink, smooth } from '../../maths/motion.ts';
import { OLDEST_PRESENT, type Rain, type RainStep } from '../../model/forecast.ts';
import { dbzOf, NO_RADAR } from './reflectivity.ts';
import { averageOverLeds, type Mosaic, SAMPLES } from './tiles.ts';

/** What a nowcast is made from. */
export interface RecentRain {
  /** The last few frames, oldest first, as `coarsePicture` gives them. */
  pictures: RainPicture[];
  /** The last of them in full: a level for each pixel of the mosaic. */
  levels: Uint8Array;
}

export type Panel = Pick<Region, 'width' | 'height' | 'lit'>;

export const FRAME_GAP = 10 * MINUTE;
/** Past this lead the model is as good, and takes over by degrees until the longest. */
export const NOWCAST_ALONE = HOUR;
export const LONGEST_LEAD = 2 * HOUR;
/** More frames steady the motion, but older ones tell of an older wind. */
export const FRAMES_FOR_MOTION = 3;
/** About how far rain moves from one frame to the next. */
const KM_PER_FRAME = 10;
/** Each step costs time and memory for every LED, so a large panel gets fewer. */
const mostStepsPerFrame = ({ width, height }: Panel) => (width * height > 128 * 64 ? 2 : 4);

/** Rain smaller than this does not last from one frame to the next, so it cannot be followed. */
const CELL_KM = 4;
const MOST_CELLS = 160 * 160;
/** Weaker echoes are often insects or the ground, which do not move with the rain. */
const FAINTEST_DBZ = 10;
/** The standard deviation of the blur. The speed of rain is known to about this, so its place is in doubt by as much. */
const BLUR_KM_PER_HOUR = 10;

const DECIBELS = Float32Array.from({ length: NO_RADAR + 1 }, (_, level) =>
  level === NO_RADAR ? Number.NaN : Math.max(dbzOf(level) - FAINTEST_DBZ, 0),
);

/** The values of the `count` LEDs whose entry in `lit` is `wanted`, to two decimals as all of a forecast is. */
function valuesWhere(lit: Uint8Array, wanted: number, count: number, values: Float32Array): Float32Array {
  const picked = new Float32Array(count);
  for (let led = 0, n = 0; led < lit.length; led++) {
    if (lit[led] === wanted) picked[n++] = Math.floor(values[led]! * 100 + 0.5) / 100;
  }
  return picked;
}

/** The rain on every LED, laid out as a forecast holds it. */
export function stepOf({ lit }: Panel, time: number, { precipitation, snow }: Rain, outside = false): RainStep {
  const litCount = countLit({ lit });
  const part = (wanted: number, count: number) => ({
    precipitation: valuesWhere(lit, wanted, count, precipitation),
    snow: valuesWhere(lit, wanted, count, snow),
  });
  return { time, ...part(1, litCount), ...(outside && { outside: part(0, lit.length - litCount) }) };
}

/** How many pixels of the mosaic lie along the side of a cell in which motion is sought. */
const pixelsPerCell = ({ width, height, pixelKm }: Mosaic) =>
  Math.max(Math.round(CELL_KM / pixelKm), Math.ceil(Math.sqrt((width * height) / MOST_CELLS)));

/** A frame in cells, which is all that its motion needs, and far less to keep than its levels. */
export function coarsePicture(mosaic: Mosaic, time: number, levels: Uint8Array): RainPicture {
  const row = new Float32Array(mosaic.width);
  const decibelsAt = (y: number) => {
    for (let x = 0; x < row.length; x++) row[x] = DECIBELS[levels[y * row.length + x]!]!;
    return row;
  };
  return { ...shrink(mosaic, pixelsPerCell(mosaic), decibelsAt), time };
}

/** Moves each of `places` to where its rain was `frames` earlier. The motion is smooth, so the nearest cell's will do. */
function traceBack(places: Float32Array, { width, height, right, down }: Motion, factor: number, frames: number): void {
  const perPixel = 1 / factor;
  const reach = factor * frames;
  for (let at = 0; at < places.length; at += 2) {
    const x = Math.min(Math.max((places[at]! * perPixel) | 0, 0), width - 1);
    const y = Math.min(Math.max((places[at + 1]! * perPixel) | 0, 0), height - 1);
    places[at]! -= right[y * width + x]! * reach;
    places[at + 1]! -= down[y * width + x]! * reach;
  }
}

/** What is blurred in place of rain: 1 where it is known, the root of its rate, and the snow's part of that root. */
type Roots = Record<'weights' | 'roots' | 'frozen', Float32Array>;

/**
 * Blurs the known rates in place. It is their square roots that are averaged: a mean of the rates themselves would
 * spread one cloudburst into steady rain all around.
 */
function blurRain(panel: Panel, { precipitation, snow }: Rain, across: number, down: number, scratch: Roots): void {
  const { weights, roots, frozen } = scratch;
  let hasSnow = false;
  for (let led = 0; led < snow.length; led++) {
    const rate = precipitation[led]!;
    const root = rate > 0 ? Math.sqrt(rate) : 0;
    const isSnow = snow[led]! > 0;
    weights[led] = rate >= 0 ? 1 : 0;
    roots[led] = root;
    frozen[led] = isSnow ? snow[led]! / root : 0;
    hasSnow ||= isSnow;
  }
  smooth(panel, weights, across, down);
  smooth(panel, roots, across, down);
  if (hasSnow) smooth(panel, frozen, across, down);
  for (let led = 0; led < snow.length; led++) {
    if (Number.isNaN(precipitation[led])) continue;
    const perWeight = 1 / weights[led]!;
    const root = roots[led]! * perWeight;
    precipitation[led] = root * root;
    snow[led] = root * frozen[led]! * perWeight;
  }
}

/**
 * The rain on each LED in the two hours after the last of `pictures`, carried along the motion that they show.
 * It is unknown on an LED that no radar reaches, and where it would have to come from such a place.
 */
export function nowcast(panel: Panel, mosaic: Mosaic, { pictures, levels }: RecentRain, outside = false): RainStep[] {
  const { ledKm } = mosaic;
  const latest = pictures.at(-1)!;
  const factor = pixelsPerCell(mosaic);
  const motion = estimateMotion(pictures.map((picture) => ({ ...picture, time: picture.time / FRAME_GAP })));
  const seen = averageOverLeds(mosaic, levels);
  // A place of NaN is off the mosaic at every step.
  const places = mosaic.centres.slice();
  for (let led = 0; led < seen.snow.length; led++) {
    if (Number.isNaN(seen.snow[led])) places[2 * led] = Number.NaN;
  }
  const ledSide = Math.max(ledKm.across, ledKm.down);
  // The present falls between steps, so there they are close enough that rain moves about an LED from one to the next.
  const presentGap = FRAME_GAP / Math.min(Math.ceil(KM_PER_FRAME / ledSide), mostStepsPerFrame(panel));
  const plane = () => new Float32Array(seen.snow.length);
  const scratch = { weights: plane(), roots: plane(), frozen: plane() };
  const steps: RainStep[] = [];
  for (let lead = 0; lead < LONGEST_LEAD; ) {
    const gap = lead < OLDEST_PRESENT ? presentGap : FRAME_GAP;
    lead += gap;
    traceBack(places, motion, factor, gap / FRAME_GAP);
    const blurKm = (BLUR_KM_PER_HOUR * lead) / HOUR;
    // The blur averages over neighbours too, so samples need be no closer than half of its width.
    const samples = Math.min(Math.ceil((2 * ledSide) / blurKm), SAMPLES);
    const rain = averageOverLeds(mosaic, levels, places, samples);
    if (seen.snow.length > 1) blurRain(panel, rain, blurKm / ledKm.across, blurKm / ledKm.down, scratch);
    steps.push(stepOf(panel, latest.time + lead, rain, outside));
  }
  return steps;
}
