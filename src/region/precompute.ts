import { basename } from 'node:path';
import { UserError } from '../base/errors.ts';
import { nearestTown } from './distance.ts';
import { type Box, boxGrid, checkBox, describeBox, type Grid, pixelCentres, stretchNote } from './grid.ts';
import { findLandmarks, type MapData, readMapData } from './landmarks/find-landmarks.ts';
import { wrapLongitude } from './longitude.ts';
import { scanMask } from './mask.ts';
import { boundsOfAll, type Outline } from './outline.ts';
import { checkPanelSize } from './panel-size.ts';
import { countLit, type Pixels, type Region } from './region.ts';
import { checkRegionName } from './region-file.ts';
import { gridIdOf } from './region-format.ts';
import type { Middle } from './resolve-names.ts';

/** What to make a region from. It needs `around`, `places`, `boundary` or `bbox`; a box may go with places or a boundary. */
export interface PrecomputeRequest {
  name: string;
  /** Of the picture as the viewer sees it, in pixels. */
  width: number;
  height: number;
  /** A town, coordinates or a link to a map: the middle of a map on which every pixel is lit. */
  around?: string;
  /** From that middle to the nearer edges, 5 to 5,000. Default: 100. */
  radiusKm?: number;
  /** Names from the atlas. Several make a union. One name that is only a town counts as `around`. */
  places?: string[];
  /** The path of a shapefile, GeoPackage, GeoJSON, KML, GPX or other boundary file. */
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

/** Is told each step as it begins, in words for the user, and how far a step that can be counted has come. */
export type OnStep = (step: string, done?: number, total?: number) => void;

function checkRequest(request: PrecomputeRequest): void {
  checkRegionName(request.name);
  checkPanelSize(request);
  if (request.bbox) checkBox(request.bbox);
  const hasBoundary = request.boundary !== undefined;
  const sources = [
    request.around !== undefined && '--around',
    request.places?.length && '--place',
    hasBoundary && '--boundary',
  ].filter(Boolean);
  if (sources.length > 1) throw new UserError(`${sources.join(' and ')} do not go together.`, 'Give one of them.');
  if (sources.length === 0 && !request.bbox) {
    throw new UserError(
      'Nothing says where the region is.',
      'Add --around TOWN, --place (such as --place Bavaria), --boundary FILE or --bbox=W,S,E,N.',
    );
  }
  if (typeof (request.around ?? '') !== 'string') {
    throw new UserError('`around` is not text.', 'Give a town, or coordinates such as "51.5,-0.1".');
  }
  const stray = (['where', 'layer', 'crs'] as const).find((option) => request[option]?.length);
  if (stray && !hasBoundary) {
    throw new UserError(`--${stray} applies only to a boundary file.`, `Add --boundary FILE, or leave --${stray} out.`);
  }
}

/** What the request is a map of. A box alone has no outlines. */
async function readSubject(
  request: PrecomputeRequest,
  data: Promise<MapData>,
  notes: string[],
  onStep: OnStep,
): Promise<Middle | { kind: 'outlines'; outlines: Outline[] }> {
  const { around, places = [], boundary } = request;
  if (boundary !== undefined) {
    onStep(`Reading ${basename(boundary)}`);
    const { readBoundary } = await import('./boundary/read-boundary.ts');
    const onFeature = (done: number, total: number) => onStep('Reading shapes', done, total);
    return { kind: 'outlines', outlines: [await readBoundary(boundary, request, notes, onFeature)] };
  }
  if (around === undefined && places.length === 0) return { kind: 'outlines', outlines: [] };
  onStep('Looking up the place');
  const { findMiddle, findPlaces, readNames } = await import('./resolve-names.ts');
  const names = await readNames(data.then(({ towns }) => towns));
  const found = around === undefined ? findPlaces(names, places, notes) : findMiddle(names, around, notes);
  if (found.kind !== 'areas') return found;
  const { placeOutlines } = await import('./atlas/place-outlines.ts');
  return { kind: 'outlines', outlines: placeOutlines((await data).shapes, names.index.places, found.places, notes) };
}

async function chooseGrid(request: PrecomputeRequest, outlines: Outline[], notes: string[]): Promise<Grid> {
  const size = { width: request.width, height: request.height };
  if (request.bbox) {
    if (outlines.length === 0) notes.push(describeBox(request.bbox));
    notes.push(...stretchNote(request.bbox, size));
    return boxGrid(request.bbox, size);
  }
  const { frameOutlines } = await import('./framing.ts');
  const framing = frameOutlines(outlines, size, request.keepFar ?? false, request.keepSmall);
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
  const litCount = countLit({ lit });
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

const FINDING_LANDMARKS = 'Finding coasts, borders and towns';

/** A region that still lacks its name, its heights and its `gridId`. */
type Drawn = Pixels & Pick<Region, 'title' | 'landmarks' | 'home'>;

async function drawOutlines(
  request: PrecomputeRequest,
  outlines: Outline[],
  data: MapData,
  notes: string[],
  onStep: OnStep,
): Promise<Drawn> {
  if (request.radiusKm !== undefined) {
    throw new UserError(
      '--radius applies only to a map around a town or a point.',
      'Use --around, or leave --radius out.',
    );
  }
  const { width, height } = request;
  onStep('Fitting the map to the panel');
  const grid = await chooseGrid(request, outlines, notes);
  onStep('Making the mask');
  const pixels = { width, height, lit: lightPixels(request, outlines, grid, notes), ...pixelCentres(grid) };
  const title = [...new Set(outlines.map((outline) => outline.title))].join(' + ');
  onStep(FINDING_LANDMARKS);
  return { title, ...pixels, landmarks: findLandmarks(pixels, data) };
}

async function drawAround(
  request: PrecomputeRequest,
  middle: Middle,
  data: MapData,
  notes: string[],
  onStep: OnStep,
): Promise<Drawn> {
  if (request.bbox) {
    throw new UserError('--bbox does not go with a map around a town or a point.', 'Give its size with --radius.');
  }
  const { checkRadius, DEFAULT_RADIUS_KM, gridAround, roundedToPixel } = await import('./around.ts');
  const { width, height, radiusKm = DEFAULT_RADIUS_KM } = request;
  const size = { width, height };
  checkRadius(radiusKm, size);
  const town = middle.kind === 'town' ? middle.town : undefined;
  const home =
    middle.kind === 'town'
      ? { lat: middle.town.lat, lon: middle.town.lon }
      : roundedToPixel(middle.position, size, radiusKm);
  const pixels = {
    ...size,
    lit: new Uint8Array(width * height).fill(1),
    ...pixelCentres(gridAround(home, size, radiusKm)),
  };
  onStep(FINDING_LANDMARKS);
  const landmarks = findLandmarks(pixels, data, town);
  if (town) return { title: town.name, ...pixels, landmarks, home };

  // The title is published, so it names a town that the map labels anyway, and never the coordinates.
  const { describePosition } = await import('./coordinates.ts');
  const near = nearestTown(
    landmarks.towns.filter(({ main }) => main),
    home,
  )?.town;
  const where = near ? `near ${near.name}` : 'with no town in sight; check the order and the signs of the coordinates';
  notes.push(`The middle, rounded to keep the exact place private, is at ${describePosition(home)}, ${where}.`);
  return { title: near ? `Near ${near.name}` : '', ...pixels, landmarks, home };
}

/** Gives each pixel its position, lights those whose centres are in the region, and finds its landmarks. Nothing is written. */
export function precompute(request: PrecomputeRequest): Promise<Precomputed> {
  return precomputeInSteps(request);
}

/** As `precompute`, for a command that shows its progress. */
export async function precomputeInSteps(request: PrecomputeRequest, onStep: OnStep = () => {}): Promise<Precomputed> {
  checkRequest(request);
  const { name, width, height } = request;
  const notes: string[] = [];
  // The atlas is unpacked on other threads while the subject is read.
  const reading = readMapData();
  const [subject, data] = await Promise.all([readSubject(request, reading, notes, onStep), reading]);
  const drawn =
    subject.kind === 'outlines'
      ? await drawOutlines(request, subject.outlines, data, notes, onStep)
      : await drawAround(request, subject, data, notes, onStep);
  const title = request.title || drawn.title || name;
  const elevation = new Float32Array(width * height).fill(Number.NaN);
  return { region: { name, ...drawn, title, elevation, gridId: gridIdOf(drawn) }, notes };
}
