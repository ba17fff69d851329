import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import {
  BOTH_MASK,
  dbfOf,
  ISLE,
  ISLE_MASK,
  LAKELAND,
  LAKELAND_MASK,
  maskOfFiles,
  precomputeFiles,
  rectangle,
  refusal,
  shapefileOf,
  shpAndShx,
} from './files.ts';

const renamed = (files, rename) =>
  Object.fromEntries(Object.entries(files).map(([name, data]) => [rename(name), data]));
const without = (files, dropped) => Object.fromEntries(Object.entries(files).filter(([name]) => name !== dropped));
const reversed = (rings) => rings.map((ring) => ring.toReversed());
const plain = shapefileOf();
const census = shapefileOf(undefined, undefined, { type: 15, unstated: 56 });

describe('the same two lands are read from', () => {
  test.each(
    Object.entries({
      'a plain shapefile': plain,
      'upper-case extensions': renamed(plain, (name) => name.replace(/\..*/, (extension) => extension.toUpperCase())),
      'its .dbf': { 'map.dbf': plain['map.dbf'], ...plain },
      'one with no index': without(plain, 'map.shx'),
      'one with the index of other shapes': { ...plain, 'map.shx': shpAndShx([ISLE, ISLE]).shx },
      'records longer than they state': census,
      'such records with no index': without(census, 'map.shx'),
      'bytes past the declared length': {
        ...without(plain, 'map.shx'),
        'map.shp': Buffer.concat([plain['map.shp'], Buffer.alloc(99, 1)]),
      },
      'null shapes': shapefileOf([null, LAKELAND, null, ISLE], ['a', 'Lakeland', 'b', 'Isle']),
      'a deleted row': shapefileOf([[rectangle(0, 0, 6, 4)], LAKELAND, ISLE], ['*Old', 'Lakeland', 'Isle']),
      'NUL padding': shapefileOf(undefined, undefined, { padding: '\0' }),
      'reversed winding': shapefileOf([reversed(LAKELAND), reversed(ISLE)]),
      'a hole wound like its shell, and listed first': shapefileOf([[rectangle(1, 1, 2, 2), LAKELAND[0]], ISLE]),
      'a zip from a Mac, with folders': {
        'a.zip': zipSync({
          ...renamed(plain, (name) => `data/v2/${name}`),
          '__MACOSX/data/v2/._map.shp': Buffer.from('junk'),
        }),
      },
    }),
  )('%s', async (_, files) => {
    expect(await maskOfFiles(files)).toEqual(BOTH_MASK);
    expect(await maskOfFiles(files, { where: ['NAME=Isle'] })).toEqual(ISLE_MASK);
  });
});

test('a hole that pokes out of its shell is dark on both sides', async () => {
  const hole = [
    [4, 1],
    [4, 2],
    [1, 2],
    [1, 1.5],
    [1, 1],
    [4, 1],
  ];
  expect(await maskOfFiles(shapefileOf([[LAKELAND[0], hole]], ['a']))).toEqual([
    '......',
    '###...',
    '#.....',
    '###...',
  ]);
});

test('an island in a lake is lit, and parts that overlap leave no hole', async () => {
  const nested = [rectangle(0, -1, 5, 4), rectangle(1, 0, 4, 3).reverse(), rectangle(2, 1, 3, 2)];
  expect(await maskOfFiles(shapefileOf([nested], ['a']))).toEqual(['#####.', '#...#.', '#.#.#.', '#...#.']);
  const overlapping = [rectangle(0, 0, 4, 3), rectangle(2, 1, 6, 2)];
  expect(await maskOfFiles(shapefileOf([overlapping], ['a']))).toEqual(['......', '####..', '######', '####..']);
});

test('lakes and islands along a detailed coast are told apart, though all are wound alike', async () => {
  const coast = Array.from({ length: 2000 }, (_, i) => [3 + 2 * Math.cos(-i / 318.31), 2 + 2 * Math.sin(-i / 318.31)]);
  const specks = [
    [1.5, 3.5],
    [2.5, 3.5],
    [3.5, 1.5],
    [4.5, 0.5],
  ].map(([x, y]) => rectangle(x - 0.05, y - 0.05, x + 0.05, y + 0.05));
  expect(await maskOfFiles(shapefileOf([[...specks, coast]], ['a']))).toEqual(['.#.#..', '.####.', '.##.#.', '..###.']);
});

test.each([
  ['Україна', { encoding: 'cp1251' }, '1251'],
  ['Україна', { encoding: 'cp1251' }, '\ufeffANSI 1251\r\n'],
  ['Україна', { encoding: 'cp1251', languageByte: 0xc9 }],
  ['Łódź', { encoding: 'iso-8859-2' }, '88592'],
  ['Łódź', { encoding: 'cp852', languageByte: 0x64 }],
  ['Łódź', { languageByte: 0x57 }],
  ['Šœur’s', { encoding: 'cp1252' }],
  ['Šœur’s', { encoding: 'cp1252' }, 'ISO-8859-1'],
  ['日本', { encoding: 'shiftjis', languageByte: 0x13 }],
  ['日本', { languageByte: 0x13 }, '65001'],
])('the name %s is read from %j and the .cpg %j', async (name, options, cpg = undefined) => {
  const files = { ...shapefileOf([LAKELAND], [name], options), ...(cpg && { 'map.cpg': cpg }) };
  expect((await precomputeFiles(files)).region.title).toBe(name);
});

test('every layer of a zip counts, unless one is named', async () => {
  const layer = (name, shapes, options) =>
    renamed(shapefileOf(shapes, [name], options), (file) => file.replace('map', name));
  const files = {
    'a.zip': zipSync({
      ...layer('land', [LAKELAND]),
      ...layer('isle', [ISLE]),
      ...layer('towns', [[[[1, 1]]]], { type: 1 }),
    }),
  };
  expect(await maskOfFiles(files)).toEqual(BOTH_MASK);
  expect((await precomputeFiles(files)).notes.join()).toMatch(/layers land, isle were all used.*--layer/);
  expect(await maskOfFiles(files, { layer: 'LAND' })).toEqual(LAKELAND_MASK);
  expect(await refusal(precomputeFiles(files, { layer: 'sea' }))).toMatch(/no layer "sea".*land, isle, towns/);
});

test('closed lines are areas, and a loop inside one is its lake', async () => {
  expect(await maskOfFiles(shapefileOf(undefined, undefined, { type: 3 }))).toEqual(BOTH_MASK);
});

test('spare rows in the table matter only to --where', async () => {
  const files = shapefileOf([[...LAKELAND, ...ISLE]]);
  expect(await maskOfFiles(files)).toEqual(BOTH_MASK);
  expect((await precomputeFiles(files)).region.title).toBe('map');
  expect(await refusal(precomputeFiles(files, { where: ['NAME=Isle'] }))).toMatch(/1 shape but.*2 rows.*--where/);
});

test.each([
  ['東京都', 'shiftjis'],
  ['東京', 'shiftjis'],
  ['北京', 'gbk'],
  ['台北', 'big5'],
  ['서울', 'euc-kr'],
  ['Київ', 'cp1251'],
])('%s in undeclared %s gets a warning, which a .cpg ends', async (name, encoding) => {
  const files = shapefileOf([LAKELAND], [name], { encoding });
  const where = [`NAME=${name}`];
  expect((await precomputeFiles(files)).notes.join()).toMatch(/map\.dbf may be garbled.*\.cpg/);
  expect(await refusal(precomputeFiles(files, { where }))).toMatch(/garbled/);
  expect((await precomputeFiles({ ...files, 'map.cpg': encoding }, { where })).notes.join()).not.toMatch(/garbled/);
});

test('Western names get no such warning', async () => {
  const files = shapefileOf([LAKELAND], ['Conceição, Šœur’s été, Hämeenkyrö, Þórð'], { encoding: 'cp1252' });
  expect((await precomputeFiles(files)).notes.join()).not.toMatch(/garbled/);
});

function zipWith(change) {
  const zip = Buffer.from(zipSync(plain, { level: 0 }));
  return { 'a.zip': change(zip) ?? zip };
}

test.each([
  [
    'a cut at a record boundary',
    { ...plain, 'map.shp': plain['map.shp'].subarray(0, shpAndShx([LAKELAND]).shp.length) },
    /truncated/,
  ],
  ['an empty file', { 'map.shp': '' }, /truncated/],
  ['a cut table', { ...plain, 'map.dbf': plain['map.dbf'].subarray(0, -5) }, /map\.dbf is truncated/],
  ['a table of other shapes', { ...plain, 'map.dbf': dbfOf(['a']) }, /2 shapes but its \.dbf has 1/],
  ['a table alone', { 'map.dbf': plain['map.dbf'] }, /\.shp is missing/],
  ['other bytes', { 'map.shp': 'x'.repeat(200) }, /does not start as a shapefile/],
  ['points', shapefileOf([[[[1, 1]]]], ['a'], { type: 1 }), /only points/],
  ['open lines', shapefileOf([[ISLE[0].slice(1)]], ['a'], { type: 3 }), /only lines/],
  ['metres', shapefileOf([[rectangle(1e5, 2e5, 3e5, 4e5)]], ['a']), /metres.*--crs/],
  ['a cut zip', zipWith((zip) => zip.subarray(0, 300)), /truncated/],
  ['a flipped bit in a zip', zipWith((zip) => void zip.writeUInt8(0x55, 230)), /checksum of map\.shp/],
  ['a zip with a password', zipWith((zip) => void zip.writeUInt8(1, 6)), /password/],
  ['a zip that swells', zipWith((zip) => void zip.writeUInt32LE(6e8, zip.indexOf('PK\x01\x02') + 24)), /512 MB/],
  [
    'a zip of other things',
    { 'a.zip': zipSync({ 'readme.txt': Buffer.from('hello') }) },
    /no boundary in a known format/,
  ],
])('%s is refused by its cause', async (_, files, cause) => {
  expect(await refusal(precomputeFiles(files))).toMatch(cause);
});
