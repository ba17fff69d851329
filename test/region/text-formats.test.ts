import { truncateSync } from 'node:fs';
import { zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { topology } from 'topojson-server';
import { describe, expect, test } from 'vitest';
import { precompute } from '../../src/region/precompute.ts';
import { temporaryHome } from '../support/home.ts';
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
} from './files.ts';
import { kml, lands } from './samples.ts';

const json = JSON.stringify(lands, null, 1);

const overlay =
  '<GroundOverlay><LatLonBox><north>4</north><south>0</south><east>6</east><west>0</west></LatLonBox></GroundOverlay>';

describe('the same two lands are read from', () => {
  test.each(
    Object.entries({
      GeoJSON: json,
      'a byte-order mark and CRLF': `\ufeff${json.replaceAll('\n', '\r\n')}`,
      'UTF-16': iconv.encode(json, 'utf-16'),
      'UTF-16 big-endian with no mark': iconv.encode(json, 'utf-16be'),
      'Windows-1252': iconv.encode(json, 'cp1252'),
      'decomposed accents': json.normalize('NFD'),
      'comments, a trailing comma and NaN': `// Mine\n${json.replace('"land"', 'NaN, /* "a" */ "url": "http://a/,]",')}`,
      'numbers in quotes': json.replace(/^( +)(\d+)/gm, '$1"$2"'),
      'a list of features': lands.features,
      'a feature on each line': lands.features.map((one) => JSON.stringify(one)).join('\n'),
      'features without geometry, and points': collection(
        feature(null),
        feature({ type: 'Point', coordinates: [0, 0] }),
        ...lands.features,
      ),
      TopoJSON: topology({ lands }, 1e4),
      'TopoJSON that is not quantised': topology({ lands }),
      'TopoJSON with its numbers in quotes': JSON.stringify(topology({ lands }, 1e4), (_, value) =>
        Array.isArray(value) ? value.map((one) => (typeof one === 'number' ? String(one) : one)) : value,
      ),
      KML: kml,
      'KML in UTF-16': iconv.encode(kml, 'utf-16'),
      'KML in a declared code page': iconv.encode(kml.replace('UTF-8', 'macintosh'), 'macintosh'),
      'KML with spaces after commas': kml.replaceAll(',', ', '),
      'KML with prefixes': kml.replace(/<(\/?)(?=[a-z])/gi, '<$1kml:').replace('xmlns', 'xmlns:kml'),
      'KML with a picture and a stray prefix': kml.replace('<Folder>', `<Folder><gx:Tour/>${overlay}`),
      KMZ: zipSync({ 'doc.kml': Buffer.from(kml), 'files/icon.png': Buffer.from('png') }),
    }),
  )('%s', async (_, contents) => {
    expect(await maskOfFiles({ boundary: contents })).toEqual(BOTH_MASK);
    expect(await maskOfFiles({ boundary: contents }, { where: ['name=Île'] })).toEqual(ISLE_MASK);
  });
});

test.each(
  Object.entries({
    'a hole listed first, and an island as a hole': polygon(LAKELAND[1], LAKELAND[0], ...ISLE),
    'open rings': {
      type: 'MultiPolygon',
      coordinates: [LAKELAND, ISLE].map((rings) => rings.map((ring) => ring.slice(1))),
    },
    'features that overlap': collection(...lands.features, ...lands.features),
    'a collection of geometries': { type: 'GeometryCollection', geometries: [polygon(...LAKELAND), polygon(...ISLE)] },
  }),
)('%s gives the lands that were meant', async (_, geometry) => {
  expect(await maskOfFiles({ 'a.json': geometry })).toEqual(BOTH_MASK);
});

test.each([
  [['NAME = ile'], ISLE_MASK],
  [['name="Lakeland"'], LAKELAND_MASK],
  [['code=6'], LAKELAND_MASK],
  [['name=Île', 'Name=Lakeland'], BOTH_MASK],
  [['kind=land', 'code=7'], ISLE_MASK],
])('--where %j selects', async (where, mask) => {
  expect(await maskOfFiles({ 'a.json': lands }, { where })).toEqual(mask);
});

test.each([
  [['name=Lakelnad'], /Did you mean "Lakeland".*fields are: name, code, kind/],
  [['name=Atlantis'], /values are "Lakeland", "Île"/],
  [['nom=Lakeland'], /no field "nom".*--where "name=Lakeland"/],
  [['name=Île', 'code=6'], /all the --where tests at once/],
  [['Lakeland'], /FIELD=VALUE/],
])('--where %j is refused with help', async (where, help) => {
  expect(await refusal(precomputeFiles({ 'a.json': lands }, { where }))).toMatch(help);
});

test.each([
  ['cut JSON', json.slice(0, 200), /truncated/],
  ['cut KML', kml.slice(0, 400), /truncated/],
  ['bad JSON', json.replace('"Feature"', 'Feature'), /not valid JSON/],
  ['other JSON', { hello: 1 }, /no boundary in a known format/],
  ['nothing', '\n', /is empty/],
  ['a web page', '<!DOCTYPE html><html></html>', /web page/],
  ['no features', collection(), /no shape with an area/],
  ['a route', { type: 'LineString', coordinates: ISLE[0].slice(1) }, /only lines/],
  ['a polygon with no rings round its points', polygon(...ISLE[0]), /not rings of number pairs/],
  ['latitude first', polygon(rectangle(30, 130, 40, 140)), /swapped/],
  ['a missing arc', { ...topology({ lands }), arcs: [] }, /arc that is missing/],
  ['an arc with a gap', JSON.stringify(topology({ lands })).replace('[0,3]', '[0,null]'), /not rings of number pairs/],
  ['a link', '<kml><NetworkLink><Link><href>x</href></Link></NetworkLink></kml>', /only a link/],
])('%s is refused by its cause', async (_, contents, cause) => {
  expect(await refusal(precomputeFiles({ boundary: contents }))).toMatch(cause);
});

test('a file that is missing or over the limit is refused unread', async () => {
  const home = temporaryHome();
  const request = { name: 'map', width: 8, height: 8, boundary: home.path('big.json') };
  expect(await refusal(precompute(request))).toMatch(/no such file/);
  home.write('big.json', '');
  truncateSync(request.boundary, 513 * 2 ** 20);
  expect(await refusal(precompute(request))).toMatch(/512 MB/);
});
