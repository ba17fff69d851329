import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/base/package-files.ts';
import { matrixOptions, panelSize } from '../../src/outputs/hub75/addon.ts';
import { decodeEvent, encodeFrame } from '../../src/outputs/hub75/protocol.ts';
import { panelSchema } from '../../src/outputs/settings/hub75.ts';
import { readBoard } from '../../src/system/board.ts';
import { openFolder } from './native.ts';
import { panelRecorder } from './recorder.ts';

/** The recorder is always loaded: it ends the process with 99 before the library could reach /dev/mem. */
function runDriver(recorder, { panel = {}, input = '', env = {}, program = packagePath() }) {
  const args = [join(program, 'dist/hub75-driver.js'), JSON.stringify(panel)];
  const { status, stdout } = spawnSync(process.execPath, args, {
    input,
    encoding: 'utf8',
    env: { ...recorder.env, ...env },
  });
  return { status, replies: stdout.split('\n').map(decodeEvent).filter(Boolean) };
}

const show = (length) => `${encodeFrame(new Uint8Array(length).fill(9), 50)}\n`;
const refusal = (cause) => expect.objectContaining({ kind: 'refused', cause: expect.stringContaining(cause) });

describe('the driver process, whatever it is asked', () => {
  it('leaves the pins alone on a machine that is not a Pi', (context) => {
    context.skip(readBoard().model.startsWith('Raspberry Pi'), 'this is a Pi');
    const result = runDriver(panelRecorder(context), { env: { WEATHERGRID_TEST_NO_GPIO: '' } });
    expect(result).toEqual({ status: 1, replies: [refusal('needs a Raspberry Pi')] });
  });

  it('keeps options that would abort the library away from it', (context) => {
    const result = runDriver(panelRecorder(context), { panel: { mapping: 'adafruit-hat', parallel: 2 } });
    expect(result).toEqual({ status: 1, replies: [refusal('not valid')] });
  });

  it('keeps a frame of the wrong length away from it', (context) => {
    const result = runDriver(panelRecorder(context), { input: show(64 * 32 * 4) });
    expect(result).toEqual({ status: 1, replies: [{ kind: 'ready' }, refusal('6144 bytes, but was sent 8192')] });
  });

  it('says how to get the addon where it did not build', (context) => {
    const program = openFolder();
    for (const name of ['dist', 'package.json']) cpSync(packagePath(name), join(program, name), { recursive: true });
    const { replies } = runDriver(panelRecorder(context), { program });
    expect(replies).toEqual([expect.objectContaining({ remedy: expect.stringContaining('build-essential') })]);
  });

  it('blanks the panel when its input ends', (context) => {
    const recorder = panelRecorder(context);
    expect(runDriver(recorder, { input: show(6144) })).toEqual({
      status: 0,
      replies: [{ kind: 'ready' }, { kind: 'shown' }],
    });
    expect(recorder.last()).toMatchObject({ width: 64, height: 32, isLit: false });
  });
});

const MEASURE_PANELS = `
import { readFileSync } from 'node:fs';
import { LedMatrix } from 'rpi-led-matrix';
const runtime = { ...LedMatrix.defaultRuntimeOptions(), doGpioInit: false, dropPrivileges: 0 };
const panels = JSON.parse(readFileSync(0)).map((options) => new LedMatrix({ ...LedMatrix.defaultMatrixOptions(), ...options }, runtime));
console.log(JSON.stringify(panels.map((panel) => ({ width: panel.width(), height: panel.height() }))));`;

it('the addon survives every panel that the settings allow, and agrees on its size', (context) => {
  const keys = fc.record({
    mapping: fc.constantFrom(...panelSchema.unwrap().shape.mapping.unwrap().options),
    rows: fc.constantFrom(8, 10, 12, 16, 20, 24, 32, 40, 64),
    cols: fc.constantFrom(16, 32, 40, 64),
    chain: fc.integer({ min: 1, max: 4 }),
    parallel: fc.constantFrom(1, 1, 2, 3),
    arrangement: fc.constantFrom('row', 'u', 'stack', 'zigzag'),
    multiplexing: fc.integer({ min: 0, max: 20 }),
  });
  const panels = fc.sample(keys, 600).flatMap((each) => panelSchema.safeParse(each).data ?? []);
  expect(panels.length).toBeGreaterThan(100);
  const { signal, stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', MEASURE_PANELS], {
    cwd: packagePath(),
    env: panelRecorder(context).env,
    input: JSON.stringify(panels.map(matrixOptions)),
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  expect(signal).toBeNull();
  const sizes = JSON.parse(stdout);
  for (const [index, panel] of panels.entries()) expect(sizes[index], JSON.stringify(panel)).toEqual(panelSize(panel));
});
