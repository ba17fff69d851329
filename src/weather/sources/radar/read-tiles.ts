// From the PNG bytes of a radar's tiles to levels on the mosaic. Both exports are jobs.
import { constants, deflateSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { levelsOf } from './colours.ts';
import { hasFalseRain, NO_RADAR } from './reflectivity.ts';
import { type RadarService, unusable } from './services.ts';
import type { RadarMap } from './steps.ts';
import { averageOverLeds, latitudeOf, type MapTile, type Mosaic, pasteTile, TILE_SIZE } from './tiles.ts';

export interface Coverage {
  service: RadarService;
  /** Those of the mosaic's tiles that some radar reaches; none if no radar reaches the LEDs. */
  tiles: Mosaic['tiles'];
  /** A dry picture of the mosaic, which shows where no radar reaches. */
  dry: Uint8Array;
}

/** A frame whose levels are compressed, since two hours of them would take many megabytes. */
export interface PackedFrame {
  time: number;
  packed: Uint8Array;
}

/** Whether a PNG unpacks to one tile and no more. The decoder would believe any header, also a second one. */
function isOneTile(png: Buffer): boolean {
  const nameAt = (chunk: number) => png.toString('latin1', chunk + 4, chunk + 8);
  if (png.length < 33 || nameAt(8) !== 'IHDR') return false;
  for (let chunk = 20 + png.readUInt32BE(8); chunk + 8 <= png.length; chunk += 12 + png.readUInt32BE(chunk)) {
    if (nameAt(chunk) === 'IHDR') return false;
  }
  // It also sets no limit on what an interlaced picture unpacks to.
  const isInterlaced = png[28] !== 0;
  return png.readUInt32BE(16) === TILE_SIZE && png.readUInt32BE(20) === TILE_SIZE && !isInterlaced;
}

function rgbaOf(bytes: Uint8Array, { name }: RadarService): Buffer {
  const png = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!isOneTile(png)) {
    throw unusable(`A tile from ${name} is not a plain PNG of ${TILE_SIZE}x${TILE_SIZE} pixels.`);
  }
  try {
    return PNG.sync.read(png).data;
  } catch {
    throw unusable(`A tile from ${name} is cut off or damaged.`);
  }
}

/** A coverage tile is black where no radar reaches, and clear elsewhere. */
function maskOf(png: Uint8Array, service: RadarService): Uint8Array {
  const rgba = rgbaOf(png, service);
  const mask = new Uint8Array(TILE_SIZE ** 2);
  for (let pixel = 0; pixel < mask.length; pixel++) {
    if (rgba[4 * pixel + 3]! < 128) continue;
    if (rgba[4 * pixel]! >= 128) throw unusable(`A tile from ${service.name} is not in the colours of its coverage.`);
    mask[pixel] = NO_RADAR;
  }
  return mask;
}

function maskBetween({ south, north }: { south: number; north: number }, tile: MapTile): Uint8Array {
  const mask = new Uint8Array(TILE_SIZE ** 2);
  for (let row = 0; row < TILE_SIZE; row++) {
    const lat = latitudeOf(tile, row);
    if (lat < south || lat > north) mask.fill(NO_RADAR, row * TILE_SIZE, (row + 1) * TILE_SIZE);
  }
  return mask;
}

/** `pngs` has one picture for each tile of the mosaic, unless the service goes by latitudes. */
export function readCoverage(
  { panel, mosaic, outside }: RadarMap,
  service: RadarService,
  pngs: Uint8Array[],
): Coverage {
  const dry = new Uint8Array(mosaic.width * mosaic.height);
  const tiles: Mosaic['tiles'] = [];
  for (const [i, tile] of mosaic.tiles.entries()) {
    const mask = service.latitudes ? maskBetween(service.latitudes, tile) : maskOf(pngs[i]!, service);
    pasteTile(mosaic, tile, mask, dry);
    if (mask.includes(0)) tiles.push(tile);
  }
  const { precipitation } = averageOverLeds(mosaic, dry);
  const isReached = precipitation.some((rate, led) => rate === 0 && (outside || panel.lit[led] === 1));
  return { service, tiles: isReached ? tiles : [], dry };
}

/** Gives the frame's compressed levels, or why it has none. `pngs` has one picture for each tile of the coverage. */
export function readFrame(
  mosaic: Mosaic,
  { service, tiles, dry }: Coverage,
  pngs: Uint8Array[],
): Uint8Array | 'unknown colours' | 'false rain' {
  const levels = dry.slice();
  for (const [i, tile] of tiles.entries()) {
    const rain = levelsOf(rgbaOf(pngs[i]!, service), service.scheme);
    if (!rain) return 'unknown colours';
    pasteTile(mosaic, tile, rain, levels);
  }
  if (hasFalseRain(levels, mosaic)) return 'false rain';
  return deflateSync(levels, { strategy: constants.Z_RLE });
}
