// The same two lands in several formats, and the parts that those are written from.
import { collection, feature, ISLE, LAKELAND, polygon } from './files.ts';
import { geoPackageOf, wkbOf } from './geopackage-files.ts';

export const wktOf = (rings, extra = '') =>
  `(${rings.map((ring) => `(${ring.map(([x, y]) => `${x} ${y}${extra}`)})`)})`;
export const polyRing = (name, ring) =>
  `${name}\n${ring.map(([x, y]) => `   ${x.toExponential(3)}\t${y}\n`).join('')}END\n`;
export const points = (tag, line) => line.map(([lon, lat]) => `<${tag} lat="${lat}" lon="${lon}"/>`).join('');
export const track = (...segments) =>
  `<trk>${segments.map((line) => `<trkseg>${points('trkpt', line)}</trkseg>`).join('')}</trk>`;
export const gpxOf = (body) => `<?xml version="1.0"?><gpx version="1.1">${body}</gpx>`;
export const kmlOf = (body) => `<kml><Document>${body}</Document></kml>`;
export const kmlPolygon = (text) =>
  `<Polygon><outerBoundaryIs><LinearRing><coordinates>${text}</coordinates></LinearRing></outerBoundaryIs></Polygon>`;
export const line = (coordinates) => ({ type: 'LineString', coordinates });
export const inMercator = (rings) =>
  rings.map((ring) => ring.map(([x, y]) => [x * 111_319.49, 6_378_137 * Math.asinh(Math.tan((y * Math.PI) / 180))]));
export const bothInWkb = (options) =>
  geoPackageOf(
    { lands: { rows: { Lakeland: wkbOf(LAKELAND, options), None: null, Isle: wkbOf(ISLE, options) } } },
    options,
  );

export const [isle] = ISLE;
export const WKT = `MULTIPOLYGON(${wktOf(LAKELAND)},${wktOf(ISLE)})`;
export const POLY = `Lands\n${polyRing('1', LAKELAND[0])}${polyRing('2', isle)}${polyRing('!3', LAKELAND[1])}END\n`;
export const GPX = gpxOf(track(...LAKELAND, isle));
export const CSV = `name;WKT\nLakeland;"POLYGON ${wktOf(LAKELAND)}"\nIsle;POLYGON ${wktOf(ISLE)}\n`;

export const lands = collection(
  feature(polygon(...LAKELAND), { name: 'Lakeland', code: '06', kind: 'land' }),
  feature(polygon(...ISLE), { name: 'Île', code: 7, kind: 'land' }),
);

export const ringXml = (ring, side) =>
  `<${side}BoundaryIs><LinearRing><coordinates>\n${ring.map((point) => `${point},0`).join(' ')}\n</coordinates></LinearRing></${side}BoundaryIs>`;
export const placemark = (name, rings) =>
  `<Placemark><name>${name}</name><Polygon>${rings.map((ring, i) => ringXml(ring, i ? 'inner' : 'outer')).join('')}</Polygon></Placemark>`;
export const kml = `<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>${placemark('Lakeland', LAKELAND)}${placemark('Île', ISLE)}</Folder></kml>`;
