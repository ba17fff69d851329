import { HOUR, MINUTE } from '../../../base/clock.ts';
import { countLit } from '../../../region/region.ts';
import { estimateMotion, type Motion, type RainPicture, shrink, smooth } from '../../maths/motion.ts';
import { OLDEST_PRESENT, type Rain, type RainStep } from '../../model/forecast.ts';
import { matchRates } from './matching.ts';
import { dbzOf, NO_RADAR, type RadarFrame } from './reflectivity.ts';
import { type RadarMap, stepOf, TRACE } from './steps.ts';
import { averageOverLeds, type Mosaic, SAMPLES } from './tiles.ts';

export const FRAME_GAP = 10 * MINUTE;
/** Past this lead the model is as good, and takes over by degrees until the longest. */
export const NOWCAST_ALONE = HOUR;
export const LONGEST_LEAD = 2 * HOUR;
/** More frames steady the motion, but older ones tell of an older wind. */
export const FRAMES_FOR_MOTION = 3;
/** About how far rain moves from one frame to the next. */
const KM_PER_FRAME = 10;
/** Each step costs time and memory for every LED, so a large panel gets fewer. */
const mostStepsPerFrame = ({ width, height }: RadarMap['panel']) => (width * height > 128 * 64 ? 2 : 4);

/** Rain smaller than this does not last from one frame to the next, so it cannot be followed. */
const CELL_KM = 4;
const MOST_CELLS = 160 * 160;
/** Weaker echoes are often insects or the ground, which do not move with the rain. */
export const FAINTEST_DBZ = 10;
/** The standard deviation of the blur. The speed of rain is known to about this, so its place is in doubt by as much. */
const BLUR_KM_PER_HOUR = 10;
/** However soon it comes, a shower may grow or stray by this much. */
const NEAR_KM = 3;
/** Rain keeps its amount within about this distance. Fewer LEDs than this would hold too few showers to rank. */
const MATCHING = { km: 80, leastLeds: 8 };

const DECIBELS = Float32Array.from({ length: NO_RADAR + 1 }, (_, level) =>
  level === NO_RADAR ? Number.NaN : Math.max(dbzOf(level) - FAINTEST_DBZ, 0),
);

/** How many pixels of the mosaic lie along the side of a cell in which motion is sought. */
export const pixelsPerCell = ({ width, height, pixelKm }: Mosaic) =>
  Math.max(Math.round(CELL_KM / pixelKm), Math.ceil(Math.sqrt((width * height) / MOST_CELLS)));

/** A frame in cells, with its time counted in frames. */
function coarsePicture(mosaic: Mosaic, { time, levels }: RadarFrame): RainPicture {
  const row = new Float32Array(mosaic.width);
  const decibelsAt = (y: number) => {
    for (let x = 0; x < row.length; x++) row[x] = DECIBELS[levels[y * row.length + x]!]!;
    return row;
  };
  return { ...shrink(mosaic, pixelsPerCell(mosaic), decibelsAt), time: time / FRAME_GAP };
}

/** In cells a frame. */
export const motionOf = (mosaic: Mosaic, frames: RadarFrame[]) =>
  estimateMotion(frames.map((frame) => coarsePicture(mosaic, frame)));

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

/**
 * Known rates blurred by `km`. It is their square roots that are averaged: a mean of the rates themselves would
 * spread one cloudburst into steady rain all around.
 */
function blurred({ panel, mosaic: { ledKm } }: RadarMap, { precipitation, snow }: Rain, km: number) {
  const weights = new Float32Array(snow.length);
  const rates = new Float32Array(snow.length);
  const snowShares = new Float32Array(snow.length);
  let hasSnow = false;
  for (let led = 0; led < snow.length; led++) {
    const rate = precipitation[led]!;
    if (rate >= 0) weights[led] = 1;
    if (rate > 0) rates[led] = Math.sqrt(rate);
    if (snow[led]! > 0) snowShares[led] = snow[led]! / rates[led]!;
    hasSnow ||= snow[led]! > 0;
  }
  for (const plane of hasSnow ? [weights, rates, snowShares] : [weights, rates]) {
    smooth(panel, plane, km / ledKm.across, km / ledKm.down);
  }
  for (let led = 0; led < snow.length; led++) {
    const root = rates[led]! / weights[led]!;
    if (rates[led]! > 0) snowShares[led] = Math.min(snowShares[led]! / rates[led]!, 1);
    rates[led] = Number.isNaN(precipitation[led]) ? Number.NaN : root * root;
  }
  return { rates, snowShares };
}

/**
 * Makes the place of the rain uncertain by `km`, and keeps its amount. Small features fade first, and their rain goes
 * to the larger ones near them. The blur alone is right at the edges of wide rain, so no rate falls below it.
 */
function spread(map: RadarMap, rain: Rain, km: number): void {
  const { across, down } = map.mosaic.ledKm;
  const reach = Math.max(Math.round(MATCHING.km / Math.sqrt(across * down)), MATCHING.leastLeds);
  const { rates, snowShares } = blurred(map, rain, km);
  const matched = matchRates(map.panel, rates, rain.precipitation, reach);
  for (let led = 0; led < rates.length; led++) {
    rain.precipitation[led] = Math.max(matched[led]!, rates[led]!);
    rain.snow[led] = rain.precipitation[led]! * snowShares[led]!;
  }
}

/** For each lit LED, the percentage of its surroundings that is wet, where they reach about `km`. */
function wetAround({ panel, mosaic: { ledKm } }: RadarMap, rates: Float32Array, km: number): Uint8Array {
  const known = new Float32Array(rates.length);
  const wet = new Float32Array(rates.length);
  for (let led = 0; led < rates.length; led++) {
    if (rates[led]! >= 0) known[led] = 1;
    if (rates[led]! >= TRACE) wet[led] = 1;
  }
  for (const plane of [known, wet]) smooth(panel, plane, km / ledKm.across, km / ledKm.down);
  const percentages = new Uint8Array(countLit(panel));
  for (let led = 0, n = 0; led < rates.length; led++) {
    if (panel.lit[led]) percentages[n++] = rates[led]! >= 0 ? (100 * wet[led]!) / known[led]! + 0.5 : 0;
  }
  return percentages;
}

/**
 * The rain on each LED in the two hours after the last of `frames`, carried along the motion that they show.
 * It is unknown on an LED that no radar reaches, and where it would have to come from such a place.
 */
export function nowcast(map: RadarMap, frames: RadarFrame[], hidden?: number[]): RainStep[] {
  const { panel, mosaic } = map;
  const latest = frames.at(-1)!;
  const recent = frames.filter(({ time }) => latest.time - time <= OLDEST_PRESENT).slice(-FRAMES_FOR_MOTION);
  const motion = motionOf(mosaic, recent);
  const seen = averageOverLeds(mosaic, latest.levels).precipitation;
  // A place of NaN is off the mosaic at every step.
  const places = mosaic.centres.slice();
  for (let led = 0; led < seen.length; led++) {
    if (Number.isNaN(seen[led])) places[2 * led] = Number.NaN;
  }
  const ledSide = Math.max(mosaic.ledKm.across, mosaic.ledKm.down);
  // The present falls between steps, so there they are close enough that rain moves about an LED from one to the next.
  const presentGap = FRAME_GAP / Math.min(Math.ceil(KM_PER_FRAME / ledSide), mostStepsPerFrame(panel));
  const steps: RainStep[] = [];
  for (let lead = 0; lead < LONGEST_LEAD; ) {
    const gap = lead < OLDEST_PRESENT ? presentGap : FRAME_GAP;
    lead += gap;
    traceBack(places, motion, pixelsPerCell(mosaic), gap / FRAME_GAP);
    // Once it fades into the model, a rough mean will do.
    const rain = averageOverLeds(mosaic, latest.levels, places, lead > NOWCAST_ALONE ? SAMPLES / 2 : SAMPLES);
    const blurKm = (BLUR_KM_PER_HOUR * lead) / HOUR;
    const around = wetAround(map, rain.precipitation, NEAR_KM + blurKm);
    if (seen.length > 1) spread(map, rain, blurKm);
    steps.push({ ...stepOf(map, latest.time + lead, rain, hidden), wetAround: around });
  }
  return steps;
}
