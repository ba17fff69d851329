import { expect, test, vi } from 'vitest';
import { checkOutput } from '../../src/outputs/check-output.ts';
import { outputSection } from '../../src/outputs/settings/outputs.ts';
import { until } from '../support/home.ts';
import { contextOf, ddpFrames, greyFrame, labelledFrame, startOutputs, udpReceiver } from './support.ts';

const system = vi.hoisted(() => ({ neighbours: '' }));

vi.mock('node:fs/promises', async (original) => {
  const real = await original();
  const readFile = async (path, ...rest) =>
    path === '/proc/net/arp' ? system.neighbours : real.readFile(path, ...rest);
  return { ...real, readFile };
});

vi.mock('node:dns/promises', () => ({
  async lookup(host) {
    if (host === 'gone.local') throw Object.assign(new Error('getaddrinfo'), { code: 'ENOTFOUND' });
    return [
      { address: '::1', family: 6 },
      { address: '127.0.0.1', family: 4 },
    ];
  },
}));

/** Moves the clock on in steps, so that real I/O keeps up, until `probe` holds. */
const inTime = (outputs, probe) => until(() => probe() || outputs.clock.advance(1000));

test('wled gets DDP packets with one sequence number a frame, and black at the end', async () => {
  const { address, packets } = await udpReceiver();
  const outputs = await startOutputs([{ kind: 'wled', ...address, gamma: 1 }], 64, 32);
  outputs.show(labelledFrame(64, 32), 100);
  await until(() => packets.length === 5);
  expect(packets.map((packet) => packet.toString('hex', 0, 10))).toEqual([
    '40010b010000000005a0',
    '40010b01000005a005a0',
    '40010b0100000b4005a0',
    '40010b01000010e005a0',
    '41010b01000016800180',
  ]);
  await outputs.stop();
  await until(() => packets.length === 10);
  expect(ddpFrames(packets)).toEqual([labelledFrame(64, 32).rgb, greyFrame(64, 32, 0).rgb]);
});

test('wled is sent a still picture every second, numbered 1 to 15', async () => {
  const { address, packets } = await udpReceiver();
  const outputs = await startOutputs([{ kind: 'wled', ...address }], 2, 2);
  outputs.show(greyFrame(2, 2, 128), 100);
  for (let count = 1; count <= 16; count++) {
    await until(() => packets.length === count && outputs.clock.pendingTimers() > 0);
    await outputs.clock.advance(1000);
  }
  expect(packets.slice(13, 16).map((packet) => [packet[1], packet[10]])).toEqual([
    [14, 56],
    [15, 56],
    [1, 56],
  ]);
});

test('flaschen-taschen gets one image, or bands where it would not fit a datagram', async () => {
  const { address, packets } = await udpReceiver();
  const small = await startOutputs([{ kind: 'flaschen-taschen', ...address, rotate: 90 }], 2, 1);
  small.show(labelledFrame(2, 1), 100);
  await until(() => packets.length === 1);
  expect(packets.pop().toString('latin1')).toBe('P6\n1 2\n#FT: 0 0 0\n255\n\x0a\x0a\xc8\x0b\x0a\xc8');

  const large = await startOutputs([{ kind: 'flaschen-taschen', ...address, layer: 3 }], 200, 128);
  const frame = labelledFrame(200, 128);
  large.show(frame, 100);
  await until(() => Buffer.concat(packets).length > frame.rgb.length);
  const screen = Buffer.alloc(frame.rgb.length);
  for (const packet of packets) {
    const [header, rows, top] = /^P6\n200 (\d+)\n#FT: 0 (\d+) 3\n255\n/.exec(packet.toString('latin1', 0, 40));
    expect(packet.copy(screen, top * 600, header.length)).toBe(rows * 600);
  }
  expect(packets.length).toBeGreaterThan(1);
  expect(screen.equals(frame.rgb)).toBe(true);
});

test('a receiver that stops is reported once, and found again', async () => {
  const first = await udpReceiver();
  const outputs = await startOutputs([{ kind: 'wled', ...first.address }], 2, 2);
  outputs.show(greyFrame(2, 2, 255), 100);
  await until(() => first.packets.length > 0);
  await first.close();
  await inTime(outputs, () => outputs.clock.elapsed() > 20_000);
  expect(outputs.state()).toBe('failed');
  const second = await udpReceiver(first.address.port);
  await inTime(outputs, () => outputs.state() === 'ok');
  expect(second.packets.at(-1)[10]).toBe(255);
  expect(outputs.log.lines).toEqual([
    expect.stringMatching(/Nothing listens on UDP port/),
    'wled 127.0.0.1 is working again.',
  ]);
});

test('a device without power is noticed in the table of neighbours', async () => {
  const { address } = await udpReceiver();
  const table = (flags) => `IP address  HW type  Flags  HW address\n127.0.0.1  0x1  ${flags}  00:00:00:00:00:00\n`;
  const outputs = await startOutputs([{ kind: 'wled', ...address }], 2, 2);
  outputs.show(greyFrame(2, 2, 255), 100);
  system.neighbours = table('0x0');
  await inTime(outputs, () => outputs.clock.elapsed() > 30_000);
  expect(outputs.state()).toBe('failed');
  system.neighbours = table('0x2');
  await inTime(outputs, () => outputs.state() === 'ok');
  expect(outputs.log.lines).toEqual([expect.stringMatching(/cannot be reached/), expect.stringMatching(/again/)]);
});

test('a check names what is wrong, and sends nothing', async () => {
  const { address, packets } = await udpReceiver();
  const check = (keys) => checkOutput(outputSection.parse({ kind: 'wled', ...address, ...keys }), contextOf(8, 4));
  expect(await check({ size: '8x4' })).toBe('wled 127.0.0.1');
  await expect(check({ size: '16 × 16' })).rejects.toThrow('shows 16x16 pixels');
  await expect(check({ host: 'gone.local' })).rejects.toThrow('The name gone.local is not known.');
  expect(packets).toEqual([]);
});

test.each(['http://wled.local', 'wled.local:4048', '192.168.1.20/24', ''])('"%s" is not a host', (host) => {
  expect(outputSection.safeParse({ kind: 'wled', host }).success).toBe(false);
});
