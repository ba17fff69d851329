import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { packagePath } from '../../src/base/package-files.ts';
import { checkHardware } from '../../src/doctor/hardware-checks.ts';
import { panelSize } from '../../src/outputs/hub75/addon.ts';
import { createPiomatterDimmer, inShiftOrder } from '../../src/outputs/hub75/piomatter.ts';
import { createOutputSet } from '../../src/outputs/output-set.ts';
import { hub75Section } from '../../src/outputs/settings/hub75.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { until } from '../support/home.ts';
import { needsProgram } from '../support/needs.ts';
import { recordingLog } from '../support/recording-log.ts';
import { isRunning, openFolder } from './native.ts';

vi.mock('../../src/outputs/links/device-file.ts', () => ({ checkDeviceFile: async () => {} }));
afterEach(() => vi.unstubAllEnvs());

const PI_5 = { arch: 'arm64', model: 'Raspberry Pi 5 Model B Rev 1.0', revision: 0xd04170, modules: ['snd_bcm2835'] };
const panel = (keys) => hub75Section().parse({ kind: 'hub75', ...keys });

function standIn(context) {
  needsProgram(context, 'python3');
  const dir = openFolder();
  vi.stubEnv('PYTHONPATH', packagePath('test/panel/piomatter'));
  vi.stubEnv('PYTHONDONTWRITEBYTECODE', '1');
  vi.stubEnv('RECORDER_DIR', dir);
  return () => JSON.parse(readFileSync(join(dir, 'frame'), 'utf8'));
}

async function open(keys) {
  const settings = panel(keys);
  const size = panelSize(settings);
  const clock = fakeClock();
  const context = { size, regionName: 'test', homeDir: '/', clock, log: recordingLog(), board: PI_5, onStatus() {} };
  const set = await createOutputSet({ ...context, settings: [settings] });
  onTestFinished(() => set.stop());
  const rgb = Uint8Array.from({ length: size.width * size.height * 3 }, (_, at) => 64 + ((at * 7) % 191));
  set.show({ ...size, rgb }, 100);
  return { set, clock, rgb: [...rgb] };
}

describe('a panel on a Pi 5', () => {
  it.for([
    [{ mapping: 'adafruit-hat' }, { pinout: 'AdafruitMatrixBonnet', planes: [10, 0] }],
    [
      { rows: 64, cols: 32, chain: 2, parallel: 3, pwmBits: 8, pwmDitherBits: 2 },
      { pinout: 'Active3BGR', planes: [8, 4] },
    ],
  ])('shows the frame through Piomatter, and ends on black: %#', async ([keys, expected], context) => {
    const last = standIn(context);
    const { set, rgb } = await open(keys);
    await until(() => last().rgb.some(Boolean));
    expect(last()).toMatchObject({ ...expected, rgb });
    await set.stop();
    expect([last().rgb.some(Boolean), isRunning(last().pid)]).toEqual([false, false]);
  });

  it('gets its picture back after a crash', async (context) => {
    const last = standIn(context);
    const { set, clock } = await open();
    const { pid } = await until(() => last().rgb.some(Boolean) && last());
    process.kill(pid, 'SIGKILL');
    expect(await until(() => set.status()[0].error)).toContain('crashed (SIGKILL)');
    await until(() => clock.advance(100).then(() => last().pid !== pid && last().rgb.some(Boolean)));
  });

  it("passes on Piomatter's own failure", async (context) => {
    standIn(context);
    vi.stubEnv('PIOMATTER_FAULT', 'pio_add_program');
    const { set } = await open();
    expect(await until(() => set.status()[0].error)).toContain('Piomatter failed: pio_add_program.');
  });

  it('has the doctor load Piomatter without opening the panel, or say how to get it', async (context) => {
    const last = standIn(context);
    async function verdicts() {
      const found = {};
      for await (const { subject, state, text } of checkHardware({ outputs: [panel()] }, PI_5))
        found[subject] = `${state}: ${text}`;
      return found;
    }
    expect(Object.values(await verdicts()).filter((verdict) => verdict.startsWith('fail'))).toEqual([]);
    expect(last).toThrow('ENOENT');
    vi.stubEnv('PYTHONPATH', '');
    expect((await verdicts())['Panel addon']).toMatch(/^fail: .*needs Adafruit's Piomatter/);
  });

  it.for([
    { slowdown: 2 },
    { multiplexing: 1 },
    { rowAddressType: 1 },
    { panelType: 'FM6126A', interlaced: true, inverseColors: true },
    { pwmLsbNanoseconds: 200, maxRefreshHz: 120 },
    { mapping: 'classic', rows: 48 },
    { pwmBits: 4, pwmDitherBits: 2 },
  ])('refuses %o by name', async (keys) => {
    const { message } = await open(keys).catch((error) => error);
    for (const key of Object.keys(keys)) expect(message).toContain(`\`${key}`);
  });

  // As rpi-led-matrix hangs them: the pixel of the picture at the start of each panel's first row.
  it.for([
    [
      'row',
      [
        [0, 0],
        [32, 0],
        [64, 0],
        [96, 0],
      ],
    ],
    [
      'u',
      [
        [63, 15],
        [31, 15],
        [0, 0],
        [32, 0],
      ],
    ],
    [
      'stack',
      [
        [0, 0],
        [0, 8],
        [0, 16],
        [0, 24],
      ],
    ],
    [
      'zigzag',
      [
        [31, 7],
        [0, 8],
        [31, 23],
        [0, 24],
      ],
    ],
  ])('hangs a chain as %s', ([arrangement, corners]) => {
    const settings = panel({ arrangement, rows: 8, cols: 32, chain: 4 });
    const { width, height } = panelSize(settings);
    const all = Int32Array.from({ length: width * height }, (_, at) => at);
    const { pixels } = inShiftOrder({ width, height, pixels: all }, settings);
    expect([0, 64, 128, 192].map((at) => [pixels[at] % width, Math.floor(pixels[at] / width)])).toEqual(corners);
    expect(pixels.toSorted()).toEqual(all);
  });

  it('dims in the pixels, keeps dim ones lit, and holds the current limit', () => {
    const dimmed = (keys, asked, ...bytes) => {
      const rgb = Uint8Array.from(bytes);
      createPiomatterDimmer(panel(keys))(rgb, asked);
      return [...rgb];
    };
    expect(dimmed({}, 50, 200, 100, 0)).toEqual([100, 50, 0]);
    expect(dimmed({}, 1, 9, 0, 0)).toEqual([1, 0, 0]);
    expect(dimmed({ pwmBits: 7 }, 5, 9, 0, 0)).toEqual([8, 0, 0]);
    expect(dimmed({}, 0, 255, 255, 255)).toEqual([0, 0, 0]);
    const [white] = dimmed({ maxMilliamps: 1 }, 100, 255, 255, 255);
    expect(2 * (white / 255) ** 2.2).toSatisfy((milliamps) => milliamps > 0.95 && milliamps <= 1);
  });
});
