import { gpx } from '@tmcw/togeojson';
import { distance } from '@turf/distance';
import type { Geometry, Position } from 'geojson';
import type { Feature, Layer, ReadContext } from './layer.ts';
import { layerNameOf } from './source-files.ts';
import { parseXml, readXmlText } from './xml.ts';

/** A trip is a round trip if the way back to its start is no more than this share of its length. */
const MOST_GAP = 0.5;
/** A smaller gap is not worth a word: no recording ends exactly where it began. */
const NOTABLE_GAP = 0.02;

interface Trip {
  points: Position[];
  km: number;
}

const gapKm = ({ points }: Trip) => distance(points.at(-1)!, points[0]!);
const isRoundTrip = (trip: Trip) => trip.points.length > 2 && gapKm(trip) <= MOST_GAP * trip.km;

function segmentsOf(geometry: Geometry | null): Position[][] {
  if (geometry?.type === 'LineString') return [geometry.coordinates];
  return geometry?.type === 'MultiLineString' ? geometry.coordinates : [];
}

/** A pause in recording starts a new segment, so a segment carries on the trip before it unless that has come round. */
function tripsOf(segments: Position[][]): Trip[] {
  const trips: Trip[] = [];
  for (const segment of segments.filter(({ length }) => length > 0)) {
    const last = trips.at(-1);
    const hasEnded = !last || (isRoundTrip(last) && gapKm(last) <= distance(last.points.at(-1)!, segment[0]!));
    if (hasEnded) trips.push({ points: [], km: 0 });
    const trip = trips.at(-1)!;
    for (const point of segment) {
      trip.km += distance(trip.points.at(-1) ?? point, point);
      trip.points.push(point);
    }
  }
  return trips;
}

/** Each track and route is a feature of lines, and those that come round are closed. */
export async function readGpx(bytes: Buffer, file: string, context: ReadContext): Promise<Layer> {
  const text = (await readXmlText(bytes, file, context)).replace(/<(\/?)gpx:/g, '<$1');
  const found = gpx(parseXml(text, file)).features;
  let tracks = found.map(({ properties, geometry }) => ({
    properties,
    geometry,
    trips: tripsOf(segmentsOf(geometry)),
  }));
  // A tour of several days is often saved as a track for each day.
  if (!tracks.some(({ trips }) => trips.some(isRoundTrip))) {
    const joined = tripsOf(found.flatMap(({ geometry }) => segmentsOf(geometry)));
    if (joined.some(isRoundTrip)) tracks = [{ ...tracks.find(({ trips }) => trips.length > 0)!, trips: joined }];
  }
  const lineOf = (trip: Trip) => {
    if (!isRoundTrip(trip)) return trip.points;
    if (gapKm(trip) > NOTABLE_GAP * trip.km) {
      const km = Number(gapKm(trip).toPrecision(2));
      context.warnings.push(`A track of ${file} ends ${km} km from its start, and was closed with a straight line.`);
    }
    return [...trip.points, trip.points[0]!];
  };
  const features = tracks.map(
    ({ properties, geometry, trips }): Feature => ({
      properties: Object.fromEntries(
        Object.entries(properties ?? {}).filter(([key]) => !/^_|^coordinateProp/.test(key)),
      ),
      geometry: () => (trips.length > 0 ? { type: 'MultiLineString', coordinates: trips.map(lineOf) } : geometry),
    }),
  );
  return { name: layerNameOf(file), file, features };
}
