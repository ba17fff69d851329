// The two indexes of air quality. Pages read this too, so it has no Node imports.
import { litPixels, type Region } from '../../region/region.ts';

export const AIR_INDEXES = ['us', 'european'] as const;
export type AirIndex = (typeof AIR_INDEXES)[number];

/** The bands and colours are those of the US EPA and the European Environment Agency. A band includes its `upTo`. */
export const AIR_SCALES = {
  us: {
    title: 'US AQI',
    bands: [
      { name: 'good', upTo: 50, colour: 0x00e400 },
      { name: 'moderate', upTo: 100, colour: 0xffff00 },
      { name: 'unhealthy-for-sensitive-groups', upTo: 150, colour: 0xff7e00 },
      { name: 'unhealthy', upTo: 200, colour: 0xff0000 },
      { name: 'very-unhealthy', upTo: 300, colour: 0x8f3f97 },
      { name: 'hazardous', upTo: Infinity, colour: 0x7e0023 },
    ],
  },
  european: {
    title: 'European AQI',
    bands: [
      { name: 'good', upTo: 20, colour: 0x50f0e6 },
      { name: 'fair', upTo: 40, colour: 0x50ccaa },
      { name: 'moderate', upTo: 60, colour: 0xf0e641 },
      { name: 'poor', upTo: 80, colour: 0xff5050 },
      { name: 'very-poor', upTo: 100, colour: 0x960032 },
      { name: 'extremely-poor', upTo: Infinity, colour: 0x7d2181 },
    ],
  },
} as const;

export type AirBand = (typeof AIR_SCALES)[AirIndex]['bands'][number];

/** The band of a value as it is shown, in whole numbers. An unknown value has none. */
export function airBandAt(index: AirIndex, value: number): AirBand | undefined {
  return AIR_SCALES[index].bands.find(({ upTo }) => Math.round(value) <= upTo);
}

/** From the Azores to the Caucasus, and from Cyprus to Svalbard. */
const EUROPE = { west: -32, south: 34.5, east: 45, north: 81 };

/** The European index for a map that lies mostly in Europe, and the US one, which is widely used, for any other. */
export function usualAirIndex(region: Region): AirIndex {
  const { lat, lon } = region;
  const { west, south, east, north } = EUROPE;
  const pixels = litPixels(region);
  const inEurope = pixels.filter(
    (at) => lon[at]! >= west && lon[at]! <= east && lat[at]! >= south && lat[at]! <= north,
  );
  return inEurope.length > pixels.length / 2 ? 'european' : 'us';
}
