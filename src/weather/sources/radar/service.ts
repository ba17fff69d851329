import { FetchError } from '../../fetch-error.ts';
import type { Credit } from '../../model/forecast.ts';

/** A server of pictures of the rain that fell, as square tiles of the web Mercator map. */
export interface RadarService {
  name: string;
  address: string;
  credit: Credit;
  /** Ends the sentence "It is ...". */
  terms: string;
  requestsPerMinute: number;
  /** In pixels. */
  tileSize: number;
  mostZoom: number;
  fetchIndex(context: RadarContext): Promise<RadarIndex>;
}

/** The index and each tile take one request. A tile comes as the bytes of a PNG, which read-tiles.ts checks. */
export interface RadarIndex {
  frames: RadarFrame[];
  /** A tile that is opaque where no radar reaches. */
  fetchCoverage(tile: MapTile, context: RadarContext): Promise<Uint8Array>;
}

export interface RadarFrame {
  time: number;
  fetchTile(tile: MapTile, context: RadarContext): Promise<Uint8Array>;
}

export interface MapTile {
  zoom: number;
  x: number;
  y: number;
}

export interface RadarContext {
  /** The body of a successful reply of at most `limit` bytes. */
  get(url: string, limit: number): Promise<Buffer>;
}

export const unusable = (cause: string) =>
  new FetchError('data', cause, 'If this lasts, check radar.url, or turn radar off.');
