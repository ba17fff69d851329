import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { createOutputSet } from '../../src/outputs/output-set.ts';
import { outputSection } from '../../src/outputs/settings/outputs.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { recordingLog } from '../support/recording-log.ts';

/** A frame whose colour at each pixel is `colourAt(x, y)`. */
export function frameOf(width, height, colourAt) {
  const colours = Array.from({ length: width * height }, (_, at) => colourAt(at % width, Math.floor(at / width)));
  return { width, height, rgb: Uint8Array.from(colours.flat()) };
}

export const greyFrame = (width, height, grey) => frameOf(width, height, () => [grey, grey, grey]);

/** Each pixel's colour tells where it is. */
export const labelledFrame = (width, height) => frameOf(width, height, (x, y) => [x + 10, y + 10, 200]);

export function contextOf(width, height, more = {}) {
  const clock = fakeClock();
  const log = recordingLog();
  return { size: { width, height }, regionName: 'map', homeDir: '/nowhere', clock, log, onKey() {}, ...more };
}

/** Real outputs, from settings as a user writes them, on a clock that the test moves. */
export async function startOutputs(settings, width, height, more = {}) {
  const context = contextOf(width, height, more);
  const parsed = settings.map((output) => outputSection.parse(output));
  const outputs = await createOutputSet({ onStatus() {}, ...context, settings: parsed });
  const stop = async () => {
    const stopped = outputs.stop();
    // Time is moved only for a device that hangs, so that real I/O gets its chance first.
    const timer = setInterval(() => context.clock.advance(2000), more.hangs ? 20 : 10_000);
    await stopped.finally(() => clearInterval(timer));
  };
  onTestFinished(stop);
  return { ...outputs, ...context, stop, state: (index = 0) => outputs.status()[index].state };
}

export async function udpReceiver(port = 0) {
  const packets = [];
  const socket = createSocket({ type: 'udp4', recvBufferSize: 1 << 20 }).on('message', (packet) =>
    packets.push(packet),
  );
  await once(socket.bind(port, '127.0.0.1'), 'listening');
  let closing = null;
  const close = () => {
    closing ??= once(socket.close(), 'close');
    return closing;
  };
  onTestFinished(close);
  return { address: { host: '127.0.0.1', port: socket.address().port }, packets, close };
}

/** The frames that WLED would show for these DDP packets. */
export function ddpFrames(packets) {
  const frames = [];
  const staged = Buffer.alloc(65_536 * 3);
  for (const packet of packets) {
    const end = packet.readUInt32BE(4) + packet.copy(staged, packet.readUInt32BE(4), 10);
    if (packet[0] & 1) frames.push(new Uint8Array(staged.subarray(0, end)));
  }
  return frames;
}
