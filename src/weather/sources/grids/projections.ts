// Where a place lies on a model's grid. The formulas are for a sphere, from Snyder's "Map Projections: A Working Manual".
import { turnsTowards } from '../../../region/longitude.ts';
import { RADIANS } from '../../../region/region.ts';
import { gridFault } from '../../fetch-error.ts';

export type Projection =
  | { kind: 'regular' }
  | { kind: 'conic'; parallels: [number, number]; lon0: number }
  | { kind: 'equal-area'; lat0: number; lon0: number };

/** Row 0 is the south and column 0 the west. Values stand at the grid points, each in the middle of its cell. */
export interface GridShape {
  projection: Projection;
  /** The first and the last grid point, in degrees. They are not the corners of a bounding box. */
  ends: [firstLat: number, firstLon: number, lastLat: number, lastLon: number];
  nx: number;
  ny: number;
}

export interface Geometry extends Pick<GridShape, 'nx' | 'ny'> {
  /** The column and the row of a place, with fractions. They may lie outside the grid. */
  locate(lat: number, lon: number): [x: number, y: number];
  /** The columns that would go once round the Earth, for a grid that does. */
  period: number | undefined;
  /** How far clockwise from true north the grid's columns point, in radians. Only a conic grid gives other than 0. */
  turnAt(lon: number): number;
}

type Project = (lat: number, lon: number) => [x: number, y: number];

const eastOf = (lon: number, lon0: number) => (lon + turnsTowards(lon, lon0) - lon0) * RADIANS;
const stretchAt = (lat: number) => Math.tan(Math.PI / 4 + (lat * RADIANS) / 2);

function coneConstant([a, b]: [number, number]): number {
  if (a === b) return Math.sin(a * RADIANS);
  return Math.log(Math.cos(a * RADIANS) / Math.cos(b * RADIANS)) / Math.log(stretchAt(b) / stretchAt(a));
}

/** The scale and the origin are left out, because the grid's two ends fix them. */
function projectorOf(projection: Projection, middleLon: number): Project {
  if (projection.kind === 'regular') return (lat, lon) => [eastOf(lon, middleLon), lat * RADIANS];
  const { lon0 } = projection;
  if (projection.kind === 'conic') {
    const cone = coneConstant(projection.parallels);
    return (lat, lon) => {
      const radius = stretchAt(lat) ** -cone / cone;
      const angle = cone * eastOf(lon, lon0);
      return [radius * Math.sin(angle), -radius * Math.cos(angle)];
    };
  }
  const sin0 = Math.sin(projection.lat0 * RADIANS);
  const cos0 = Math.cos(projection.lat0 * RADIANS);
  return (lat, lon) => {
    const sin = Math.sin(lat * RADIANS);
    const cos = Math.cos(lat * RADIANS);
    const east = eastOf(lon, lon0);
    const scale = Math.sqrt(2 / (1 + sin0 * sin + cos0 * cos * Math.cos(east)));
    return [scale * cos * Math.sin(east), scale * (cos0 * sin - sin0 * cos * Math.cos(east))];
  };
}

/** A projected grid has square cells. If ours are not, its description has been misread. */
const MOST_STRETCH = 0.02;
/** ICON lacks its last column, and still goes round the Earth. */
const MOST_MISSING_COLUMNS = 1;

export function geometryOf({ projection, ends, nx, ny }: GridShape): Geometry {
  const [firstLat, firstLon, lastLat, lastLon] = ends;
  const lonSpan = lastLon > firstLon ? lastLon - firstLon : lastLon - firstLon + 360;
  const isRegular = projection.kind === 'regular';
  const project = projectorOf(projection, firstLon + lonSpan / 2);
  const [x0, y0] = isRegular ? [(-lonSpan / 2) * RADIANS, firstLat * RADIANS] : project(firstLat, firstLon);
  const [x1, y1] = isRegular ? [(lonSpan / 2) * RADIANS, lastLat * RADIANS] : project(lastLat, lastLon);
  const dx = (x1 - x0) / (nx - 1);
  const dy = (y1 - y0) / (ny - 1);
  const isOnEarth = Math.max(Math.abs(firstLat), Math.abs(lastLat)) < 90.01 && lonSpan < 360.01;
  const isSound = dx > 0 && dy > 0 && Number.isFinite(dx + dy) && (isRegular || Math.abs(dx / dy - 1) < MOST_STRETCH);
  if (!isOnEarth || !isSound) throw gridFault('The position of a model grid makes no sense.');
  const period = Math.round((2 * Math.PI) / dx);
  const cone = projection.kind === 'conic' ? coneConstant(projection.parallels) : 0;
  return {
    nx,
    ny,
    period: isRegular && period - nx <= MOST_MISSING_COLUMNS ? period : undefined,
    turnAt: (lon) => (isRegular ? 0 : cone * eastOf(lon, projection.lon0)),
    locate(lat, lon) {
      const [x, y] = project(lat, lon);
      return [(x - x0) / dx, (y - y0) / dy];
    },
  };
}

function projectionIn(wkt: string): Projection | undefined {
  const method = /METHOD\["([^"]*)"/.exec(wkt)?.[1];
  if (method === undefined) return /^\s*GEOGCRS/.test(wkt) && !/gaussian/i.test(wkt) ? { kind: 'regular' } : undefined;
  const parameter = (name: string) => Number(new RegExp(`"${name}",([^,\\]]+)`, 'i').exec(wkt)?.[1]);
  const lon0 = parameter('Longitude of (?:false|natural) origin');
  if (/^Lambert Azimuthal Equal.Area/i.test(method)) {
    return { kind: 'equal-area', lat0: parameter('Latitude of natural origin'), lon0 };
  }
  if (!/^Lambert (Conic Conformal|Conformal Conic)/i.test(method)) return undefined;
  const parallel = (nth: string) => parameter(`Latitude of ${nth} standard parallel`);
  return { kind: 'conic', parallels: [parallel('1st'), parallel('2nd')], lon0 };
}

/** From a file's `crs_wkt`. That text lacks a comma, so a strict parser of well-known text would refuse it. */
export function parseShape(wkt: string, { nx, ny }: Pick<GridShape, 'nx' | 'ny'>): GridShape {
  const projection = projectionIn(wkt);
  const ends = /BBOX\[([^\]]{7,200})\]/.exec(wkt)?.[1]?.split(',').map(Number);
  if (!projection || ends?.length !== 4) throw gridFault('A model grid has a projection that is not known.');
  return { projection, ends: ends as GridShape['ends'], nx, ny };
}
