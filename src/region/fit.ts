import { boxGrid, type Grid } from './grid.ts';
import { turnsTowards } from './longitude.ts';
import type { Land } from './mainland.ts';
import { type Bounds, boundsOf, boundsOfAll, middleX, middleY, placeRing, type Ring } from './outline.ts';
import type { Size } from './panel-size.ts';
import type { Position } from './region.ts';
import { stereographic } from './stereographic.ts';

/** In the projection's plane, this far from the centre is 80° away. Beyond it, sizes grow out of all proportion. */
const WIDEST_VIEW = 1.68;

export interface Fit {
  grid: Grid;
  /** How many times more pixels the land would cover with the width and height exchanged. */
  gainIfTurned: number;
}

/** Pixels to a unit of the bounds. Half a pixel is kept free all round, unless the panel is too small to spare it. */
export function scaleToFit({ minX, minY, maxX, maxY }: Bounds, width: number, height: number): number {
  const margins = Math.min(width, height) >= 16 ? 1 : 0;
  return Math.min((width - margins) / (maxX - minX), (height - margins) / (maxY - minY));
}

function gainIfTurned(bounds: Bounds, { width, height }: Size): number {
  return (scaleToFit(bounds, height, width) / scaleToFit(bounds, width, height)) ** 2;
}

function centreOf(bounds: Bounds): Position {
  const lat = middleY(bounds);
  const surroundsPole = bounds.maxX - bounds.minX > 300 && Math.abs(lat) > 45;
  return surroundsPole ? { lat: 90 * Math.sign(lat), lon: 0 } : { lat, lon: middleX(bounds) };
}

/** For most of the world, which no local projection holds: square degrees, as far as the globe has them. */
function fitWorld(land: Bounds, size: Size): Fit {
  const bounds = land.maxX - land.minX > 330 ? { ...land, minX: -180, maxX: 180 } : land;
  const scale = scaleToFit(bounds, size.width, size.height);
  const halfWidth = size.width / scale / 2;
  const halfHeight = size.height / scale / 2;
  const lon = middleX(bounds);
  const lat = middleY(bounds);
  const grid = boxGrid([lon - halfWidth, lat - halfHeight, lon + halfWidth, lat + halfHeight], size);
  // A panel wider than the globe must not show a land twice.
  const toPixels = (rings: Ring[]) =>
    halfWidth > 185 ? grid.toPixels(rings).filter(isMiddleCopy) : grid.toPixels(rings);
  const isMiddleCopy = ([shell]: Ring[]) => Math.abs(middleX(boundsOf(shell!)) - size.width / 2) <= 180 * scale;
  return { grid: { ...grid, toPixels }, gainIfTurned: gainIfTurned(bounds, size) };
}

/** A ring round the far side of the globe would be turned inside out by the projection. */
function mayHoldAntipode(ring: Ring, centre: Position): boolean {
  const bounds = boundsOf(ring);
  const lon = centre.lon + 180 + turnsTowards(centre.lon + 180, middleX(bounds));
  return lon >= bounds.minX && lon <= bounds.maxX && -centre.lat >= bounds.minY && -centre.lat <= bounds.maxY;
}

/** Lays the panel over the land, north up, as large as it fits and with the same scale in both directions. */
export function fitGrid(land: Land, size: Size): Fit {
  const centre = centreOf(land.bounds);
  const { projectRing, invert } = stereographic(centre);
  const shells = land.polygons.map(({ rings }) => rings[0]!);
  const projected = new Map(shells.map((shell) => [shell, projectRing(shell)]));
  const bounds = boundsOfAll([...projected.values()]);
  const isLocal = Math.max(-bounds.minX, -bounds.minY, bounds.maxX, bounds.maxY) <= WIDEST_VIEW;
  if (!isLocal) return fitWorld(land.bounds, size);

  const scale = scaleToFit(bounds, size.width, size.height);
  const left = middleX(bounds) - size.width / scale / 2;
  const top = middleY(bounds) + size.height / scale / 2;
  const moveToPanel = (plane: Ring) => placeRing(plane, -left, -top, scale, -scale, plane);
  // The shells are asked for more than once, so they are moved once and kept.
  const placed = new Map([...projected].map(([shell, plane]) => [shell, moveToPanel(plane)]));
  const place = (ring: Ring) => placed.get(ring) ?? moveToPanel(projectRing(ring));
  const grid: Grid = {
    ...size,
    positionAt: (x, y) => invert(left + x / scale, top - y / scale),
    toPixels: (rings) => (!placed.has(rings[0]!) && mayHoldAntipode(rings[0]!, centre) ? [] : [rings.map(place)]),
  };
  return { grid, gainIfTurned: gainIfTurned(bounds, size) };
}
