import { UserError } from '../base/errors.ts';
import { type Box, boxGrid, checkBox, describeBox, type Grid, pixelCentres, stretchNote } from './grid.ts';
import { wrapLongitude } from './longitude.ts';
import { scanMask } from './mask.ts';
import { boundsOfAll, type Outline } from './outline.ts';
import { checkPanelSize } from './panel-size.ts';
import type { Region } from './region.ts';
import { checkRegionName } from './region-file.ts';
import { gridIdOf } from './region-format.ts';

/** What to make a region from. It needs `places`, `boundary` or `bbox`; a box may go with either of the others. */
export interface PrecomputeRequest {
  name: string;
  /** Of the picture as the viewer sees it, in pixels. */
  width: number;
  height: number;
  /** Names from the atlas. Several make a union. */
  places?: string[];
  /** The path of a shapefile, a zip, or a GeoJSON, TopoJSON, KML or KMZ file. */
  boundary?: string;
  /** One layer of the boundary file. Default: all. */
  layer?: string;
  /** Tests of the form `FIELD=VALUE`. A feature must have one of the values given for each field. */
  where?: string[];
  /** The boundary's coordinate system, in place of its own: an EPSG code, a PROJ string, WKT or a .prj file. */
  crs?: string;
  /** Degrees, divided evenly. West above east crosses 180°. Default: fit the region to the panel. */
  bbox?: [west: number, south: number, east: number, north: number];
  /** Fit far islands and territories in too. */
  keepFar?: boolean;
  /** Light a pixel for each island that holds no pixel's centre. */
  keepSmall?: boolean;
  /** What to call the area. Default: the name of the place or feature. */
  title?: string;
}

export interface Precomputed {
  region: Region;
  /** Sentences for the user: what was left out, and what might look better. */
  notes: string[];
}

function checkRequest(request: PrecomputeRequest): void {
  checkRegionName(request.name);
  checkPanelSize(request);
  if (request.bbox) checkBox(request.bbox);
  const hasPlace = Boolean(request.places?.length);
  const hasBoundary = request.boundary !== undefined;
  if (hasPlace && hasBoundary) throw new UserError('--place and --boundary do not go together.', 'Give one of them.');
  if (!hasPlace && !hasBoundary && !request.bbox) {
    throw new UserError(
      'Nothing says where the region is.',
      'Add --place (such as --place Bavaria), --boundary FILE or --bbox=W,S,E,N.',
    );
  }
  const stray = (['where', 'layer', 'crs'] as const).find((option) => request[option]?.length);
  if (stray && !hasBoundary) {
    throw new UserError(`--${stray} applies only to a boundary file.`, `Add --boundary FILE, or leave --${stray} out.`);
  }
}

async function readOutlines(request: PrecomputeRequest, notes: string[]): Promise<Outline[]> {
  if (request.boundary !== undefined) {
    const { readBoundary } = await import('./boundary/read-boundary.ts');
    return [await readBoundary(request.boundary, request, notes)];
  }
  if (!request.places?.length) return [];
  const { placeOutlines } = await import('./atlas/place-outlines.ts');
  return placeOutlines(request.places, notes);
}

async function chooseGrid(request: PrecomputeRequest, outlines: Outline[], notes: string[]): Promise<Grid> {
  const size = { width: request.width, height: request.height };
  if (request.bbox) {
    if (outlines.length === 0) notes.push(describeBox(request.bbox));
    notes.push(...stretchNote(request.bbox, size));
    return boxGrid(request.bbox, size);
  }
  const { frameOutlines } = await import('./framing.ts');
  const framing = frameOutlines(outlines, size, request.keepFar ?? false);
  notes.push(...framing.notes);
  return framing.grid;
}

function missesBox(outlines: Outline[], bbox: Box): UserError {
  const { minX, minY, maxX, maxY } = boundsOfAll(
    outlines.flatMap(({ polygons }) => polygons.map(({ rings }) => rings[0]!)),
  );
  const extent = [wrapLongitude(minX), minY, wrapLongitude(maxX), maxY].map((degrees) => Number(degrees.toFixed(2)));
  return new UserError(
    `No pixel is lit: the box ${bbox.join(',')} misses the boundary, which lies within ${extent.join(',')}.`,
    'Give the box as west,south,east,north, longitude first, or leave --bbox out to fit the boundary to the panel.',
  );
}

function lightPixels(request: PrecomputeRequest, outlines: Outline[], grid: Grid, notes: string[]): Uint8Array {
  if (outlines.length === 0) return new Uint8Array(grid.width * grid.height).fill(1);
  const polygons = outlines.flatMap((outline) => outline.polygons.flatMap(({ rings }) => grid.toPixels(rings)));
  const { lit, islets } = scanMask(polygons, grid);
  const litCount = lit.reduce((count, isLit) => count + isLit, 0);
  // A nation of atolls has nothing but small islands, and a name alone should be enough to get its map.
  const isAllAtolls = litCount === 0 && !request.bbox && request.boundary === undefined;
  if (request.keepSmall || isAllAtolls) {
    for (const pixel of islets) lit[pixel] = 1;
    if (!request.keepSmall) notes.push('Every island is smaller than a pixel, so each has been given one.');
  } else if (litCount > 0 && islets.length > litCount / 2) {
    notes.push(`Add --keep-small to light ${islets.length} more pixels, for islands that are too small to show.`);
  }
  if (lit.includes(1)) return lit;
  if (request.bbox && islets.length === 0) throw missesBox(outlines, request.bbox);
  throw new UserError(
    'No pixel is lit: every part of the boundary falls between the centres of the pixels.',
    'Add --keep-small, or show a smaller area.',
  );
}

/** Gives each pixel its position, and lights those whose centres are in the region. Nothing is written. */
export async function precompute(request: PrecomputeRequest): Promise<Precomputed> {
  checkRequest(request);
  const { name, width, height } = request;
  const notes: string[] = [];
  const outlines = await readOutlines(request, notes);
  const grid = await chooseGrid(request, outlines, notes);
  const pixels = { width, height, lit: lightPixels(request, outlines, grid, notes), ...pixelCentres(grid) };
  const title = request.title || [...new Set(outlines.map((outline) => outline.title))].join(' + ') || name;
  const elevation = new Float32Array(width * height).fill(Number.NaN);
  return { region: { name, title, ...pixels, elevation, gridId: gridIdOf(pixels) }, notes };
}
