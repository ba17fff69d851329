// From the frames in hand to the rain on each LED, seen and predicted. Both exports are jobs.
import { inflateSync } from 'node:zlib';
import type { RainStep } from '../../model/forecast.ts';
import { falseEchoes, pictureOfEchoes, type StillEcho, stillEchoes, withoutEchoes } from './false-echoes.ts';
import { nowcast } from './nowcast.ts';
import type { PackedFrame } from './read-tiles.ts';
import { type RadarMap, stepOf, TRACE } from './steps.ts';
import { averageOverLeds, type Mosaic } from './tiles.ts';

const unpacked = ({ time, packed }: PackedFrame) => ({ time, levels: new Uint8Array(inflateSync(packed)) });

/** Whether older frames could show an echo in these to be false. */
export const hasStillEchoes = (mosaic: Mosaic, frames: PackedFrame[]) =>
  stillEchoes(mosaic, frames.map(unpacked)).length > 0;

function ledsUnder(mosaic: Mosaic, echoes: StillEcho[]): number[] {
  if (echoes.length === 0) return [];
  const { precipitation } = averageOverLeds(mosaic, pictureOfEchoes(mosaic, echoes));
  return [...precipitation.keys()].filter((led) => precipitation[led]! >= TRACE);
}

/** `packed` is in order of time. The false echoes that come back are for the next call. */
export function makeRain(
  map: RadarMap,
  packed: PackedFrame[],
  echoesBefore: StillEcho[] = [],
): { seen: RainStep[]; predicted: RainStep[]; echoes: StillEcho[] } {
  const { mosaic } = map;
  const raw = packed.map(unpacked);
  const echoes = falseEchoes(mosaic, raw, echoesBefore);
  const frames = raw.map((frame) => withoutEchoes(frame, echoes));
  const hidden = ledsUnder(mosaic, echoes);
  return {
    seen: frames.map(({ time, levels }) => stepOf(map, time, averageOverLeds(mosaic, levels), hidden)),
    predicted: nowcast(map, frames, hidden),
    echoes,
  };
}
