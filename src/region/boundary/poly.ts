import { quoted } from '../../base/errors.ts';
import { type Bounds, boundsArea, boundsMeet, boundsOf, type Ring } from '../outline.ts';
import { damaged, type Layer, type ReadContext, truncated } from './layer.ts';
import { RING_BYTES, textBytes, weigh } from './memory-budget.ts';
import { readText } from './read-text.ts';
import { layerNameOf } from './source-files.ts';

interface Section {
  ring: Ring;
  bounds: Bounds;
  isHole: boolean;
}

/** What programs write in the first line when they have no name to give. */
const NO_TITLE = /^(none|null|poly(gon)?|unnamed|\d*)$/i;

/** The file does not say whose hole it is. It cuts every larger ring that it meets, and so spares an island in it. */
function cuts({ bounds: hole }: Section, { bounds: shell }: Section): boolean {
  return boundsMeet(hole, shell) && boundsArea(hole) <= boundsArea(shell);
}

/** Longitude and latitude, or undefined for any other line. */
function pointIn(line: string): number[] | undefined {
  const numbers = line.split(/\s+/).map(Number);
  return (numbers.length === 2 || numbers.length === 3) && numbers.every(Number.isFinite) ? numbers : undefined;
}

/** Osmosis's polygon file: a title, then rings that each have a name, points and END, then END. A hole's name starts with `!`. */
export async function readPoly(bytes: Buffer, file: string, context: ReadContext): Promise<Layer> {
  context.memory.checkRoom(file, 2 * textBytes(bytes) + weigh(bytes, { '\n': 50, '\r': 50 }));
  const text = await readText(bytes, file, context);
  const sections: Section[] = [];
  let names: string[] = [];
  let numbers: number[] = [];
  let title: string | undefined;
  let hasEnded = false;
  for (const [written] of text.matchAll(/\S.*/g)) {
    const line = written.trim();
    const point = names.length > 0 && pointIn(line);
    hasEnded = /^END$/i.test(line) && names.length === 0;
    if (point) numbers.push(point[0]!, point[1]!);
    else if (/^END$/i.test(line)) {
      context.memory.reserve(file, RING_BYTES);
      const ring = new Float64Array(numbers);
      if (numbers.length > 0) sections.push({ ring, bounds: boundsOf(ring), isHole: names.at(-1)!.startsWith('!') });
      title ??= names.length > 1 ? names[0] : '';
      names = [];
      numbers = [];
    } else if (numbers.length > 0 || names.length > 1) {
      if (!/^\s*END\s*$/im.test(text.slice(-100))) break;
      throw damaged(file, `the line ${quoted(line)} is not a longitude and a latitude`);
    } else names.push(line);
  }
  if (!hasEnded) throw truncated(file, 'its last END is missing');
  const holes = sections.filter(({ isHole }) => isHole);
  const coordinates = sections
    .filter(({ isHole }) => !isHole)
    .map((shell) => [shell, ...holes.filter((hole) => cuts(hole, shell))].map(({ ring }) => ring));
  const properties = NO_TITLE.test(title ?? '') ? {} : { name: title };
  return {
    name: layerNameOf(file),
    file,
    features: [{ properties, geometry: () => ({ type: 'MultiPolygon', coordinates }) }],
  };
}
