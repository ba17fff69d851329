import { kml } from '@tmcw/togeojson';
import { quoted, UserError } from '../../base/errors.ts';
import { type Feature, type Layer, propertiesOf, type ReadContext } from './layer.ts';
import { layerNameOf } from './source-files.ts';
import { parseXml, readXmlText } from './xml.ts';

/** The US Census wraps each name in these words. */
const CENSUS_NAME = /^<at><openparen>(.*)<closeparen>$/s;

/** How many numbers make a point in an unbroken run of them: the count that closes the ring, or else the shorter path. */
function numbersPerPoint(numbers: number[]): number {
  if (numbers.length % 6 !== 0) return numbers.length % 3 === 0 ? 3 : 2;
  const distance = (from: number, to: number) =>
    Math.hypot(numbers[to]! - numbers[from]!, numbers[to + 1]! - numbers[from + 1]!);
  const isClosed = (size: number) => distance(0, numbers.length - size) === 0;
  if (isClosed(2) !== isClosed(3)) return isClosed(2) ? 2 : 3;
  const pathLength = (size: number) => {
    let sum = 0;
    for (let at = size; at < numbers.length; at += size) sum += distance(at - size, at);
    return sum;
  };
  return pathLength(2) < pathLength(3) ? 2 : 3;
}

/** Puts spaces between points and none inside them. Google Earth also takes commas between points. */
function tidiedCoordinates(written: string): string {
  const runs = written.replace(/\s+/g, ' ').replace(/ ?, ?/g, ',');
  return runs.replace(/[^ ]+/g, (run) => {
    const numbers = run.split(',').filter(Boolean);
    if (numbers.length <= 4) return numbers.join(',');
    const size = numbersPerPoint(numbers.map(Number));
    return numbers.map((number, at) => (at % size === size - 1 ? `${number} ` : `${number},`)).join('');
  });
}

/** The features of a KML text, after mending what Google Earth accepts and togeojson misreads. */
export function kmlFeatures(text: string, file: string): Feature[] {
  const tidied = text
    .replace(/<(\/?)kml:/g, '<$1')
    .replace(/(<coordinates>)([^<]*)/g, (_, tag, coordinates) => tag + tidiedCoordinates(coordinates));
  // The frame of a picture or of a link is no boundary.
  const shapes = kml(parseXml(tidied, file)).features.filter(({ properties }) => !properties?.['@geometry-type']);
  for (const { properties } of shapes) {
    if (typeof properties?.name === 'string') properties.name = properties.name.replace(CENSUS_NAME, '$1');
  }
  return shapes.map(({ id, properties, geometry }) => ({
    properties: propertiesOf({ id, properties }),
    geometry: () => geometry,
  }));
}

function onlyALink(text: string, file: string): UserError {
  const target = /NetworkLink.*?href>(?:<!\[CDATA\[)?\s*([^<\]\s]+)/s.exec(text)?.[1];
  return target && !target.includes('://')
    ? new UserError(
        `${file} holds only a link to the file ${quoted(target)}.`,
        'Name that file, or the KMZ that holds both.',
      )
    : new UserError(`${file} holds only a link to a map on the web.`, 'Export it again with the data, not a link.');
}

/** Links are not followed. The files that a KMZ links to inside itself are read as its other members. */
export async function readKml(bytes: Buffer, file: string, context: ReadContext): Promise<Layer> {
  const text = await readXmlText(bytes, file, context);
  const features = kmlFeatures(text, file);
  const emptyFault = features.length === 0 && text.includes('NetworkLink') ? onlyALink(text, file) : undefined;
  return { name: layerNameOf(file), file, features, emptyFault };
}
