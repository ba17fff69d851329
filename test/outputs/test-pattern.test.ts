import { expect, test } from 'vitest';
import { sweepPattern, testPattern } from '../../src/outputs/test-pattern.ts';
import { temporaryHome, until } from '../support/home.ts';
import { ddpFrames, udpReceiver } from './support.ts';

/** Primaries by their letter, black as a dot, and greys from 1 to 8. */
function rowsOf({ width, height, rgb }) {
  const letters = Array.from({ length: width * height }, (_, at) => {
    const colour = [...rgb.subarray(3 * at, 3 * at + 3)];
    return new Set(colour).size > 1 ? 'RGB'[colour.indexOf(255)] : Math.round(colour[0] / 32) || '.';
  });
  return letters.join('').match(new RegExp(`.{${width}}`, 'g'));
}

async function homeWith(outputs) {
  const home = temporaryHome();
  await home.run('precompute', 'map', '--bbox=6,45,10,48', '--size', '16x16');
  home.configure({ region: 'map', outputs });
  return home;
}

test('the pattern is whole on the smallest board', () => {
  expect(rowsOf(testPattern({ width: 13, height: 9 }))).toEqual([
    '888..RRRR.111',
    '8....RRRR.111',
    '88...RRRR.222',
    '8....GGGG.333',
    '8....GGGG.444',
    '.....GGGG.555',
    '.....BBBB.666',
    '.....BBBB.777',
    '.....BBBB.888',
  ]);
});

test.each([
  [9, 34],
  [17, 7],
  [53, 11],
  [32, 64],
  [16, 16],
])('%ix%i has an F in the corner, three colours and a ramp', (width, height) => {
  const letters = rowsOf(testPattern({ width, height })).join('');
  expect(letters[0]).toBe('8');
  expect([...new Set(letters.match(/[RGB]/g))]).toEqual(['R', 'G', 'B']);
  expect(new Set(letters.match(/\d/g)).size).toBeGreaterThanOrEqual(7);
});

test('the sweep goes east, then south, then round again', () => {
  const steps = [0, 1, 2, 3, 4].map((step) => rowsOf(sweepPattern({ width: 2, height: 2 }, step)).join(' '));
  expect(steps).toEqual(['8. 8.', '.8 .8', '88 ..', '.. 88', '8. 8.']);
});

test('the command shows it, says what mends it, and leaves the LEDs black on Ctrl-C', async () => {
  const { address, packets } = await udpReceiver();
  const home = await homeWith([{ kind: 'wled', ...address, gamma: 1 }, { kind: 'terminal' }]);
  const child = home.start('test-pattern', '--brightness', '100');
  expect(await until(() => ddpFrames(packets)[0])).toEqual(testPattern({ width: 16, height: 16 }).rgb);
  expect((await home.run('test-pattern')).stderr).toContain('already running');
  child.kill('SIGINT');
  const { code, stdout } = await child.done;
  expect(code).toBe(0);
  for (const word of ['white F', 'rotate', 'flipX', 'flipY', 'rgbOrder', 'gamma', 'serpentine'])
    expect(stdout).toContain(word);
  await until(() =>
    ddpFrames(packets)
      .at(-1)
      .every((level) => level === 0),
  );
});

test('the command fails when a device is missing, or none is configured', async () => {
  const home = await homeWith([{ kind: 'multiverse', path: 'unplugged' }]);
  expect(await home.run('test-pattern', '--seconds', '0.1')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('There is no device at'),
  });
  expect(await temporaryHome().run('test-pattern')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no LEDs to test'),
  });
});
