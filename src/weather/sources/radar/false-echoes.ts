// A wind farm or a hill gives a small echo that stands still while rain moves past it.
import { HOUR, MINUTE } from '../../../base/clock.ts';
import { FAINTEST_DBZ, FRAME_GAP, motionOf, pixelsPerCell } from './nowcast.ts';
import { dbzOf, NO_RADAR, type RadarFrame } from './reflectivity.ts';
import type { Mosaic } from './tiles.ts';

/** Some 22 km across. Rain that a mountain holds in place is larger. */
const LARGEST_KM2 = 400;
/** Two hours of frames, of which LibreWXR lists one fewer. */
const LEAST_SPAN = 110 * MINUTE;
const LEAST_FRAMES = 5;
/** A false echo flickers, so it may be missing from one frame in this many. */
const FRAMES_PER_MISS = 8;
/** Its outline flickers too, by about this much. */
const FRINGE_KM = 1.5;
/** An echo stands alone when most of its rim is this much weaker. A part of wider rain does not. */
const ALONE = { decibels: 10, shareOfRim: 0.7, shareOfFrames: 1 / 3 };
/** In calm air a real storm can stand still, and flood the place. So other rain must have come this near, this fast. */
const PASSING = { km: 150, kmPerHour: 10 };
/** What is this much stronger than the echo usually is, is a real shower above it. */
const STRONGER_DECIBELS = 6;

export interface StillEcho {
  /** Pixels of the mosaic: the echo with its fringe, and the line around that. */
  pixels: number[];
  rim: number[];
  /** The usual strength of its strongest pixel. */
  dbz: number;
}

const strengthOf = (level: number) => (level === NO_RADAR ? dbzOf(0) : dbzOf(level));
const ECHOES = new Uint8Array(NO_RADAR + 1).map((_, level) => Number(strengthOf(level) >= FAINTEST_DBZ));
const isEcho = (level: number) => ECHOES[level] === 1;
const middleOf = (values: number[], rankOf = (value: number) => value) =>
  values.sort((a, b) => rankOf(a) - rankOf(b))[(values.length - 1) >> 1];

/** Calls `visit` for the pixels around one. */
function around({ width, height }: Mosaic, pixel: number, visit: (neighbour: number) => void): void {
  const column = pixel % width;
  const row = (pixel - column) / width;
  for (let y = Math.max(row - 1, 0); y <= Math.min(row + 1, height - 1); y++) {
    for (let x = Math.max(column - 1, 0); x <= Math.min(column + 1, width - 1); x++) visit(y * width + x);
  }
}

/** The small patches of pixels that have an echo in nearly all the frames. */
function lastingPatches(mosaic: Mosaic, frames: RadarFrame[]): number[][] {
  const mostMisses = Math.floor(frames.length / FRAMES_PER_MISS);
  const lasts = new Uint8Array(mosaic.width * mosaic.height);
  for (let pixel = 0; pixel < lasts.length; pixel++) {
    let misses = 0;
    for (let i = 0; i < frames.length && misses <= mostMisses; i++) if (!isEcho(frames[i]!.levels[pixel]!)) misses++;
    if (misses <= mostMisses) lasts[pixel] = 1;
  }
  const patches: number[][] = [];
  for (let seed = lasts.indexOf(1); seed >= 0; seed = lasts.indexOf(1, seed + 1)) {
    const patch: number[] = [];
    const take = (pixel: number) => {
      if (lasts[pixel]) patch.push(pixel);
      lasts[pixel] = 0;
    };
    take(seed);
    for (let i = 0; i < patch.length; i++) around(mosaic, patch[i]!, take);
    if (patch.length * mosaic.pixelKm ** 2 <= LARGEST_KM2) patches.push(patch);
  }
  return patches;
}

/** The line of pixels around `inner`. */
function rimOf(mosaic: Mosaic, inner: number[]): number[] {
  const reached = new Set(inner);
  for (const pixel of inner) around(mosaic, pixel, (neighbour) => reached.add(neighbour));
  return [...reached].slice(inner.length);
}

/** The small echoes that are in the same place in all of `frames`, with clear air around them in many. */
export function stillEchoes(mosaic: Mosaic, frames: RadarFrame[]): StillEcho[] {
  return lastingPatches(mosaic, frames).flatMap((patch) => {
    let pixels = patch;
    for (let km = 0; km < FRINGE_KM; km += mosaic.pixelKm) pixels = pixels.concat(rimOf(mosaic, pixels));
    const rim = rimOf(mosaic, pixels);
    const peaks = frames.map(({ levels }) => Math.max(...patch.map((pixel) => strengthOf(levels[pixel]!))));
    const dbz = middleOf(peaks)!;
    const typical = middleOf(frames.map(({ levels }) => middleOf(patch.map((pixel) => strengthOf(levels[pixel]!)))!))!;
    const isWeak = (level: number) => strengthOf(level) <= typical - ALONE.decibels;
    const alone = frames.filter(
      ({ levels }) => rim.filter((pixel) => isWeak(levels[pixel]!)).length > ALONE.shareOfRim * rim.length,
    );
    return alone.length >= ALONE.shareOfFrames * frames.length ? [{ pixels, rim, dbz }] : [];
  });
}

/** A frame with each echo replaced by what lies around it, so that rain can still pass over. */
export function withoutEchoes(frame: RadarFrame, echoes: StillEcho[]): RadarFrame {
  if (echoes.length === 0) return frame;
  const levels = frame.levels.slice();
  for (const { pixels, rim, dbz } of echoes) {
    const surrounding = rim.map((pixel) => frame.levels[pixel]!).filter((level) => level !== NO_RADAR);
    const filling = middleOf(surrounding, dbzOf) ?? 0;
    for (const pixel of pixels) {
      if (isEcho(levels[pixel]!) && dbzOf(levels[pixel]!) < dbz + STRONGER_DECIBELS) levels[pixel] = filling;
    }
  }
  return { time: frame.time, levels };
}

/** How many of every fourth pixel each way have an echo, up to `reach` pixels from `centre`. */
function rainAround({ width, height }: Mosaic, levels: Uint8Array, centre = 0, reach = Infinity): number {
  const column = centre % width;
  const row = (centre - column) / width;
  let count = 0;
  for (let y = Math.max(row - reach, 0); y < Math.min(row + reach, height); y += 4) {
    for (let x = Math.max(column - reach, 0); x < Math.min(column + reach, width); x += 4) {
      if (isEcho(levels[y * width + x]!)) count++;
    }
  }
  return count;
}

/** Those of `echoes` that other rain has moved past. */
function passedByRain(mosaic: Mosaic, frames: RadarFrame[], echoes: StillEcho[]): StillEcho[] {
  const rest = frames.map((frame) => withoutEchoes(frame, echoes));
  // The rain may have left by now, so its motion is taken from when there was most of it.
  const amounts = rest.map(({ time, levels }, i) =>
    i > 0 && time - rest[i - 1]!.time <= 2 * FRAME_GAP ? rainAround(mosaic, levels) : 0,
  );
  const wettest = amounts.lastIndexOf(Math.max(...amounts));
  const { width, right, down } = motionOf(mosaic, rest.slice(wettest - 1, wettest + 1));
  const cellSide = pixelsPerCell(mosaic);
  const reach = Math.ceil(PASSING.km / mosaic.pixelKm);
  return echoes.filter(({ pixels }) => {
    const pixel = pixels[0]!;
    const cell = Math.floor(pixel / mosaic.width / cellSide) * width + Math.floor((pixel % mosaic.width) / cellSide);
    const kmPerFrame = Math.hypot(right[cell]!, down[cell]!) * cellSide * mosaic.pixelKm;
    const isFast = (kmPerFrame * HOUR) / FRAME_GAP >= PASSING.kmPerHour;
    return isFast && rest.some(({ levels }) => rainAround(mosaic, levels, pixel, reach) > 0);
  });
}

/** Tells whether an echo lies where one of `echoes` does. */
export function isAmong(echoes: StillEcho[]): (echo: StillEcho) => boolean {
  const taken = new Set(echoes.flatMap(({ pixels }) => pixels));
  return ({ pixels }) => pixels.some((pixel) => taken.has(pixel));
}

/**
 * The false echoes in `frames`, which are in order of time. One that was found `before` stays false for as long as it
 * stands, since it would otherwise come back on every dry day.
 */
export function falseEchoes(mosaic: Mosaic, frames: RadarFrame[], before: StillEcho[] = []): StillEcho[] {
  if (frames.length < LEAST_FRAMES || frames.at(-1)!.time - frames[0]!.time < LEAST_SPAN) return [];
  const still = stillEchoes(mosaic, frames);
  const isKnown = isAmong(before);
  if (still.every(isKnown)) return still;
  const passed = passedByRain(mosaic, frames, still);
  return still.filter((echo) => isKnown(echo) || passed.includes(echo));
}
