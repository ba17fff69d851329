import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '../../src/base/clock.ts';
import { createLog } from '../../src/base/log.ts';
import { createOutputSet } from '../../src/outputs/output-set.ts';
import { outputSection } from '../../src/outputs/settings/outputs.ts';
import { blackFrame, type Frame } from '../../src/render/frame.ts';
import type { Result } from './measure.ts';

const RATE = 30;
const FRAMES = 150;

/** The share of a core, in percent, that showing a changing 64x64 frame takes at the frame rate. */
async function cpuShare(show: (frame: Frame) => void): Promise<number> {
  const frame = blackFrame(64, 64);
  frame.rgb.forEach((_, at) => void frame.rgb.fill(at * 7, at, at + 1));
  let start = process.cpuUsage();
  for (let step = -FRAMES; step < FRAMES; step++) {
    if (step === 0) start = process.cpuUsage();
    frame.rgb.fill(step * 50, 0, 300);
    show(frame);
    await sleep(step < 0 ? 1 : 1000 / RATE);
  }
  const { user, system } = process.cpuUsage(start);
  return ((user + system) / 1e6 / (FRAMES / RATE)) * 100;
}

export default async function measure(): Promise<Result[]> {
  const receiver = createSocket('udp4');
  await once(receiver.bind(0, '127.0.0.1'), 'listening');
  const wled = { kind: 'wled', host: '127.0.0.1', port: receiver.address().port, rotate: 90, maxMilliamps: 2000 };
  const context = { size: { width: 64, height: 64 }, regionName: 'bench', homeDir: '.', clock: systemClock };
  const silent = { log: createLog(() => {}), onKey() {}, onStatus() {} };
  const outputs = await createOutputSet({ ...context, ...silent, settings: [outputSection.parse(wled)] });
  const baseline = await cpuShare(() => {});
  const share = await cpuShare((frame) => outputs.show(frame, 70));
  await outputs.stop();
  receiver.close();
  return [
    {
      measure: 'CPU of a rotated, current-limited wled output and its receiver, 30 frames a second at 64x64',
      result: `${share.toFixed(1)}% of a core; the timer alone ${baseline.toFixed(1)}%`,
      target: 'under 4%',
      met: share < 4,
    },
  ];
}
