import { HOUR, MINUTE } from '../../../base/clock.ts';
import { estimateMotion, type Motion, type RainPicture, shrink } from '../../maths/motion.ts';
import { OLDEST_PRESENT, type RainStep } from '../../model/forecast.ts';
import { dbzOf, NO_RADAR, type RadarFrame } from './reflectivity.ts';
import { spread, wetAround } from './spread.ts';
import { type RadarMap, stepOf } from './steps.ts';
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
    steps.push({ ...stepOf(map, latest.time + lead, spread(map, rain, blurKm), hidden), wetAround: around });
  }
  return steps;
}
