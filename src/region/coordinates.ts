import { quoted, UserError } from '../base/errors.ts';
import type { Position } from './region.ts';

export const HOW_TO_GIVE = 'Give the latitude and then the longitude, such as 51.5,-0.1; south and west are negative.';
const LONGEST_TEXT = 200;
const NUMBER = String.raw`\d+(?:\.\d+)?`;
const SIGNED = `([-+]?${NUMBER})`;
/** Degrees, then perhaps minutes and seconds, each ended by its mark or by a space. */
const ANGLE = `([-+]?) ?(${NUMBER})(?:(?: ?[°d:] ?| )(${NUMBER})(?:(?: ?['m:] ?| )(${NUMBER})(?: ?")?| ?')?| ?°)?`;
const ONE_ANGLE = new RegExp(`^([nsewo])? ?${ANGLE} ?([nsewo])?$`);

/** Where a link holds its position, best first: a pin, then the middle of the view. */
const IN_LINKS = [
  `!3d${SIGNED}!4d${SIGNED}`,
  `[?&]mlat=${SIGNED}&mlon=${SIGNED}`,
  `[?&](?:q|query|ll|coordinate|destination|daddr|center|cp)=(?:loc:)?${SIGNED}[,~ +]+${SIGNED}`,
  `[?&#]lat(?:itude)?=${SIGNED}.*?&(?:lon|lng|long|longitude)=${SIGNED}`,
  String.raw`#(?:map=)?[\d.]+/${SIGNED}/${SIGNED}`,
  `(?:^geo:|[@?=/])${SIGNED},[ +]*${SIGNED}`,
].map((pattern) => new RegExp(pattern, 'i'));

const isLink = (text: string) => /^(https?:\/\/|geo:|[\w-]+(\.[\w-]+)*\.[a-z]{2,}\/)/i.test(text);

function positionInLink(link: string): Position {
  const plain = link.replace(/%(2c|2d|20|2b|7e|21|40)/gi, decodeURIComponent);
  const [, first, second] = IN_LINKS.map((pattern) => pattern.exec(plain)).find(Boolean) ?? [];
  // Yandex alone puts the longitude first.
  const [lat, lon] = /^[^?]*\byandex\./i.test(link) ? [second, first] : [first, second];
  if (lat && lon) return { lat: Number(lat), lon: Number(lon) };
  // Degrees and minutes stand in a link as the name of a place.
  const name = /(?:\/place\/|[?&]q=)([^/&]+)/.exec(link)?.[1] ?? '';
  const named = positionInText(new URLSearchParams(`name=${name}`).get('name')!.slice(0, LONGEST_TEXT));
  if (named) return named;
  throw new UserError(
    `The link ${quoted(link)} holds no coordinates.`,
    'Open it in a browser and copy the long address from there, or right-click the place and copy its coordinates.',
  );
}

interface Angle {
  degrees: number;
  axis?: keyof Position;
  /** Whether it is bare whole numbers, as a postcode is. */
  isBare: boolean;
  /** How many of degrees, minutes and seconds it has. */
  parts: number;
}

function parseAngle(text: string): Angle | undefined {
  const [, before, sign, degrees, minutes, seconds, after] = ONE_ANGLE.exec(text.trim()) ?? [];
  const letter = before ?? after;
  const numbers = [degrees, minutes, seconds].filter((part) => part !== undefined);
  const hasEarlyFraction = numbers.slice(0, -1).some((part) => part.includes('.'));
  if (!degrees || (before && after) || hasEarlyFraction || Number(minutes) >= 60 || Number(seconds) > 60)
    return undefined;
  // "O" is east in German and west in French and Spanish, so it settles nothing.
  if (letter === 'o') throw new UserError('"O" may mean east or west.', 'Write E or W in its place.');
  const size = numbers.reduce((sum, part, place) => sum + Number(part) / 60 ** place, 0);
  return {
    degrees: sign === '-' || letter === 's' || letter === 'w' ? -size : size,
    axis: letter ? ('ns'.includes(letter) ? 'lat' : 'lon') : undefined,
    isBare: /^[\d ]+$/.test(text),
    parts: numbers.length,
  };
}

/** One spelling for each mark, and labels such as "lat:" as letters of the compass. */
function tidied(text: string): string {
  const plain = text
    .replace(/[º˚]/g, '°')
    .replace(/[′’‘´`]/g, "'")
    .replace(/[″”“]|''/g, '"')
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[−–—]/g, '-')
    .replace(/[\p{Cf}()[\]{}]/gu, '')
    .replace(/\s*\bdeg(rees?)?\b/g, '°')
    .replace(/\b(north|south|east|west)\b/g, (word) => word[0]!)
    .replace(/"?\b(lat|lon|lng)[a-z]*"?\s*[:=]?/g, (_, label) =>
      /\b[nsew]\b/.test(text.toLowerCase()) ? '' : label === 'lat' ? 'n' : 'e',
    )
    .replace(/\s+/g, ' ')
    .replace(/^[ "'@]+|[ ,;.]+$/g, '');
  // Commas are decimal when there are two between digits, and no points.
  const hasDecimalCommas = !plain.includes('.') && (plain.match(/\d,\d/g)?.length ?? 0) >= 2;
  if (!hasDecimalCommas) return plain;
  return plain.replace(/(\d+),(\d+)/g, '$1.$2');
}

/** Tries each place at which the text could part into two angles that are written alike. */
function positionInText(text: string): Position | undefined {
  const plain = tidied(text);
  for (const { index, 0: separator } of plain.matchAll(/ ?[,;/] ?| |(?<=[nsew])(?=[\d-])|(?<=[\d°'"])(?=[nsew]\d)/g)) {
    const first = parseAngle(plain.slice(0, index));
    const second = first && parseAngle(plain.slice(index + separator.length));
    if (!first || !second || Boolean(first.axis) !== Boolean(second.axis)) continue;
    if (first.axis && first.axis === second.axis) continue;
    const isUnmarked = !first.axis && separator.trim() === '';
    if (isUnmarked && (first.parts !== second.parts || (first.isBare && second.isBare))) continue;
    const [lat, lon] = first.axis === 'lon' ? [second, first] : [first, second];
    return { lat: lat.degrees, lon: lon.degrees };
  }
  return undefined;
}

/** The position in coordinates as people paste them, or in a link to a map. Undefined for any other text. */
export function parseCoordinates(typed: string): Position | undefined {
  const text = typed.trim().replace(/^<(.*)>$/, '$1');
  if (!isLink(text) && (!/\p{Nd}/u.test(text) || text.length > LONGEST_TEXT)) return undefined;
  const position = isLink(text) ? positionInLink(text) : positionInText(text);
  if (!position || (Math.abs(position.lat) <= 90 && Math.abs(position.lon) <= 180)) return position;
  const isSwapped = Math.abs(position.lon) <= 90 && Math.abs(position.lat) <= 180;
  throw new UserError(
    `${quoted(text)} is not on the globe${isSwapped ? ': latitude and longitude may be swapped' : ''}.`,
    HOW_TO_GIVE,
  );
}

/** Such as "51.5°N, 0.1°W", which shows a lost minus sign better than numbers do. */
export function describePosition({ lat, lon }: Position): string {
  const size = (degrees: number) => Number(Math.abs(degrees).toFixed(4));
  return `${size(lat)}°${lat < 0 ? 'S' : 'N'}, ${size(lon)}°${lon < 0 ? 'W' : 'E'}`;
}
