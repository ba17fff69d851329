import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { gunzipped } from '../../src/region/boundary/gzip.ts';
import { MemoryBudget } from '../../src/region/boundary/memory-budget.ts';
import {
  BOTH_MASK,
  collection,
  feature,
  ISLE,
  ISLE_MASK,
  LAKELAND,
  LAKELAND_MASK,
  maskOfFiles,
  polygon,
  precomputeFiles,
  rectangle,
  refusal,
  shapefileOf,
} from './files.ts';
import { geoPackageOf, wkbOf } from './geopackage-files.ts';
import {
  bothInWkb,
  CSV,
  GPX,
  gpxOf,
  inMercator,
  isle,
  kmlOf,
  kmlPolygon,
  line,
  POLY,
  points,
  polyRing,
  track,
  WKT,
  wktOf,
} from './samples.ts';

const notesOf = async (contents, request) => (await precomputeFiles({ boundary: contents }, request)).notes.join(' ');

describe('the same two lands are read, plain, gzipped and zipped, from', () => {
  test.each([
    ['a GeoPackage', 'gpkg', () => bothInWkb()],
    ['one that is big-endian, with no envelope', 'gpkg', () => bothInWkb({ isBigEndian: true, envelope: 0 })],
    ['one with heights and measures', 'gpkg', () => bothInWkb({ type: 3003, extras: 2, envelope: 4 })],
    ['one with measures', 'gpkg', () => bothInWkb({ type: 2003, extras: 1, envelope: 3 })],
    ['one that QGIS left with its log on', 'gpkg', () => bothInWkb().fill(2, 18, 20)],
    ['WKT', 'wkt', () => WKT],
    ['WKT in UTF-16 on many lines', 'txt', () => iconv.encode(WKT.toLowerCase().replaceAll(',', ',\r\n\t'), 'utf-16')],
    [
      'several shapes',
      'wkt',
      () => `POINT(1 1)\nPOLYGON EMPTY;POLYGON ZM ${wktOf(LAKELAND, ' 1 2')}, POLYGON${wktOf(ISLE, ' 9')}`,
    ],
    ['a collection', 'wkt', () => `GEOMETRYCOLLECTION(MULTIPOINT((1 1),2 2),LINESTRING(0 0,6 4),${WKT})`],
    [
      'EWKT in two systems',
      'wkt',
      () => `SRID=4326;POLYGONM${wktOf(LAKELAND, ' 1')}\nSRID=3857;POLYGON${wktOf(inMercator(ISLE))}`,
    ],
    [
      'hexadecimal EWKB',
      'txt',
      () =>
        [LAKELAND, ISLE]
          .map((rings) => wkbOf(inMercator(rings), { type: 0xa0000003, extras: 1, srid: 3857 }).toString('hex'))
          .join('\n'),
    ],
    ['a table of WKT', 'csv', () => CSV],
    ['a .poly file', 'poly', () => POLY],
    ['a track of three loops', 'gpx', () => GPX],
    [
      'closed lines',
      'json',
      () =>
        JSON.stringify(collection(feature({ type: 'MultiLineString', coordinates: LAKELAND }), feature(line(isle)))),
    ],
  ])('%s', async (_, extension, make) => {
    const bytes = Buffer.from(make());
    const name = `data/lands.${extension}`;
    const zips = [zipSync({ [name]: bytes, 'README.txt': Buffer.of() }), zipSync({ [`${name}.gz`]: gzipSync(bytes) })];
    for (const boundary of [bytes, gzipSync(bytes), ...zips, zipSync({ 'inner.zip': zips[0] })]) {
      expect(await maskOfFiles({ boundary })).toEqual(BOTH_MASK);
    }
  });
});

const result = (name, outline) => ({ place_id: 1, display_name: `${name}, Far Away`, ...outline });
const ISLE_KML = kmlPolygon(isle.join(' '));

test.each(
  Object.entries({
    'a line that ends near its start': line([...isle.slice(0, 4), [4.05, 2]]),
    'stretches in any order and direction': collection(
      ...[isle.slice(1, 3), isle.slice(3), isle.slice(2, 4).reverse(), isle.slice(0, 2)].map((part) =>
        feature(line(part)),
      ),
    ),
    'a polygon beside a closed line': collection(feature(line(LAKELAND[0])), feature(polygon(isle))),
    'a track with pauses': gpxOf(track(isle.slice(0, 2), isle.slice(2, 3).concat([[6, 3]]), isle.slice(3))),
    'a track for each day': gpxOf(track(isle.slice(0, 2)) + track(isle.slice(2, 4))),
    'a route and a waypoint': gpxOf(`${points('wpt', [[0, 0]])}<rte><x:y/>${points('rtept', isle)}</rte>`),
    'KML with commas between pairs': kmlOf(`<Placemark>${kmlPolygon([...isle, [4, 2]].join())}</Placemark>`),
    'KML with commas between open triples': kmlOf(
      `<Placemark>${kmlPolygon(
        isle
          .slice(1)
          .map((point) => `${point},0,\n`)
          .join(''),
      )}</Placemark>`,
    ),
    'a KMZ that links to a KMZ inside itself': zipSync({
      'doc.kml': Buffer.from(kmlOf('<NetworkLink><Link><href>a/b.kmz</href></Link></NetworkLink>')),
      'a/b.kmz': zipSync({ 'doc.kml': Buffer.from(kmlOf(`<Placemark>${ISLE_KML}</Placemark>`)) }),
    }),
    'a circle of two arcs': 'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(4 3,5 4,6 3),CIRCULARSTRING(6 3,5 2,4 3)))',
    'a full circle': 'MULTISURFACE(CURVEPOLYGON(CIRCULARSTRING(4 3,6 3,4 3)))',
    "Nominatim's reverse search": result('Isle', { geojson: polygon(isle) }),
    "Nominatim's details": { place_id: 1, localname: 'Isle', geometry: polygon(isle) },
    "Nominatim's WKT": [result('Isle', { geotext: `POLYGON${wktOf(ISLE)}` })],
    "Nominatim's KML": [result('Isle', { geokml: ISLE_KML })],
    "Nominatim's SVG": [result('Isle', { svg: 'M 4 -2 L 4 -4 6 -4 6 -2 Z' })],
    "Nominatim's XML": `<searchresults><place place_id="1" geojson='${JSON.stringify(polygon(isle))}'/></searchresults>`,
    "Nominatim's reverse XML": `<reversegeocode><result place_id="1">Isle</result><geokml>${ISLE_KML}</geokml></reversegeocode>`,
  }),
)('%s gives the isle', async (_, boundary) => {
  expect(await maskOfFiles({ boundary })).toEqual(ISLE_MASK);
});

test('each table of a GeoPackage has its own system, and can be chosen', async () => {
  const boundary = geoPackageOf({
    'the land': { srs: 0, rows: { Lakeland: wkbOf(LAKELAND) } },
    isle: { srs: 7, rows: { Île: wkbOf(inMercator(ISLE)) } },
  });
  expect(await maskOfFiles({ boundary })).toEqual(BOTH_MASK);
  expect(await maskOfFiles({ boundary }, { layer: 'the land' })).toEqual(LAKELAND_MASK);
  expect(await maskOfFiles({ boundary }, { where: ['name=Île'] })).toEqual(ISLE_MASK);
  expect(await maskOfFiles({ boundary: CSV }, { where: ['name=Isle'] })).toEqual(ISLE_MASK);
});

test("of Nominatim's results the first area is used, and a note says how to get the others", async () => {
  const outlines = {
    Town: { type: 'Point', coordinates: [0, 0] },
    Isle: polygon(isle),
    Lakeland: polygon(...LAKELAND),
  };
  const boundary = Object.entries(outlines).map(([name, geojson]) => result(name, { geojson }));
  expect(await maskOfFiles({ boundary })).toEqual(ISLE_MASK);
  expect(await notesOf(boundary)).toContain('"Lakeland, Far Away" (--where result=3)');
  expect(await maskOfFiles({ boundary }, { where: ['result=3'] })).toEqual(LAKELAND_MASK);
});

test("a hole in a .poly file spares the island in it, and a shapefile's parts may each be gzipped", async () => {
  const rings = [
    polyRing('a', rectangle(0, -1, 5, 4)),
    polyRing('!b', rectangle(1, 0, 4, 3)),
    polyRing('c', rectangle(2, 1, 3, 2)),
  ];
  expect(await maskOfFiles({ 'a.poly': `none\n${rings.join('')}END` })).toEqual([
    '#####.',
    '#...#.',
    '#.#.#.',
    '#...#.',
  ]);
  const parts = Object.entries(shapefileOf()).map(([name, bytes]) => [`${name}.gz`, gzipSync(bytes)]);
  expect(await maskOfFiles(Object.fromEntries(parts), { where: ['NAME=Isle'] })).toEqual(ISLE_MASK);
});

test.each([
  ['Lands', POLY],
  ['Isle', [result('Isle', { geojson: polygon(isle) })]],
  ['Isle', feature(polygon(isle), { geocoding: { name: 'Isle' } })],
  ['Elm', kmlOf(`<Placemark><name>&lt;at&gt;&lt;openparen&gt;Elm&lt;closeparen&gt;</name>${ISLE_KML}</Placemark>`)],
  [
    'Oak',
    kmlOf(
      `<Placemark><name>kml_1</name><ExtendedData><SimpleData name="NAME">Oak</SimpleData></ExtendedData>${ISLE_KML}</Placemark>`,
    ),
  ],
])('the title %s is found', async (title, boundary) => {
  expect((await precomputeFiles({ boundary })).region.title).toBe(title);
});

test('what was guessed is said', async () => {
  expect(await notesOf(gpxOf(track(isle.slice(1))))).toMatch(/ends 220 km from its start/);
  expect(await notesOf(collection(feature(line(isle)), feature(line(LAKELAND[0].slice(1)))))).toMatch(
    /closed lines.*1 of 2/,
  );
  expect(await notesOf(iconv.encode(JSON.stringify(feature(polygon(isle), { name: '北京' })), 'gbk'))).toMatch(
    /garbled.*UTF-8/,
  );
});

test.each([
  ['a.gpx', () => gpxOf(track(isle.slice(0, 3))), /only lines.*End the line where it starts/],
  ['a.gpx', () => GPX.slice(0, -20), /truncated/],
  ['a.wkt', () => WKT.slice(0, -9), /truncated/],
  ['a.wkt', () => 'POLYGON((0 0,1 x,1 1))', /damaged.*1 x/],
  ['a.wkt', () => `${WKT}\nPOLYGN((0 0,1 0,1 1))`, /POLYGN.*no known kind/],
  ['a.poly', () => POLY.slice(0, -4), /truncated/],
  ['a.poly', () => POLY.replace('\t3', '\tthree'), /three" is not a longitude/],
  ['a.gz', () => gzipSync(WKT).subarray(0, 30), /truncated/],
  ['a.gz', () => [1, 2, 3, 4, 5].reduce((bytes) => gzipSync(bytes), WKT), /inside too many/],
  ['a.gpkg', () => bothInWkb().subarray(0, 9000), /truncated/],
  ['a.gpkg', () => geoPackageOf({}), /no shapes/],
  ['a.json', () => [result('Isle', { boundingbox: ['2', '4', '4', '6'] })], /polygon_geojson=1.*--bbox=4,2,6,4/],
  ['a.kml', () => kmlOf('<NetworkLink><Link><href>b.kml</href></Link></NetworkLink>'), /link to the file "b.kml"/],
  ['my map', () => 'fgb\x03fgb\0', /FlatGeobuf.*ogr2ogr -f GPKG boundary.gpkg '.*my map'/],
  ['a.xml', () => '<?xml version="1.0"?><a xmlns:gml="http://www.opengis.net/gml"></a>', /GML.*ogr2ogr/],
  ['a.osm', () => '<osm version="0.6"></osm>', /OpenStreetMap.*a.osm multipolygons/],
  ['a.db', () => geoPackageOf({}, { sql: 'DROP TABLE gpkg_contents' }), /SpatiaLite.*ogr2ogr/],
  ['a.zip', () => zipSync({ 'b.gdb/a1.gdbtable': Buffer.of(3) }), /Geodatabase.*ogr2ogr.* \/vsizip\/\S*a.zip\/b.gdb$/],
  ['a.7z', () => '7z', /Unpack it/],
])('refusal %#, of %s, names its cause', async (name, make, cause) => {
  expect(await refusal(precomputeFiles({ [name]: make() }))).toMatch(cause);
});

test('gzip shares the limit on what is unpacked', () => {
  const memory = new MemoryBudget();
  memory.countUnpacked('a.zip', memory.unpackedLeft - 1500);
  expect(gunzipped(gzipSync(Buffer.alloc(1000)), 'a.gz', memory)).toHaveLength(1000);
  expect(() => gunzipped(gzipSync(Buffer.alloc(1000)), 'b.gz', memory)).toThrow(/b.gz is too large/);
});
