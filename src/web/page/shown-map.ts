import { unzlibSync } from 'fflate';
import { litPixels } from '../../region/region.ts';
import { decodeSiteData, SITE_VERSION, type WeatherMap } from '../../weather/site-data/site-data.ts';
import type { PageData } from '../page-data.ts';
import { type TimeWords, timeWords } from './words.ts';

export interface ShownMap extends WeatherMap, Pick<PageData, 'look' | 'layers'> {
  /** The pixel that each of the forecast's values belongs to. */
  pixels: Uint32Array;
  words: TimeWords;
}

export function fromBase64(text: string): Uint8Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

export async function openMap(data: PageData): Promise<ShownMap> {
  if (data.version > SITE_VERSION) throw new Error('The data is newer than this page.');
  const map = await decodeSiteData(data, (column) => unzlibSync(fromBase64(column)));
  const { look, layers } = data;
  return { ...map, look, layers, pixels: litPixels(map.region), words: timeWords(look) };
}
