import { beforeEach, expect, test, vi } from 'vitest';
import { checkOutput } from '../../src/outputs/check-output.ts';
import { outputSection } from '../../src/outputs/settings/outputs.ts';
import { is31fl3731, is31fl3741 } from './i2c-chips.ts';
import { contextOf, frameOf, greyFrame, startOutputs } from './support.ts';

const bus = vi.hoisted(() => ({}));
beforeEach(() => void Object.assign(bus, { chip: undefined, fileFault: undefined, connections: 0, writes: 0 }));

vi.mock('node:fs/promises', async (original) => ({
  ...(await original()),
  async access() {
    if (bus.fileFault) throw Object.assign(new Error('access'), { code: bus.fileFault });
  },
}));

vi.mock('../../src/outputs/links/native-package.ts', () => {
  const chipAt = (address) => {
    if (bus.chip?.address !== address) throw Object.assign(new Error('Remote I/O error'), { code: 'EREMOTEIO' });
    return bus.chip;
  };
  const connection = {
    readByte: async (address, register) => chipAt(address).read(register),
    i2cWrite: async (address, length, bytes) => ++bus.writes && chipAt(address).write(bytes.subarray(0, length)),
    close: async () => bus.connections--,
  };
  return { loadNativePackage: async () => ({ openPromisified: async () => ++bus.connections && connection }) };
});

const lit = () => Object.fromEntries(bus.chip.light().flatMap((level, channel) => (level ? [[channel, level]] : [])));
const dot = (width, height, at, colour) =>
  frameOf(width, height, (x, y) => (`${[x, y]}` === `${at}` ? colour : [0, 0, 0]));

async function shown(outputs, frame) {
  outputs.show(frame, 100);
  await outputs.clock.advance(0);
  return lit();
}

test('is31fl3741 lights the channels of the Adafruit board', async () => {
  bus.chip = is31fl3741();
  const outputs = await startOutputs([{ kind: 'is31fl3741', gamma: 1 }], 13, 9);
  const at = (x, y) => shown(outputs, dot(13, 9, [x, y], [1, 2, 3]));
  expect(await at(0, 0)).toEqual({ 242: 1, 241: 2, 240: 3 });
  expect(await at(1, 0)).toEqual({ 244: 1, 243: 2, 245: 3 });
  expect(await at(10, 0)).toEqual({ 344: 1, 343: 2, 342: 3 });
  expect(await at(12, 8)).toEqual({ 331: 1, 330: 2, 332: 3 });
  expect(Object.values(await shown(outputs, greyFrame(13, 9, 77)))).toEqual(Array(351).fill(77));
});

test.each([
  ['breakout', 16, 9, { '0,0': 0, '15,0': 15, '3,8': 131 }],
  ['charlie-bonnet', 16, 8, { '0,0': 23, '7,7': 128, '8,0': 31, '15,7': 136 }],
  ['scroll-phat-hd', 17, 7, { '0,0': 134, '8,6': 0, '9,0': 8, '16,6': 126 }],
])('is31fl3731 lights the channels of the %s', async (board, width, height, channels) => {
  bus.chip = is31fl3731();
  const outputs = await startOutputs([{ kind: 'is31fl3731', board }], width, height);
  for (const [at, channel] of Object.entries(channels)) {
    expect(await shown(outputs, dot(width, height, at, [128, 128, 128]))).toEqual({ [channel]: 56 });
  }
  expect(Object.keys(await shown(outputs, greyFrame(width, height, 255)))).toHaveLength(width * height);
});

test.each([
  ['is31fl3741', is31fl3741, 13, 9],
  ['is31fl3731', is31fl3731, 16, 9],
])('%s outlives a dip in power and an unplugging, and goes black at the end', async (kind, makeChip, width, height) => {
  bus.chip = makeChip();
  const outputs = await startOutputs([{ kind }], width, height);
  const picture = await shown(outputs, greyFrame(width, height, 200));
  expect(picture[0]).toBe(149);
  bus.chip.powerUp();
  await outputs.clock.advance(5000);
  expect(lit()).toEqual(picture);
  bus.chip = undefined;
  await outputs.clock.advance(60_000);
  expect(outputs.state()).toBe('failed');
  bus.chip = makeChip();
  await outputs.clock.advance(20_000);
  expect(lit()).toEqual(picture);
  expect(outputs.log.lines).toEqual([
    expect.stringMatching(/Nothing answers.*i2cdetect -y 1/),
    expect.stringMatching(/again/),
  ]);
  await outputs.stop();
  expect([lit(), bus.connections]).toEqual([{}, 0]);
});

test('a check only reads, and tells each fault from the others', async () => {
  const check = () => checkOutput(outputSection.parse({ kind: 'is31fl3741', address: 0x31 }), contextOf(13, 9));
  bus.chip = is31fl3741(0x31);
  expect(await check()).toBe('is31fl3741 0x31 on I2C bus 1');
  bus.chip = is31fl3731(0x31);
  await expect(check()).rejects.toThrow('not an IS31FL3741');
  bus.fileFault = 'EACCES';
  await expect(check()).rejects.toMatchObject({ remedy: expect.stringContaining('usermod -aG i2c') });
  bus.fileFault = 'ENOENT';
  await expect(check()).rejects.toMatchObject({ remedy: expect.stringContaining('raspi-config') });
  expect(bus).toMatchObject({ writes: 0, connections: 0 });
});

test('LEDs that are wired to a board by hand follow `positions` and `serpentine`', async () => {
  bus.chip = is31fl3731();
  const handWired = await startOutputs([{ kind: 'is31fl3731', positions: ['skip', [30, 20]] }], 32, 32);
  const onePixel = (width, height, x, y) =>
    frameOf(width, height, (...at) => Array(3).fill(`${at}` === `${x},${y}` ? 255 : 0));
  expect(await shown(handWired, onePixel(32, 32, 30, 20))).toEqual({ 1: 255 });
  await handWired.stop();
  const snaking = await startOutputs([{ kind: 'is31fl3731', serpentine: true }], 16, 9);
  expect(await shown(snaking, onePixel(16, 9, 0, 1))).toEqual({ 31: 255 });
});
