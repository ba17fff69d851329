import { litPixels, type Region } from '../../region/region.ts';
import { PlaceIndex } from '../maths/place-index.ts';
import { type Places, pixelPlaces, squaredKm } from '../maths/sphere.ts';
import type { SamplePoint } from '../model/samples.ts';

/** The lit pixels of a region as places. */
export interface PixelGrid {
  region: Region;
  /** The index in the region of each lit pixel. */
  pixels: Uint32Array;
  places: Places;
  index: PlaceIndex;
  /** The side of a square with the area of a typical pixel. */
  pixelKm: number;
}

export function pixelGridOf(region: Region): PixelGrid {
  const pixels = litPixels(region);
  const places = pixelPlaces(region, pixels);
  return { region, pixels, places, index: new PlaceIndex(places), pixelKm: pixelKmOf(region) };
}

/** A pixel's centre, with its height if that is known. */
export function pointAt(region: Region, pixel: number): SamplePoint {
  const elevation = region.elevation[pixel]!;
  return { lat: region.lat[pixel]!, lon: region.lon[pixel]!, ...(Number.isFinite(elevation) && { elevation }) };
}

function pixelKmOf(region: Region): number {
  const { width, height } = region;
  const x = width >> 1;
  const y = height >> 1;
  const middleLeftAndAbove = [y * width + x, y * width + Math.max(x - 1, 0), Math.max(y - 1, 0) * width + x];
  const places = pixelPlaces(region, middleLeftAndAbove);
  const across = Math.sqrt(squaredKm(places, 0, places, 1));
  const down = Math.sqrt(squaredKm(places, 0, places, 2));
  // A single row, column or pixel lacks one side or both.
  return Math.sqrt(across * down) || across || down || 1;
}

/** How many pixels apart `count` evenly spread points are. */
export function spacingInPixels({ pixels }: PixelGrid, count: number): number {
  return Math.max(Math.sqrt(pixels.length / Math.max(count, 1)), 1);
}

/** The number of lit pixels that have a height. */
export function knownHeights({ region, pixels }: PixelGrid): number {
  return pixels.filter((pixel) => !Number.isNaN(region.elevation[pixel])).length;
}
