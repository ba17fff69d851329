import { FileBackend, OmDataType, OmFileReader } from '@openmeteo/file-reader';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { FetchError } from '../../src/weather/fetch-error.ts';
import { chunkCount, decodeChunks, openOmFile } from '../../src/weather/sources/grids/om-file.ts';
import { bytesSource, chunksOf, packWindow, UNKNOWN, writeOmFile } from '../support/om-writer.ts';

function randomFrom(seed) {
  let state = seed;
  return (below) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % below;
  };
}

/** A slope with noise of `bits`, spikes and gaps, packed in every way that the format allows. */
function fileOf({ seed, bits, ...array }) {
  const random = randomFrom(seed);
  const storedAt = (x, y) =>
    bits && random(40) === 0 ? [UNKNOWN, random(65_536)][random(2)] : 3 * x - y + random(2 ** bits) - 200;
  const chunks = chunksOf(array).map((chunk) => packWindow(chunk, storedAt, random));
  const arrays = ['other', 'wanted'].map((name) => ({ ...array, name, unit: '°C', chunks }));
  return writeOmFile(arrays, { crs_wkt: 'Où?', valid_time: 1_800_000_000 }, random);
}

/** All of the variable `wanted`, row by row. */
async function readOurs(bytes) {
  const file = await openOmFile(bytesSource(bytes));
  const array = await file.array('wanted');
  if (!array) return undefined;
  const chunks = Array.from({ length: chunkCount(array) }, (_, chunk) => chunk);
  const [packed] = await file.fetchChunks([{ array, chunks }]);
  const size = array.chunkColumns * array.chunkRows;
  const cells = decodeChunks(packed);
  const values = new Float32Array(array.nx * array.ny);
  for (const [n, { x, y, columns, rows }] of chunksOf(array).entries()) {
    for (let row = 0, at = n * size; row < rows; row++, at += columns) {
      values.set(cells.subarray(at, at + columns), (y + row) * array.nx + x);
    }
  }
  return values;
}

async function readOfficially(bytes) {
  const root = await OmFileReader.create(new FileBackend(new Uint8Array(bytes)));
  const reader = await root.getChildByName('wanted');
  const ranges = reader.getDimensions().map((end) => ({ start: 0, end }));
  const values = await reader.read({ type: OmDataType.FloatArray, ranges });
  reader.dispose();
  root.dispose();
  return values;
}

const SMALL = { nx: 40, ny: 30, chunkColumns: 16, chunkRows: 16, scale: 20, seed: 7, bits: 4 };

test('gives exactly what the official reader gives', async () => {
  const side = fc.integer({ min: 32, max: 90 });
  const chunkSide = fc.constantFrom(4, 7, 20, 32);
  const arrays = fc.record({
    nx: side,
    ny: side,
    chunkColumns: chunkSide,
    chunkRows: chunkSide,
    scale: fc.constantFrom(0.1, 1, 10, 20),
    offset: fc.constantFrom(0, 0, 12.5),
    seed: fc.integer({ min: 1, max: 1e9 }),
    bits: fc.integer({ min: 0, max: 16 }),
  });
  await fc.assert(
    fc.asyncProperty(arrays, async (array) => {
      const bytes = fileOf(array);
      const official = await readOfficially(bytes);
      const ours = await readOurs(bytes);
      expect(ours.length).toBe(array.nx * array.ny);
      expect(ours.findIndex((value, at) => !Object.is(value, official[at]))).toBe(-1);
    }),
    { numRuns: 60 },
  );
});

test('finds texts, times and units by name', async () => {
  const file = await openOmFile(bytesSource(fileOf(SMALL)));
  expect([file.text('crs_wkt'), file.integer('valid_time'), file.text('nothing')]).toEqual(['Où?', 1.8e9, undefined]);
  expect(await file.array('wanted')).toMatchObject({ nx: 40, ny: 30, unit: '°C' });
  expect(await file.array('nothing')).toBeUndefined();
});

test('asks only for the chunks that are wanted, a row of them at a time', async () => {
  const bytes = fileOf({ ...SMALL, nx: 640, ny: 128, chunkColumns: 32, chunkRows: 32, bits: 8 });
  const lengths = [];
  const source = bytesSource(bytes);
  const range = (offset, length) => lengths.push(length) && source.range(offset, length);
  const file = await openOmFile({ ...source, range });
  const [packed] = await file.fetchChunks([{ array: await file.array('other'), chunks: [23, 3, 4, 24] }]);
  expect(lengths).toEqual([packed.lengths[1] + packed.lengths[2], packed.lengths[0] + packed.lengths[3]]);
});

test('neighbouring variables share one request for their tables, and one for their chunks', async () => {
  const array = { nx: 64, ny: 32, scale: 1 };
  const chunks = chunksOf(array).map((chunk) => packWindow(chunk, (x) => x));
  const names = ['first', 'second', 'third'];
  // The long text keeps the tables out of the file's tail, which is read anyway.
  const arrays = names.map((name) => ({ ...array, name, chunks }));
  const source = bytesSource(writeOmFile(arrays, { note: 'x'.repeat(40_000) }));
  const range = vi.fn(source.range);
  const file = await openOmFile({ ...source, range });
  const wanted = await Promise.all(names.map(async (name) => ({ array: await file.array(name), chunks: [1] })));
  range.mockClear();
  const packed = await file.fetchChunks(wanted);
  expect(range).toHaveBeenCalledTimes(2);
  expect(packed.map((each) => decodeChunks(each)[1])).toEqual([33, 33, 33]);
});

test('any damage gives a named error, or values of no more than the size of the file allows', async () => {
  const whole = fileOf(SMALL);
  const change = fc.tuple(fc.oneof(fc.nat(whole.length - 1), fc.nat(700)), fc.oneof(fc.nat(255), fc.constant(255)));
  let refused = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 6, size: 'max' }), async (changes) => {
      const bytes = Buffer.from(whole);
      for (const [fromEnd, byte] of changes) bytes[bytes.length - 1 - fromEnd] = byte;
      const result = await readOurs(bytes).catch((error) => error);
      if (!(result instanceof Error)) return void expect(result?.length ?? 0).toBeLessThan(1e5);
      expect(result).toBeInstanceOf(FetchError);
      refused++;
    }),
    { numRuns: 3000 },
  );
  expect(refused).toBeGreaterThan(1000);
});

test('a file that is cut off anywhere is refused', async () => {
  const whole = fileOf(SMALL);
  for (let length = 0; length < whole.length; length += 37) {
    await expect(readOurs(whole.subarray(0, length))).rejects.toThrow(/grid file is damaged/);
  }
});
