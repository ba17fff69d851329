import type { Region } from '../../region/region.ts';
import { estimateMotion, type Motion, rowsOf, shrink, valueBetween } from '../../weather/maths/motion.ts';
import { type Forecast, RAIN_FIELDS, type Rain, readField } from '../../weather/model/forecast.ts';
import type { Moment } from './moment.ts';

/** A forecast, and the pixel of the panel that each of its values belongs to. */
export interface RainArea {
  forecast: Forecast;
  pixels: Uint32Array;
}

/** Writes the rain on `pixels` at a moment into `into`. It may come from any of `areas`. */
export type RainMover = (areas: RainArea[], moment: Moment, pixels: Uint32Array, into: Rain) => void;

/** The motion is estimated on at most this many cells, which takes about a millisecond. */
const MOST_CELLS = 24 * 24;
/** More than the steps of a lap. The one that starts at the present is new every minute. */
const MOST_REMEMBERED = 100;
/** In mm/h. */
const FAINTEST_RATE = 0.15;

/** As a radar would see it, by Z = 200 R^1.6. */
const decibelsOf = (rate: number) => 16 * Math.log10(1 + rate / FAINTEST_RATE);

const within = (at: number, size: number) => (at < 0 ? 0 : at < size ? at : size - 1);

/**
 * Blends the early rain, moved on, with the late rain, moved back. Each pixel takes that of the nearest one along the
 * motion, since a blend of four would soften the picture between steps, and make it pulse.
 */
function blendMoved(early: Rain, late: Rain, motion: Motion, share: number, pixels: Uint32Array, into: Rain): void {
  const { width, height, right, down } = motion;
  const { precipitation: earlyRate, snow: earlySnow } = early;
  const { precipitation: lateRate, snow: lateSnow } = late;
  const { precipitation, snow } = into;
  const rest = 1 - share;
  for (let n = 0, row = 0; n < pixels.length; n++) {
    const pixel = pixels[n]!;
    while (pixel >= (row + 1) * width) row++;
    const x = pixel - row * width + 0.5;
    const y = row + 0.5;
    const dx = right[pixel]!;
    const dy = down[pixel]!;
    const upwind = within((y - dy * share) | 0, height) * width + within((x - dx * share) | 0, width);
    const downwind = within((y + dy * rest) | 0, height) * width + within((x + dx * rest) | 0, width);
    // What is unknown stays where it is.
    const from = earlyRate[upwind]! + earlyRate[pixel]! >= 0 ? upwind : pixel;
    const to = lateRate[downwind]! + lateRate[pixel]! >= 0 ? downwind : pixel;
    precipitation[n] = earlyRate[from]! * rest + lateRate[to]! * share;
    snow[n] = earlySnow[from]! * rest + lateSnow[to]! * share;
  }
}

/** Blends the rain of two times along its motion, so that a storm crosses the map rather than fading in and out. */
export function createRainMover(region: Pick<Region, 'width' | 'height'>): RainMover {
  const { width, height } = region;
  const plane = () => new Float32Array(width * height);
  const early = { precipitation: plane(), snow: plane() };
  const late = { precipitation: plane(), snow: plane() };
  const right = plane();
  const down = plane();
  const spare = plane();
  const factor = Math.ceil(Math.sqrt((width * height) / MOST_CELLS));
  /** Each lap of the loop passes the same times again. */
  const motions = new WeakMap<RainArea[], Map<string, Motion>>();
  let prepared: { areas: RainArea[]; from: number; to: number } | undefined;

  function readPanel(areas: RainArea[], time: number, into: Rain): void {
    for (const field of RAIN_FIELDS) {
      const panel = into[field].fill(Number.NaN);
      for (const { forecast, pixels } of areas) {
        const values = readField(forecast, field, time, spare.subarray(0, pixels.length));
        for (let n = 0; n < pixels.length; n++) panel[pixels[n]!] = values[n]!;
      }
    }
  }

  function estimate(): Motion {
    const pictures = [early, late].map(({ precipitation }, time) => {
      const cells = shrink(region, factor, rowsOf(region, precipitation));
      return { ...cells, values: cells.values.map(decibelsOf), time };
    });
    return estimateMotion(pictures);
  }

  function prepare(areas: RainArea[], { from, to }: Moment): void {
    readPanel(areas, from, early);
    readPanel(areas, to, late);
    const known = motions.get(areas) ?? new Map<string, Motion>();
    const motion = known.get(`${from} ${to}`) ?? estimate();
    if (known.size >= MOST_REMEMBERED) known.clear();
    motions.set(areas, known.set(`${from} ${to}`, motion));
    for (let pixel = 0; pixel < right.length; pixel++) {
      const x = ((pixel % width) + 0.5) / factor - 0.5;
      const y = (Math.floor(pixel / width) + 0.5) / factor - 0.5;
      right[pixel] = factor * valueBetween(motion, motion.right, x, y);
      down[pixel] = factor * valueBetween(motion, motion.down, x, y);
    }
    prepared = { areas, from, to };
  }

  return (areas, moment, pixels, into) => {
    const { from, to, share } = moment;
    if (prepared?.areas !== areas || prepared.from !== from || prepared.to !== to) prepare(areas, moment);
    blendMoved(early, late, { width, height, right, down }, share, pixels, into);
  };
}
