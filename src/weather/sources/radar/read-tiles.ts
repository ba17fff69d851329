// From the PNG bytes of a radar's tiles to the rain on each LED. Both exports are jobs.
import { PNG } from 'pngjs';
import type { RainPicture } from '../../maths/motion.ts';
import type { RainStep } from '../../model/forecast.ts';
import { levelsOf } from './colours.ts';
import { coarsePicture, type Panel, stepOf } from './nowcast.ts';
import { hasFalseRain, NO_RADAR } from './reflectivity.ts';
import { unusable } from './service.ts';
import { averageOverLeds, type Mosaic, pasteTile } from './tiles.ts';

/** What stays the same for all the frames of a map. */
export interface RadarMap {
  serviceName: string;
  panel: Panel;
  /** Whether the unlit pixels are wanted too. */
  outside: boolean;
  mosaic: Mosaic;
}

export interface Coverage {
  /** Those of the mosaic's tiles that some radar reaches; none if no radar reaches the LEDs. */
  tiles: Mosaic['tiles'];
  /** A dry picture of the mosaic, which shows where no radar reaches. */
  dry: Uint8Array;
}

export interface SeenFrame {
  step: RainStep;
  picture: RainPicture;
  /** A level for each pixel of the mosaic. They take megabytes, so only the newest frame comes with them. */
  levels?: Uint8Array;
}

/** Whether a PNG unpacks to one tile and no more. The decoder would believe any header, also a second one. */
function isOneTile(png: Buffer, size: number): boolean {
  const nameAt = (chunk: number) => png.toString('latin1', chunk + 4, chunk + 8);
  if (png.length < 33 || nameAt(8) !== 'IHDR') return false;
  for (let chunk = 20 + png.readUInt32BE(8); chunk + 8 <= png.length; chunk += 12 + png.readUInt32BE(chunk)) {
    if (nameAt(chunk) === 'IHDR') return false;
  }
  // It also sets no limit on what an interlaced picture unpacks to.
  const isInterlaced = png[28] !== 0;
  return png.readUInt32BE(16) === size && png.readUInt32BE(20) === size && !isInterlaced;
}

function rgbaOf(bytes: Uint8Array, { serviceName, mosaic: { tileSize } }: RadarMap): Buffer {
  const png = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!isOneTile(png, tileSize)) {
    throw unusable(`A tile from ${serviceName} is not a plain PNG of ${tileSize}x${tileSize} pixels.`);
  }
  try {
    return PNG.sync.read(png).data;
  } catch {
    throw unusable(`A tile from ${serviceName} is cut off or damaged.`);
  }
}

/** `pngs` has one picture for each tile of the mosaic. */
export function readCoverage(map: RadarMap, pngs: Uint8Array[]): Coverage {
  const { panel, mosaic, outside } = map;
  const dry = new Uint8Array(mosaic.width * mosaic.height);
  const mask = new Uint8Array(mosaic.tileSize ** 2);
  const tiles: Mosaic['tiles'] = [];
  for (const [i, tile] of mosaic.tiles.entries()) {
    const rgba = rgbaOf(pngs[i]!, map);
    for (let pixel = 0; pixel < mask.length; pixel++) mask[pixel] = rgba[4 * pixel + 3]! >= 128 ? NO_RADAR : 0;
    pasteTile(mosaic, tile, mask, dry);
    if (mask.includes(0)) tiles.push(tile);
  }
  const { precipitation } = stepOf(panel, 0, averageOverLeds(mosaic, dry));
  const isReached = (outside ? dry : precipitation).includes(0);
  return { tiles: isReached ? tiles : [], dry };
}

/** `pngs` has one picture for each tile of the coverage. Gives null for a frame that holds false rain. */
export function readFrame(
  map: RadarMap,
  { tiles, dry }: Coverage,
  { time, pngs, isNewest }: { time: number; pngs: Uint8Array[]; isNewest: boolean },
): SeenFrame | null {
  const { serviceName, panel, mosaic, outside } = map;
  const levels = dry.slice();
  for (const [i, tile] of tiles.entries()) {
    const rain = levelsOf(rgbaOf(pngs[i]!, map));
    if (!rain) throw unusable(`A tile from ${serviceName} is not in the colours of rain.`);
    pasteTile(mosaic, tile, rain, levels);
  }
  if (hasFalseRain(levels, mosaic)) return null;
  return {
    step: stepOf(panel, time, averageOverLeds(mosaic, levels), outside),
    picture: coarsePicture(mosaic, time, levels),
    levels: isNewest ? levels : undefined,
  };
}
