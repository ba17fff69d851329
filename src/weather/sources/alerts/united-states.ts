// Where the National Weather Service is in charge. The atlas is too large for the running service, so this is a sketch
// that errs towards asking one service too many. A test holds it against the atlas.
import { booleanPointInPolygon } from '@turf/boolean-point-in-polygon';
import type { Position } from '../../../region/region.ts';

export type Box = [west: number, south: number, east: number, north: number];

/** The box around each state and territory, by the service's code. Alaska has one on each side of 180°. */
const LAND: [code: string, ...Box][] = [
  ['AK', -180, 51.2, -129.9, 71.5],
  ['AK', 172.4, 51.2, 180, 53.1],
  ['AL', -88.5, 30.2, -84.8, 35.1],
  ['AR', -94.7, 33, -89.6, 36.5],
  ['AS', -171.1, -14.6, -168.1, -11],
  ['AZ', -114.9, 31.3, -109, 37.1],
  ['CA', -124.5, 32.5, -114.1, 42],
  ['CO', -109.1, 36.9, -102, 41],
  ['CT', -73.8, 41, -71.7, 42.1],
  ['DC', -77.2, 38.8, -76.9, 39],
  ['DE', -75.8, 38.4, -75, 39.9],
  ['FL', -87.7, 24.5, -80, 31.1],
  ['FM', 138, 0.9, 163.1, 9.8],
  ['GA', -85.7, 30.3, -80.8, 35.1],
  ['GU', 144.6, 13.2, 145, 13.7],
  ['HI', -178.4, 18.9, -154.8, 28.5],
  ['IA', -96.7, 40.3, -90.1, 43.6],
  ['ID', -117.3, 41.9, -111, 49],
  ['IL', -91.6, 36.9, -87.5, 42.6],
  ['IN', -88.2, 37.7, -84.7, 41.8],
  ['KS', -102.1, 36.9, -94.6, 40.1],
  ['KY', -89.6, 36.4, -81.9, 39.2],
  ['LA', -94.1, 28.9, -88.8, 33.1],
  ['MA', -73.6, 41.2, -69.9, 42.9],
  ['MD', -79.5, 37.9, -75, 39.8],
  ['ME', -71.1, 43, -66.9, 47.5],
  ['MH', 165.2, 4.5, 172.1, 14.7],
  ['MI', -90.5, 41.6, -82.4, 48.2],
  ['MN', -97.3, 43.5, -89.6, 49.4],
  ['MO', -95.8, 35.9, -89.1, 40.7],
  ['MP', 144.9, 14.1, 145.9, 20.6],
  ['MS', -91.7, 30.1, -88, 35.1],
  ['MT', -116.1, 44.3, -104, 49],
  ['NC', -84.4, 33.8, -75.4, 36.7],
  ['ND', -104.1, 45.9, -96.5, 49],
  ['NE', -104.1, 40, -95.3, 43.1],
  ['NH', -72.6, 42.7, -70.7, 45.4],
  ['NJ', -75.6, 38.9, -73.9, 41.4],
  ['NM', -109.1, 31.3, -103, 37],
  ['NV', -120.1, 35, -114, 42.1],
  ['NY', -79.8, 40.4, -71.8, 45.1],
  ['OH', -84.9, 38.4, -80.5, 42],
  ['OK', -103.1, 33.6, -94.4, 37],
  ['OR', -124.6, 41.9, -116.4, 46.3],
  ['PA', -80.6, 39.7, -74.6, 42.3],
  ['PR', -68, 17.9, -65.2, 18.6],
  ['PW', 131.1, 2.9, 134.8, 8.1],
  ['RI', -71.9, 41.1, -71.1, 42.1],
  ['SC', -83.4, 32, -78.5, 35.3],
  ['SD', -104.1, 42.5, -96.4, 46],
  ['TN', -90.4, 34.9, -81.6, 36.7],
  ['TX', -106.7, 25.8, -93.5, 36.6],
  ['UT', -114.1, 36.9, -109, 42.1],
  ['VA', -83.7, 36.5, -75.2, 39.5],
  ['VI', -65.1, 17.6, -64.5, 18.4],
  ['VT', -73.5, 42.7, -71.5, 45.1],
  ['WA', -124.8, 45.5, -116.8, 49],
  ['WI', -93, 42.4, -86.8, 47.1],
  ['WV', -82.7, 37.2, -77.7, 40.7],
  ['WY', -111.1, 40.9, -104, 45.1],
];

/** The marine areas: the Atlantic, the Gulf, the Pacific, the Great Lakes and the St Lawrence. */
const WATER: typeof LAND = [
  ['AM', -82, 24.5, -74, 36.6],
  ['AM', -68.5, 17, -64, 19.6],
  ['AN', -77.5, 31, -65.5, 45.2],
  ['GM', -98, 23.5, -79.5, 31],
  ['PZ', -130, 31, -117, 49],
  ['PK', -180, 50, -130, 75],
  ['PK', 171, 50, 180, 62],
  ['PH', -164, 15, -151, 26],
  ['PM', 131, 0.5, 173, 21],
  ['PS', -171.5, -15.5, -167.5, -10.5],
  ['LS', -92.3, 46.3, -84.1, 48.4],
  ['LM', -88.1, 41.6, -84.7, 46.2],
  ['LH', -84.9, 43, -82.1, 46.2],
  ['LC', -83.3, 42, -82.4, 43.1],
  ['LE', -83.6, 41.3, -78.8, 43.1],
  ['LO', -79.3, 43, -76, 44.3],
  ['SL', -76.4, 44.1, -74.7, 45.1],
];

/** Allows for the atlas's simplified coasts, in degrees. */
const MARGIN = 0.1;

/** Outlines, as "lon,lat", that keep inside the land borders and run out to sea elsewhere. They hold no foreign land. */
const INTERIORS = [
  `-130,48 -124.7,48.3 -123.2,48.1 -122.7,48.3 -122.7,48.9 -95.3,48.9 -94.8,48.55 -93,48.4 -91.5,47.9 -89.6,47.8
   -88.4,48 -85,46.7 -84.3,46.2 -83.7,45.7 -82.7,45.2 -82.4,43.6 -82.7,42.7 -83.25,42.35 -83.3,41.9 -82.7,41.55
   -81.2,42.1 -78.8,42.7 -78.8,43.5 -76.7,43.5 -76.1,44.1 -74.8,44.85 -71.4,44.9 -70.6,45.2 -70.1,46 -69.85,46.65
   -69.1,47.1 -68,47 -67.95,45.6 -67.55,45.1 -67.1,44.6 -67.5,42 -70,33 -79.6,27.5 -79.7,24.3 -83,24 -97.1,26.1
   -98.2,26.25 -99,26.55 -99.35,27.6 -100.2,28.45 -100.7,29.3 -101.4,29.9 -102.7,29.95 -103.2,29.25 -104.4,29.8
   -104.8,30.65 -106.4,31.9 -108.35,31.9 -108.35,31.45 -111.05,31.45 -114.7,32.6 -114.6,32.85 -117.2,32.65 -130,32.65`,
  '-180,50 -180,58 -168.5,64 -168.5,72 -141.2,72 -141.2,50',
  '-164,15 -164,26 -151,26 -151,15',
  '-68.1,17.2 -68.1,19.2 -65.1,19.2 -65.1,17.2',
  '143,12 143,21 147,21 147,12',
  '-171.2,-15 -171.2,-13.5 -168,-13.5 -168,-15',
].map((text) => {
  const ring = text.split(/\s+/).map((pair) => pair.split(',').map(Number));
  return { type: 'Polygon' as const, coordinates: [[...ring, ring[0]!]] };
});

function codesMeeting(areas: typeof LAND, [west, south, east, north]: Box): string[] {
  return areas
    .filter(([, w, s, e, n]) => w - MARGIN <= east && west <= e + MARGIN && s - MARGIN <= north && south <= n + MARGIN)
    .map(([code]) => code);
}

/** The states, territories and marine areas that may touch any of the boxes. */
export const nwsAreasOf = (boxes: Box[]) =>
  [...new Set(boxes.flatMap((box) => codesMeeting([...LAND, ...WATER], box)))].sort();

export const isSurelyInUnitedStates = ({ lat, lon }: Position) =>
  INTERIORS.some((interior) => booleanPointInPolygon([lon, lat], interior));

/** Near a border this holds on both sides, and the alerts' own shapes decide. */
export const mayBeInUnitedStates = ({ lat, lon }: Position) =>
  codesMeeting(LAND, [lon, lat, lon, lat]).length > 0 || isSurelyInUnitedStates({ lat, lon });
