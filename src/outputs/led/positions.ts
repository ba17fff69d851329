import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { listOf, UserError } from '../../base/errors.ts';
import { fileError } from '../../base/files.ts';
import { decodeText } from '../../base/text-file.ts';
import { writtenSize } from '../../region/panel-size.ts';
import { loadRegion } from '../../region/region-file.ts';
import type { OutputContext } from '../driver.ts';
import { Misfit } from '../misfit.ts';
import type { PositionSetting } from '../settings/led-keys.ts';
import { type Hardware, type Layout, UNUSED } from './layout.ts';
import { nearestLitPixel } from './nearest-pixel.ts';
import type { PlacedLed } from './position-table.ts';

async function readLeds(
  positions: string | PositionSetting[],
  context: OutputContext,
  output: string,
): Promise<PlacedLed[]> {
  if (typeof positions !== 'string') {
    return positions.map((position, index) => ({ position, where: `LED ${index + 1} in \`positions\`` }));
  }
  const path = resolve(context.homeDir, positions);
  const bytes = await readFile(path).catch((error) => {
    throw fileError('read', path, error);
  });
  if (bytes.toString('latin1', 0, 2) === 'PK') {
    throw new UserError(`${positions} is a spreadsheet's own file.`, 'Save it as CSV.');
  }
  const text = await decodeText(bytes);
  if (/^\s*(\{|\[[\s\d,-]+\]\s*$)/.test(text) || /\.json$/i.test(positions)) {
    return (await import('./ledmap.ts')).parseLedmap(text, positions, context, output);
  }
  const { parsePositionTable } = await import('./position-table.ts');
  return parsePositionTable(text, positions);
}

function pixelAt([x, y]: [number, number], where: string, output: string, context: OutputContext): number {
  const { size, regionName } = context;
  if (x >= 0 && y >= 0 && x < size.width && y < size.height) return y * size.width + x;
  const cause = `${where}: ${x},${y} is outside the ${writtenSize(size)} region "${regionName}".`;
  const advice = 'Count from 0,0 at the top left';
  if (x < 0 || y < 0) throw new UserError(cause, `${advice}.`);
  const fittingSize = { width: Math.max(x + 1, size.width), height: Math.max(y + 1, size.height) };
  throw new Misfit(cause, `${advice}, or make the region larger`, { output, regionName, fittingSize });
}

/** A device of a known size takes the string row by row, and the rest of it stays dark. */
function fillDevice(pixels: Int32Array, { name, sizes = [] }: Hardware): Layout {
  if (sizes.length > 1)
    throw new UserError(`${name} has \`positions\`, so the map does not tell its size.`, 'Set its `board`.');
  const { width, height } = sizes[0] ?? { width: pixels.length, height: 1 };
  const all = new Int32Array(width * height).fill(UNUSED);
  if (pixels.length > all.length) {
    throw new UserError(
      `${name} has ${all.length} LEDs, but \`positions\` lists ${pixels.length}.`,
      'List no more than it has.',
    );
  }
  all.set(pixels);
  return { width, height, pixels: all };
}

/** Lays the picture on a string of LEDs that stand wherever the user has put them. */
export async function positionLayout(
  positions: string | PositionSetting[],
  context: OutputContext,
  device: Hardware,
): Promise<Layout> {
  const leds = await readLeds(positions, context, device.name);
  const isGeographic = leds.some(({ position }) => typeof position === 'object' && 'lat' in position);
  const region = isGeographic ? await loadRegion(context.regionName, context.homeDir) : undefined;
  const moved: string[] = [];
  const outside: string[] = [];
  const pixels = Int32Array.from(leds, ({ position, where }) => {
    if (position === 'skip') return UNUSED;
    if (Array.isArray(position)) return pixelAt(position, where, device.name, context);
    const nearest = nearestLitPixel(region!, position);
    if (!nearest) {
      outside.push(
        `${where}: latitude ${position.lat}, longitude ${position.lon} is outside the region "${context.regionName}".`,
      );
    } else if (!nearest.isAdjacent) moved.push(`${where} (${Number(nearest.km.toPrecision(2))} km)`);
    return nearest?.pixel ?? UNUSED;
  });
  if (outside.length > 0) {
    const advice = 'Check that the two are not swapped, and that south and west have a minus.';
    // With no LED left there is nothing to show, and the table or the region must be the wrong one.
    if (pixels.every((pixel) => pixel === UNUSED)) throw new UserError(outside[0]!, advice);
    const dark = outside.length > 1 ? `These ${outside.length} LEDs stay` : 'That LED stays';
    context.log.warn(`${device.name}: ${listOf(outside, 5, ' ')} ${dark} dark. ${advice}`);
  }
  if (moved.length > 0) {
    context.log.info(`${device.name}: LEDs away from the lit map show the nearest weather: ${listOf(moved, 5, '; ')}.`);
  }
  return fillDevice(pixels, device);
}
