import proj4 from 'proj4';
import { quoted, UserError } from '../../base/errors.ts';
import { type Box, lonSpanOf } from '../grid.ts';
import { turnsTowards } from '../longitude.ts';
import { boundsOfAll, type Polygon, type Ring } from '../outline.ts';
import { type Crs, parseCrs, readGivenCrs } from './crs.ts';

type Point = [x: number, y: number];

interface Converter {
  isProjected: boolean;
  /** Whether positions are taken as they are, though the datum may lie well away from WGS 84. */
  hasUnknownDatum: boolean;
  toDegrees(point: Point): Point;
  fromDegrees(point: Point): Point;
}

const NAME_THE_SYSTEM = 'Name the right one with --crs, such as --crs EPSG:27700, or export the file in WGS 84.';
const SAMPLES = 200;
const DEGREES_PER_GRAD = 0.9;
/** Systems are often used somewhat beyond their official area, as a UTM zone is for a whole country. */
const AREA_MARGIN = 12;

const scaled = ([x, y]: Point, factor: number): Point => [x * factor, y * factor];

/** The Habsburg cadastre's grids count south and west, which their definitions leave out: a map would be mirrored. */
const hidesItsAxes = (definition: string) => /cass/i.test(definition) && /ferro/i.test(definition);

/** The semi-major axis of WGS 84 and GRS 80, in metres. */
const MODERN_AXIS = 6_378_137;
/** Datums that were measured by satellite, and so agree with WGS 84 to a metre or two. */
const MODERN_DATUM =
  /wgs|world.?geodetic|[ei]trs|[ei]trf|terrestrial|euref|nad.?(19)?83|american.*1983|sirgas|geocentri|gda|rgf|sweref|(jgd|nzgd|china|korea|japan|zealand).*20\d\d/i;

function hasUnknownDatum(source: InstanceType<typeof proj4.Proj>, definition: string): boolean {
  const { a, datum } = source as unknown as { a: number; datum: { datum_params?: number[] } };
  if (datum.datum_params || definition.includes('@null')) return false;
  const name = /DATUM\["([^"]*)|\+datum=(\S+)/i.exec(definition)?.slice(1).join('');
  return Math.abs(a - MODERN_AXIS) > 1 || (name !== undefined && !MODERN_DATUM.test(name));
}

function converterFor({ definition, isSouthOriented, isInGrads }: Crs): Converter | undefined {
  if (hidesItsAxes(definition)) return undefined;
  try {
    const source = new proj4.Proj(definition);
    const { forward, inverse } = proj4(source, proj4.WGS84);
    // Files have x first whatever order WKT gives the axes, but in a PROJ string the order is meant.
    const followAxes = definition.includes('+axis=');
    const factor = (isSouthOriented ? -1 : 1) * (isInGrads ? DEGREES_PER_GRAD : 1);
    return {
      isProjected: !source.names.includes('longlat'),
      hasUnknownDatum: hasUnknownDatum(source, definition),
      toDegrees: (point) => attempt(() => forward(scaled(point, factor), followAxes)),
      fromDegrees: (point) =>
        scaled(
          attempt(() => inverse(point, followAxes)),
          1 / factor,
        ),
    };
  } catch {
    return undefined;
  }
}

/** For a point that it cannot convert, proj4 may throw, or give null or NaN. */
function attempt(convert: () => Point | null): Point {
  try {
    return convert() ?? [Number.NaN, Number.NaN];
  } catch {
    return [Number.NaN, Number.NaN];
  }
}

function samplesOf(rings: Ring[]): Point[] {
  const stride = 2 * Math.ceil(rings.reduce((count, ring) => count + ring.length / 2, 0) / SAMPLES);
  const samples: Point[] = [];
  let at = 0;
  for (const ring of rings) {
    for (; at < ring.length; at += stride) samples.push([ring[at]!, ring[at + 1]!]);
    at -= ring.length;
  }
  return samples;
}

function isInArea([lon, lat]: Point, area: Box): boolean {
  const [west, south, , north] = area;
  const halfSpan = lonSpanOf(area) / 2;
  const offCentre = Math.abs(lon + turnsTowards(lon, west + halfSpan) - west - halfSpan);
  return offCentre <= halfSpan + AREA_MARGIN && lat >= south - AREA_MARGIN && lat <= north + AREA_MARGIN;
}

function missesOrigin({ origin }: Crs, converter: Converter): boolean {
  if (!origin) return false;
  const [lon, lat] = converter.toDegrees([origin.x, origin.y]);
  const lonError = origin.lon === undefined ? 0 : lon + turnsTowards(lon, origin.lon) - origin.lon;
  return Math.abs(lonError) > 0.1 || Math.abs(lat - (origin.lat ?? lat)) > 0.1;
}

/** Why the converted positions cannot be right, if they cannot. */
function doubtAbout(rings: Ring[], crs: Crs, converter: Converter): string | undefined {
  const { minX, minY, maxX, maxY } = boundsOfAll(rings);
  if (minX >= -180 && maxX <= 360 && minY >= -90 && maxY <= 90) {
    return 'its coordinates look like degrees already, for which use --crs EPSG:4326';
  }
  if (missesOrigin(crs, converter)) return 'the origin of the projection lands in the wrong place';
  const samples = samplesOf(rings);
  const returns = ([x, y]: Point) => {
    const [backX, backY] = converter.fromDegrees(converter.toDegrees([x, y]));
    return Math.hypot(backX - x, backY - y) < 5000;
  };
  // The rim of a world map may fail, so a few are allowed.
  if (samples.filter(returns).length < 0.9 * samples.length) return 'its coordinates lie outside that projection';
  const positions = samples.map(converter.toDegrees);
  if (!crs.area || positions.some((position) => isInArea(position, crs.area!))) return undefined;
  const [lon, lat] = positions[0]!.map(Math.round);
  return `it would lie at longitude ${lon}, latitude ${lat}, far from the area that the system is made for`;
}

function convertRing(ring: Ring, { toDegrees }: Converter): Ring {
  const converted = new Float64Array(ring.length);
  let length = 0;
  for (let i = 0; i < ring.length; i += 2) {
    const [lon, lat] = toDegrees([ring[i]!, ring[i + 1]!]);
    if (!Number.isFinite(lon + lat)) continue;
    converted[length++] = lon;
    converted[length++] = lat;
  }
  return converted.subarray(0, length);
}

/** Converts the polygons of `file` to degrees on WGS 84. `isGiven` says that the system came from the user. */
export async function reproject(
  polygons: Polygon[],
  system: string,
  file: string,
  isGiven: boolean,
  warnings: string[],
) {
  const text = isGiven ? await readGivenCrs(system) : system;
  const name = quoted(/^\s*\w+\s*\[\s*"([^"]+)/.exec(text)?.[1] ?? text);
  const crs = await parseCrs(text);
  const converter = crs && converterFor(crs);
  if (!crs || !converter) {
    const whose = isGiven ? 'after --crs' : `of ${file}`;
    throw new UserError(`The coordinate system ${whose}, ${name}, is not one that can be converted.`, NAME_THE_SYSTEM);
  }
  const { isProjected } = converter;
  const rings = polygons.flatMap((polygon) => polygon.rings);
  const { minY, maxY } = boundsOfAll(rings);
  // These are not the degrees that the system says. They are left for the caller's check, which names the cause.
  if (!isProjected && Math.max(-minY, maxY) > 100) return { polygons, isProjected };
  const doubt = isProjected && doubtAbout(rings, crs, converter);
  if (doubt) throw new UserError(`Reading ${file} as ${name} gives an implausible result: ${doubt}.`, NAME_THE_SYSTEM);
  if (converter.hasUnknownDatum) {
    const datum = /DATUM\s*\[\s*"([^"]+)|\+datum=(\S+)/i.exec(text)?.slice(1).join('');
    warnings.push(
      `The datum ${datum ? quoted(datum) : `of ${name}`} is unknown here and was taken for WGS 84, so the map may be shifted by several hundred metres. If that matters, give an EPSG code with --crs, or export the file in WGS 84.`,
    );
  }
  const converted = polygons.map((polygon) => ({
    ...polygon,
    rings: polygon.rings.map((ring) => convertRing(ring, converter)),
  }));
  return { polygons: converted.filter((polygon) => polygon.rings.every((ring) => ring.length >= 6)), isProjected };
}
