// Boundary files that are damaged at random, or too large for the heap.

import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { topology } from 'topojson-server';
import { describe, expect, test } from 'vitest';
import { COMMAND, temporaryHome } from '../support/home.ts';
import { BOTH_MASK, collection, feature, LAKELAND, precomputeFiles, shapefileOf } from './files.ts';
import { wkbOf } from './geopackage-files.ts';
import { bothInWkb, CSV, GPX, isle, kml, kmlOf, kmlPolygon, lands, POLY, WKT } from './samples.ts';

test('a shapefile or zip with any byte changed is read or refused, and never crashes', async () => {
  const plain = shapefileOf();
  const sources = [...Object.keys(plain).map((name) => [plain, name]), [{ 'a.zip': zipSync(plain) }, 'a.zip']];
  const change = fc.tuple(fc.constantFrom(...sources), fc.nat(), fc.nat(255), fc.boolean());
  await fc.assert(
    fc.asyncProperty(change, async ([[files, name], at, byte, isFitted]) => {
      const bytes = Buffer.from(files[name]);
      bytes[at % bytes.length] = byte;
      const outcome = await precomputeFiles({ ...files, [name]: bytes }, isFitted ? { bbox: undefined } : {}).catch(
        (error) => error,
      );
      expect(outcome.region?.lat.every(Number.isFinite) || outcome.name === 'UserError', outcome.stack).toBe(true);
    }),
    { numRuns: 400 },
  );
});

test('text with any piece replaced is read or refused, and never crashes', async () => {
  const texts = [JSON.stringify(lands), JSON.stringify(topology({ lands }, 1e4)), kml];
  const piece = fc.constantFrom('', '[', ']', '"', 'null', '[]', '{}', '-', '1e99', '0', '<', '>', '&', ',');
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...texts), fc.nat(), fc.nat(4), piece, async (text, place, length, put) => {
      const at = place % text.length;
      const files = { boundary: text.slice(0, at) + put + text.slice(at + length) };
      const outcome = await precomputeFiles(files, { bbox: undefined }).catch((error) => error);
      expect(outcome.region?.lat.every(Number.isFinite) || outcome.name === 'UserError', outcome.stack).toBe(true);
    }),
    { numRuns: 400 },
  );
});

test('any of these formats with a byte changed is read or refused, and never crashes', async () => {
  const files = [WKT, CSV, POLY, GPX, wkbOf(LAKELAND), gzipSync(WKT), bothInWkb()].map((data) => Buffer.from(data));
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('(),"!\n 0e-')));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), fc.nat(), byte, async (file, at, value) => {
      const bytes = Buffer.from(file);
      bytes[bytes.length - 1 - (at % Math.min(bytes.length, 500))] = value;
      const outcome = await precomputeFiles({ 'a.wkb': bytes }).catch((error) => error);
      expect(outcome.region || outcome.name === 'UserError', outcome.stack).toBeTruthy();
    }),
    { numRuns: 300 },
  );
});

describe('in a heap of 32 MB', () => {
  const shore = isle.slice(1).flatMap(([x, y], side) => {
    const [fromX, fromY] = isle[side];
    return Array.from({ length: 150_000 }, (_, i) => [
      fromX + ((x - fromX) * i) / 150_000,
      fromY + ((y - fromY) * i) / 150_000,
    ]);
  });
  function run(contents) {
    const home = temporaryHome();
    home.write('big', contents);
    const request = ['precompute', 'map', '--boundary', 'big', '--bbox=0,0,6,4', '--size', '6x4', '--json'];
    return home.spawn(process.execPath, '--max-old-space-size=32', COMMAND, ...request).done;
  }

  test('GeoJSON that would not fit whole is read in pieces', async () => {
    const lands = collection(feature({ type: 'MultiPolygon', coordinates: [[shore], [], LAKELAND] }));
    const { stdout, stderr } = await run(JSON.stringify(lands));
    expect(stdout && JSON.parse(stdout).mask, stderr).toEqual(BOTH_MASK);
  });

  test('the built command finds SQLite', async () => {
    const { stdout, stderr } = await run(bothInWkb());
    expect(stdout && JSON.parse(stdout).mask, stderr).toEqual(BOTH_MASK);
  });

  test('KML that would not fit is refused with the remedy', async () => {
    const { code, stderr } = await run(kmlOf(`<Placemark>${kmlPolygon(shore.join(' '))}</Placemark>`));
    expect([code, stderr]).toEqual([1, expect.stringMatching(/too large for the memory.*simplified copy/s)]);
  });
});
