// From the frames in hand to the rain on each LED, seen and predicted. Both exports are jobs.
import { constants, inflateSync } from 'node:zlib';
import type { RainStep } from '../../model/forecast.ts';
import { falseEchoes, isAmong, type StillEcho, stillEchoes, withoutEchoes } from './false-echoes.ts';
import { FRAMES_FOR_MOTION, nowcast } from './nowcast.ts';
import type { PackedFrame } from './read-tiles.ts';
import { RATES, type RadarFrame } from './reflectivity.ts';
import { type RadarMap, stepOf, TRACE } from './steps.ts';
import { averageOverLeds, type Mosaic } from './tiles.ts';

/** With room for all of a frame, zlib need not join it from pieces. */
const unpack = ({ width, height }: Mosaic, frames: PackedFrame[]) =>
  frames.map(({ time, packed }) => {
    const bytes = inflateSync(packed, { chunkSize: width * height + constants.Z_MIN_CHUNK });
    return { time, levels: new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length) };
  });

/** Whether older frames could show an echo in these to be false, and it is large enough to wet an LED. */
export function hasStillEchoes(mosaic: Mosaic, packed: PackedFrame[]): boolean {
  const frames = unpack(mosaic, packed);
  const { levels } = frames.at(-1)!;
  const pixelsPerLed = (mosaic.ledKm.across * mosaic.ledKm.down) / mosaic.pixelKm ** 2;
  return stillEchoes(mosaic, frames).some(({ pixels }) => {
    const total = pixels.reduce((sum, pixel) => sum + (RATES[levels[pixel]!] ?? 0), 0);
    return total / pixelsPerLed >= TRACE;
  });
}

/** The LEDs that `echoes` alone would wet. */
function ledsUnder(mosaic: Mosaic, echoes: StillEcho[], levels: Uint8Array): number[] {
  if (echoes.length === 0) return [];
  const alone = new Uint8Array(levels.length);
  for (const { pixels } of echoes) for (const pixel of pixels) alone[pixel] = levels[pixel]!;
  const { precipitation } = averageOverLeds(mosaic, alone);
  return [...precipitation.keys()].filter((led) => precipitation[led]! >= TRACE);
}

/**
 * `packed` is in order of time. `before` has the false echoes of the last call, and the times whose steps are made.
 * Those are made again only when a further echo turns out to be false.
 */
export function makeRain(
  map: RadarMap,
  packed: PackedFrame[],
  before: { echoes: StillEcho[]; times: number[] },
): { seen: RainStep[]; predicted: RainStep[]; echoes: StillEcho[] } {
  const { mosaic } = map;
  const frames = unpack(mosaic, packed);
  const echoes = falseEchoes(mosaic, frames, before.echoes);
  const hidden = ledsUnder(mosaic, echoes, frames.at(-1)!.levels);
  const done = echoes.every(isAmong(before.echoes)) ? before.times : [];
  const cleaned = (frame: RadarFrame) => withoutEchoes(frame, echoes);
  const seenIn = (frame: RadarFrame) => stepOf(map, frame.time, averageOverLeds(mosaic, cleaned(frame).levels), hidden);
  return {
    seen: frames.filter(({ time }) => !done.includes(time)).map(seenIn),
    predicted: nowcast(map, frames.slice(-FRAMES_FOR_MOTION).map(cleaned), hidden),
    echoes,
  };
}
