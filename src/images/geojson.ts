import type { Values } from '../render/values.ts';

/** The values as a GeoJSON point at the centre of each lit pixel. Size, time and source are foreign members. */
export function geoJsonOf({ pixels, ...about }: Values) {
  return {
    type: 'FeatureCollection',
    ...about,
    features: pixels.map(({ lat, lon, ...properties }) => ({
      type: 'Feature',
      geometry: { type: 'Point', coordinates: [lon, lat] },
      properties,
    })),
  };
}
