import { UserError } from '../../base/errors.ts';
import { property, tryJson } from '../../base/json.ts';
import { isSameSize, writtenSize } from '../../region/panel-size.ts';
import type { OutputContext, Size } from '../driver.ts';
import { Misfit } from '../misfit.ts';
import type { PlacedLed } from './position-table.ts';

/** WLED keeps an LED's number in 16 bits, where this is the same as -1: a pixel with no LED. */
const NO_LED = 65_535;
const EXAMPLE = 'Write it as {"width": 3, "height": 2, "map": [0, 1, 2, -1, 4, 3]}, with -1 where there is no LED.';

const numberIn = (value: unknown) => (typeof value === 'string' && value.trim() ? Number(value) : value);

/** The size that the file states, from one side if need be. */
function statedSize(json: unknown, count: number, name: string): Size | undefined {
  const [width, height] = ['width', 'height'].map((key) => {
    const side = numberIn(property(json, key) ?? 0);
    if (typeof side === 'number' && Number.isInteger(side) && side >= 0) return side;
    throw new UserError(`The "${key}" in ${name} is not a number of pixels.`, EXAMPLE);
  });
  if (!width && !height) return undefined;
  return { width: width || Math.ceil(count / height!), height: height || Math.ceil(count / width!) };
}

/** Reads WLED's ledmap.json, whose "map" gives the number of the LED at each pixel, row by row. */
export function parseLedmap(
  text: string,
  name: string,
  { size, regionName }: Pick<OutputContext, 'size' | 'regionName'>,
  output: string,
): PlacedLed[] {
  // Maps are often typed by hand, with comments and a comma after the last number.
  const json = tryJson(text.replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\/|,(?=\s*[\]}])|[\0\cZ]/g, '$1').trim());
  const map = property(json, 'map');
  if (!Array.isArray(map)) {
    const fault = json === undefined ? 'it is not valid JSON' : 'it has no "map" list';
    throw new UserError(`${name} is not a WLED ledmap: ${fault}.`, EXAMPLE);
  }
  const stated = statedSize(json, map.length, name);
  const region = `the region "${regionName}" is ${writtenSize(size)}`;
  if (stated && map.length > stated.width * stated.height) {
    throw new UserError(
      `${name} lists ${map.length} pixels, too many for ${writtenSize(stated)}.`,
      'Correct its "width" and "height".',
    );
  }
  if (stated && !isSameSize(stated, size)) {
    const misfit = { output, regionName, fittingSize: stated };
    throw new Misfit(
      `${name} is for ${writtenSize(stated)} pixels, but ${region}.`,
      'Make the region again at that size',
      misfit,
    );
  }
  if (!stated && map.length !== size.width * size.height) {
    throw new UserError(
      `${name} lists ${map.length} pixels, but ${region}.`,
      'Add its "width" and "height", and make the region that size.',
    );
  }
  const leds: PlacedLed[] = [];
  for (const [pixel, written] of map.entries()) {
    const led = numberIn(written);
    const where = `${name}, entry ${pixel + 1}`;
    if (typeof led !== 'number' || !Number.isInteger(led) || led > NO_LED) {
      throw new UserError(`${where}: ${JSON.stringify(written)} is not the number of an LED.`, EXAMPLE);
    }
    // Of two pixels with one LED, the later shows, as in WLED.
    if (led >= 0 && led !== NO_LED)
      leds[led] = { position: [pixel % size.width, Math.floor(pixel / size.width)], where };
  }
  if (leds.length === 0) throw new UserError(`${name} places no LED.`, EXAMPLE);
  return Array.from(leds, (led) => led ?? { position: 'skip', where: '' });
}
