import { expect, test } from 'vitest';
import { MINUTE, SECOND } from '../../src/base/clock.ts';
import { en } from '../../src/outlook/words/en.ts';
import { drawFaultNotice } from '../../src/render/fault-notice.ts';
import { blackFrame } from '../../src/render/frame.ts';

const LETTERS = { '9,9,9': '-', '0,0,0': '.', '255,255,255': '#', '255,0,255': 'M' };

/** Over a grey picture, which is written as dashes. */
function noticeAt(width, height, subject, age) {
  const frame = blackFrame(width, height);
  frame.rgb.fill(9);
  const holds = drawFaultNotice(frame, subject, age, en.panel);
  const dots = Array.from({ length: width * height }, (_, n) => LETTERS[frame.rgb.subarray(3 * n, 3 * n + 3)]).join('');
  return { holds, dots, rows: dots.match(new RegExp(`.{${width}}`, 'g')) };
}

test('the words stand still where they fit', () => {
  expect(noticeAt(32, 8, 'map', 0).rows).toEqual([
    'M..............................M',
    '...###.###.#.#...#...#..#..##...',
    '...#....#..#.#...##.##.#.#.#.#..',
    '...##...#...#....#.#.#.###.##...',
    '...#....#..#.#...#...#.#.#.#....',
    '...#...###.#.#...#...#.#.#.#....',
    '................................',
    'M..............................M',
  ]);
});

test.each([
  [64, 64, 20],
  [32, 8, 4],
  [16, 16, 4],
])('at %ix%i the words take under 4% of the time, and %i marked LEDs stay', (width, height, marked) => {
  let timeWithWords = 0;
  for (let age = 0; age < 5 * MINUTE; ) {
    const { holds, dots } = noticeAt(width, height, 'settings', age);
    expect(dots.split('M').length - 1).toBe(marked);
    if (holds <= 5 * SECOND) timeWithWords += holds;
    else expect(dots.replaceAll('-', '').length / dots.length).toBeLessThan(0.02);
    age += holds;
  }
  expect(timeWithWords).toBeGreaterThanOrEqual(5 * SECOND);
  expect(timeWithWords).toBeLessThan(0.04 * 5 * MINUTE);
  expect(noticeAt(width, height, 'settings', 5 * MINUTE + 2 * SECOND).dots).toContain('#');
});

test('a corner that shows the sign for old weather is left to it', () => {
  const frame = blackFrame(16, 16);
  frame.rgb.set([0xb0, 0x6c, 0x10]);
  drawFaultNotice(frame, 'map', MINUTE, en.panel);
  expect([...frame.rgb.subarray(0, 3), ...frame.rgb.subarray(-3)]).toEqual([0xb0, 0x6c, 0x10, 255, 0, 255]);
});
