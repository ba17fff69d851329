import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/base/package-files.ts';
import { decodeReply, encodeOrder } from '../../src/outputs/hub75/protocol.ts';
import { readBoard } from '../../src/system/board.ts';
import { panelRecorder } from './recorder.ts';

/** The recorder is always loaded: it ends the process with 99 before the library could reach /dev/mem. */
function runDriver(recorder, { panel = {}, input = '', env = {} }) {
  const args = [packagePath('dist/hub75-driver.js'), 'null', JSON.stringify({ run: 1, panel })];
  const { status, stdout } = spawnSync(process.execPath, args, {
    input,
    encoding: 'utf8',
    env: { ...recorder.env, ...env },
  });
  return { status, replies: stdout.split('\n').map(decodeReply).filter(Boolean) };
}

const show = (length) => encodeOrder(1, { kind: 'show', brightness: 50, rgb: new Uint8Array(length).fill(9) });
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

  it('blanks the panel when its input ends', (context) => {
    const recorder = panelRecorder(context);
    expect(runDriver(recorder, { input: show(6144) })).toEqual({
      status: 0,
      replies: [{ kind: 'ready' }, { kind: 'shown' }],
    });
    expect(recorder.last()).toMatchObject({ width: 64, height: 32, isLit: false });
  });
});
