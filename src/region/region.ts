import type { Landmarks } from './landmarks/landmarks.ts';

export const RADIANS = Math.PI / 180;
/** Of latitude, and of longitude at the equator. */
export const KM_PER_DEGREE = 111.2;
export const KM_PER_MILE = 1.609344;

export interface Position {
  lat: number;
  lon: number;
}

/** A panel's pixels on the globe. Every array has one entry per pixel, row by row from the top left. */
export interface Region {
  name: string;
  /** What people call the area, such as "Bavaria". It comes from users and files, so it is only ever text. */
  title: string;
  width: number;
  height: number;
  /** Degrees north, at the pixel's centre. */
  lat: Float64Array;
  /** Degrees east, from -180 to 180, at the pixel's centre. */
  lon: Float64Array;
  /** 1 where the pixel's centre is inside the boundary, else 0. */
  lit: Uint8Array;
  /** Terrain height in metres; NaN where it is not known. */
  elevation: Float32Array;
  /** Changes with the size, the positions or the mask, so that weather for one grid is never shown on another. */
  gridId: string;
  /** Water, coasts, borders and towns. Files from the first release have none. */
  landmarks?: Landmarks;
  /** The middle of a map that was made around a place. */
  home?: Position;
}

/** The part of a region that its `gridId` stands for. */
export type Pixels = Pick<Region, 'width' | 'height' | 'lat' | 'lon' | 'lit'>;

/** The index (`y * width + x`) of each lit pixel, in order. Forecasts hold their values in this order. */
export function litPixels({ lit }: Pick<Region, 'lit'>): Uint32Array {
  const indices = new Uint32Array(lit.length);
  let count = 0;
  for (let pixel = 0; pixel < lit.length; pixel++) if (lit[pixel]) indices[count++] = pixel;
  return indices.slice(0, count);
}

/** The other pixels, in the order of `Forecast.outside`. */
export const unlitPixels = ({ lit }: Pick<Region, 'lit'>) => litPixels({ lit: lit.map((isLit) => Number(!isLit)) });

export function countLit({ lit }: Pick<Region, 'lit'>): number {
  let count = 0;
  for (let pixel = 0; pixel < lit.length; pixel++) count += lit[pixel]!;
  return count;
}
