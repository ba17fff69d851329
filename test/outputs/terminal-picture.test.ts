import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createMiniature } from '../../src/outputs/terminal/miniature.ts';
import { createPainter } from '../../src/outputs/terminal/painter.ts';
import { colourDepth, paletteFor } from '../../src/outputs/terminal/palette.ts';
import { resample } from '../../src/outputs/terminal/resample.ts';
import { sideLines, wrap } from '../../src/outputs/terminal/side-text.ts';
import { splitScreen } from '../../src/outputs/terminal/split.ts';
import { lookOf } from '../../src/render/look.ts';
import { createRenderer } from '../../src/render/renderer.ts';
import { withFineRain } from '../../src/weather/model/forecast.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';
import { frameOf, greyFrame } from './support.ts';

const NO_TEXT = { caption: '', hints: [], log: [] };
const readable = (codes) => codes.replaceAll('\x1b[', '<');
const upTo = (max) => fc.integer({ min: 1, max });

test.each([
  [32, 64, 80, 24, { drawn: { width: 24, height: 48 }, text: { column: 26, row: 0, columns: 54, rows: 24 } }],
  [32, 64, 80, 32, { drawn: { width: 32, height: 64 } }],
  [32, 64, 200, 70, { drawn: { width: 64, height: 128 } }],
  [64, 32, 80, 24, { drawn: { width: 64, height: 32 }, text: { column: 0, row: 16, columns: 80, rows: 8 } }],
])('%ix%i in a terminal of %ix%i', (width, height, columns, rows, split) => {
  expect(splitScreen({ width, height }, columns, rows)).toMatchObject(split);
});

test('picture and text stay inside any terminal, and apart', () => {
  fc.assert(
    fc.property(upTo(512), upTo(512), upTo(300), upTo(100), (width, height, columns, rows) => {
      const { drawn, text } = splitScreen({ width, height }, columns, rows);
      expect(drawn.width <= columns && drawn.height <= 2 * rows).toBe(true);
      expect(text.column >= drawn.width || 2 * text.row >= drawn.height).toBe(true);
      expect([text.column + text.columns, text.row + text.rows]).toEqual([columns, rows]);
      expect(sideLines({ caption: 'A caption', hints: ['a hint'], log: ['a line'] }, text)).toHaveLength(text.rows);
    }),
    { numRuns: 500 },
  );
});

test('a flat picture keeps its colour at any size, and a lone pixel survives shrinking', () => {
  fc.assert(
    fc.property(upTo(20), upTo(20), upTo(30), upTo(30), (fromWidth, fromHeight, width, height) =>
      resample(
        frameOf(fromWidth, fromHeight, () => [255, 1, 77]),
        { width, height },
      ).every((colour) => colour === 0xff014d),
    ),
  );
  const island = frameOf(4, 2, (x, y) => (x === 1 && y === 1 ? [0, 200, 0] : [0, 0, 0]));
  expect([...resample(island, { width: 2, height: 1 })]).toEqual([50 << 8, 0]);
});

test('enlarging repeats each pixel', () => {
  const frame = frameOf(2, 2, (x, y) => [0, 0, 1 + x + 2 * y]);
  expect(resample(frame, { width: 4, height: 4 }).join('')).toBe('1122112233443344');
});

test('two rows share a cell, and only changed cells are drawn again', () => {
  const paint = createPainter(
    { drawn: { width: 2, height: 3 }, text: { column: 4, row: 0, columns: 9, rows: 2 } },
    paletteFor(24),
  );
  const frame = greyFrame(2, 3, 9);
  expect(readable(paint(frame, NO_TEXT))).toBe('<0m<2J<1;1H<48;2;9;9;9m  <2;1H<38;2;9;9;9;48;2;0;0;0m▀▀<0m');
  expect(paint(frame, NO_TEXT)).toBe('');
  frame.rgb.set([1, 2, 3], 3);
  expect(readable(paint(frame, NO_TEXT))).toBe('<1;2H<38;2;1;2;3;48;2;9;9;9m▀<0m');
  expect(readable(paint(frame, { ...NO_TEXT, log: ['hello'] }))).toBe('<1;5H<Khello');
});

test('with 256 colours or none, dim land is still not black', () => {
  const code = (colour) => readable(paletteFor(8)(colour, colour)[0]);
  expect([0, 0x000004, 0xff0000, 0x5f87af, 0x808080].map(code)).toEqual(
    [16, 232, 196, 67, 244].map((n) => `<48;5;${n}m`),
  );
  expect([0, 0x000004, 0xffffff].map((colour) => paletteFor(1)(colour, 0).join(''))).toEqual([' ', '░', '█']);
});

test('text breaks between words, keeps an address whole, and cannot drive the terminal', () => {
  expect(wrap('The page is at http://127.0.0.1:8080/ now', 24)).toEqual([
    'The page is at',
    'http://127.0.0.1:8080/',
    'now',
  ]);
  expect(wrap('北海道札幌', 4)).toEqual(['北海', '道札', '幌']);
  expect(wrap('a\x1b[2Jb', 20)).toEqual(['a [2Jb']);
});

test('COLORTERM announces true colour, unless colour is unwanted', () => {
  const envs = [{ COLORTERM: 'truecolor' }, {}, { COLORTERM: '24bit', NO_COLOR: '1' }];
  expect(envs.map((env) => colourDepth(8, env))).toEqual([24, 8, 8]);
});

function mapOf(mask, temperature) {
  const region = regionOf(mask);
  const forecast = forecastOf(region, { temperature }, { steps: 2 });
  const weather = { state: 'fresh', forecast, problem: null };
  return { region, look: lookOf(), scene: { weather, layer: 'temperature', view: 'now', time: forecast.validFrom } };
}

test('a miniature is what a smaller panel would show, down to a lone island and the extremes in the legend', () => {
  const sea = (width, height) => Array(height).fill('.'.repeat(width));
  const spots =
    (spot) =>
    ({ x, y }) =>
      spot[`${x},${y}`] ?? 5;
  const large = mapOf(
    [...sea(48, 45), `${'.'.repeat(47)}#`, ...sea(48, 2), ...fullMask(48, 16)],
    spots({ '9,51': -7, '20,60': 12 }),
  );
  const small = mapOf(
    [...sea(24, 22), `${'.'.repeat(23)}#`, ...sea(24, 1), ...fullMask(24, 8)],
    spots({ '4,25': -7, '10,30': 12 }),
  );
  const expected = createRenderer(small.region, small.look).render(small.scene);
  expect(createMiniature({ width: 24, height: 32 })(large)).toEqual(expected);
});

/** The same country at any scale, with sea to the east and a lake. Its rain falls in the south. */
function rainyMap(scale, part) {
  const enlarged = (rows) => rows.flatMap((row) => Array(scale).fill(row.replace(/./g, '$&'.repeat(scale))));
  const region = regionOf(enlarged(Array(8).fill('######..')));
  const side = 8 * scale;
  const rainOn = (isLit) => {
    const pixels = [...region.lit.keys()].filter((pixel) => region.lit[pixel] === isLit);
    const precipitation = Float32Array.from(pixels, (pixel) => (pixel >= (side * side) / 2 ? 4 : 0));
    return { precipitation, snow: new Float32Array(pixels.length) };
  };
  let forecast = forecastOf(region, { precipitation: () => 0, snow: () => 0 }, { steps: 1 });
  const time = forecast.times[0];
  if (part === 'radar') {
    const steps = [{ time, ...rainOn(1), outside: rainOn(0) }];
    forecast = withFineRain(forecast, { steps, seenUntil: time, fadesFrom: time });
  }
  if (part === 'rain beyond the outline') forecast = { ...forecast, outside: rainOn(0) };
  if (part === 'landmarks') {
    const surface = enlarged([...Array(5).fill('........'), ...Array(3).fill('.~~.....')]);
    region.landmarks = { surface, towns: [{ name: 'Town', pixel: 2 * scale * side + 3 * scale, main: true }] };
  }
  const weather = { state: 'fresh', forecast, problem: null };
  const look = lookOf({ legend: false, landmarks: true, outside: true });
  return { region, look, scene: { weather, layer: 'precipitation', view: 'now', time } };
}

test.each(['radar', 'rain beyond the outline', 'landmarks'])('a miniature has its %s in the right place', (part) => {
  const frameAt = ({ region, look, scene }) => createRenderer(region, look).render(scene);
  const expected = frameAt(rainyMap(1, part));
  expect(expected).not.toEqual(frameAt(rainyMap(1)));
  expect(createMiniature({ width: 8, height: 8 })(rainyMap(2, part))).toEqual(expected);
});

test('a miniature can be drawn at any smaller size', () => {
  const map = mapOf(fullMask(32, 64), ({ x }) => x);
  fc.assert(
    fc.property(
      upTo(32),
      upTo(64),
      (width, height) => createMiniature({ width, height })(map).rgb.length === width * height * 3,
    ),
    { numRuns: 30, examples: [[1, 1]] },
  );
});
