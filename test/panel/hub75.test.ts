import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { panelSize } from '../../src/outputs/hub75/addon.ts';
import { hub75Section } from '../../src/outputs/settings/hub75.ts';
import { readBoard } from '../../src/system/board.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { temporaryHome, until } from '../support/home.ts';
import { recordingLog } from '../support/recording-log.ts';
import { isRunning } from './native.ts';
import { panelRecorder } from './recorder.ts';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** Every pixel differs from its neighbours, and none is dim enough to be lifted. */
function picture(width, height, shift = 0) {
  return {
    width,
    height,
    rgb: Uint8Array.from({ length: width * height * 3 }, (_, i) => 64 + ((i * 7 + shift) % 191)),
  };
}

const pixelAt = ({ rgb, width }, x, y) => [...rgb.subarray((y * width + x) * 3, (y * width + x + 1) * 3)];

/** On any machine but a Pi, the library warns at each start that it does not know the model. */
const ownLines = (log) => log.lines.filter((line) => !line.includes('the panel library says'));

/** A fresh copy of the modules, so that each test has a header of its own. */
async function rig(context, board) {
  const panel = panelRecorder(context);
  for (const [name, value] of Object.entries(panel.env)) vi.stubEnv(name, value);
  vi.resetModules();
  const { createOutputSet } = await import('../../src/outputs/output-set.ts');
  const clock = fakeClock();
  const log = recordingLog();
  const homeDir = temporaryHome().dir;
  async function open(keys = {}, size = { width: 64, height: 32 }, count = 1) {
    const settings = Array(count).fill(hub75Section().parse({ kind: 'hub75', ...keys }));
    const set = await createOutputSet({
      settings,
      size,
      regionName: 'test',
      homeDir,
      clock,
      log,
      board,
      onStatus() {},
    });
    onTestFinished(() => set.stop());
    return set;
  }
  const shows = (frame) => until(() => panel.last() && Buffer.compare(panel.last().rgb, frame.rgb) === 0);
  const failure = (set, index = 0) => until(() => set.status()[index].error);
  /** Moves the clock no faster than real time, so that a busy machine does not look like a hung driver. */
  const retryUntil = (probe) => until(() => clock.advance(25).then(probe));
  return { panel, clock, log, open, shows, failure, retryUntil };
}

describe('the hub75 output, on the real addon', () => {
  it('hands over each frame unchanged with its brightness, and ends on black', async (context) => {
    const { panel, open, shows, log } = await rig(context);
    const set = await open({ mapping: 'adafruit-hat-pwm' });
    for (const [shift, brightness] of [70, 35].entries()) {
      set.show(picture(64, 32, shift), brightness);
      await shows(picture(64, 32, shift));
      expect(panel.last()).toMatchObject({ width: 64, height: 32, brightness });
    }
    await set.stop();
    expect(panel.last().isLit).toBe(false);
    expect(isRunning(panel.last().pid)).toBe(false);
    expect(ownLines(log)).toEqual([]);
  });

  it('turns an upright map onto the panel, in its order of colours', async (context) => {
    const { panel, open } = await rig(context);
    const frame = picture(32, 64);
    (await open({ rotate: 270, rgbOrder: 'BGR' }, frame)).show(frame, 100);
    await until(() => panel.last()?.isLit);
    expect(pixelAt(panel.last(), 0, 31)).toEqual(pixelAt(frame, 0, 0).reverse());
    expect(pixelAt(panel.last(), 63, 31)).toEqual(pixelAt(frame, 0, 63).reverse());
  });

  it('agrees with the addon on the size of each arrangement, up to the largest', async (context) => {
    const { panel, open, shows } = await rig(context);
    for (const [keys, width, height] of [
      [{ chain: 2, parallel: 2, panelType: 'FM6126A', slowdown: 5, rowAddressType: 4, interlaced: true }, 128, 64],
      [{ chain: 4, parallel: 2, arrangement: 'u', maxRefreshHz: 120, pwmDitherBits: 2 }, 128, 128],
      [{ chain: 3, arrangement: 'stack', multiplexing: 1, mapping: 'classic-pi1' }, 64, 96],
      [{ chain: 3, parallel: 2, arrangement: 'zigzag', mapping: 'classic' }, 128, 96],
      [{ rows: 64, chain: 8, parallel: 2 }, 512, 128],
    ]) {
      expect(panelSize(hub75Section().parse({ kind: 'hub75', ...keys }))).toEqual({ width, height });
      const set = await open(keys, { width, height });
      set.show(picture(width, height), 100);
      await shows(picture(width, height));
      expect(panel.last()).toMatchObject({ width, height });
      await set.stop();
    }
  });

  it('refuses a map of another size, with the command that mends it', async (context) => {
    const { open } = await rig(context);
    await expect(open({}, { width: 20, height: 20 })).rejects.toMatchObject({
      remedy: expect.stringContaining('precompute test --size 64x32'),
    });
  });

  it('brings the picture back after a crash, and says so once', async (context) => {
    const { panel, open, shows, failure, retryUntil, log } = await rig(context);
    const set = await open();
    set.show(picture(64, 32), 50);
    await shows(picture(64, 32));
    const { pid } = panel.last();
    process.kill(pid, 'SIGABRT');
    expect(await failure(set)).toContain('The panel driver crashed (SIGABRT).');
    await retryUntil(() => set.status()[0].state === 'ok');
    expect(panel.last().pid).not.toBe(pid);
    expect(panel.last().rgb).toEqual(picture(64, 32).rgb);
    expect(ownLines(log)).toEqual([expect.stringContaining('crashed'), 'hub75 is working again.']);
  });

  it("logs the library's warnings, once for all its starts", async (context) => {
    context.skip(readBoard().model.startsWith('Raspberry Pi'), 'this is a Pi');
    const { open, shows, log } = await rig(context);
    for (const shift of [0, 1]) {
      const set = await open();
      set.show(picture(64, 32, shift), 100);
      await shows(picture(64, 32, shift));
      await set.stop();
    }
    expect(log.lines).toEqual([
      expect.stringMatching(/^hub75: the panel library says: .*Could not determine Pi model/),
    ]);
  });

  it('replaces a driver that hangs, also under a still map', async (context) => {
    const { panel, clock, open, shows, failure, retryUntil } = await rig(context);
    const set = await open();
    set.show(picture(64, 32), 50);
    await shows(picture(64, 32));
    const { pid } = panel.last();
    panel.hang();
    await until(() => clock.advance(1000).then(() => set.status()[0].error));
    expect(await failure(set)).toContain('stopped answering');
    await until(() => !isRunning(pid));
    panel.resume();
    await retryUntil(() => panel.last().pid !== pid);
    expect(panel.last().isLit).toBe(true);
  });

  it('is not confused by a frame that a dead driver left unread', async (context) => {
    const { panel, open, shows, failure, retryUntil } = await rig(context);
    const set = await open({ rows: 64, chain: 8, parallel: 2 }, { width: 512, height: 128 });
    set.show(picture(512, 128), 100);
    await shows(picture(512, 128));
    const { pid } = panel.last();
    process.kill(pid, 'SIGSTOP');
    set.show(picture(512, 128, 1), 100);
    await new Promise(setImmediate);
    process.kill(pid, 'SIGKILL');
    await failure(set);
    set.show(picture(512, 128, 2), 100);
    await retryUntil(() => panel.last().pid !== pid);
    expect(Buffer.compare(panel.last().rgb, picture(512, 128, 2).rgb)).toBe(0);
  });

  it('lets one output, and one weathergrid, have the header', async (context) => {
    const first = await rig(context);
    const twins = await first.open({}, undefined, 2);
    expect(await first.failure(twins, 1)).toContain('Keep one hub75 output');
    await until(() => twins.status()[0].state === 'ok');

    const second = await rig(context);
    vi.stubEnv('WEATHERGRID_TEST_NO_GPIO', first.panel.env.WEATHERGRID_TEST_NO_GPIO);
    expect(await second.failure(await second.open())).toContain('Another weathergrid is driving the panel.');
  });

  it('starts nothing on a machine that is not a Pi, and says why once', async (context) => {
    context.skip(readBoard().model.startsWith('Raspberry Pi'), 'this is a Pi');
    const { panel, open, clock, log } = await rig(context);
    vi.stubEnv('WEATHERGRID_TEST_NO_GPIO', '');
    const set = await open();
    set.show(picture(64, 32), 50);
    await clock.advance(120_000);
    expect(log.lines).toEqual([expect.stringMatching(/needs a Raspberry Pi.*WLED/)]);
    expect(panel.last()).toBeUndefined();
  });

  // Only this process is misled. The driver reads the real board, and so has the last word.
  it.for([
    ['without root', 1000, [], /needs root.*sudo/],
    ['with sound on', 0, ['snd_bcm2835'], /blacklist snd_bcm2835/],
    ['that is not really one', 0, [], /needs a Raspberry Pi/],
  ])('gives the remedy on a Pi %s', async ([, uid, modules, remedy], context) => {
    context.skip(readBoard().model.startsWith('Raspberry Pi'), 'this is a Pi');
    const board = { arch: 'arm64', model: 'Raspberry Pi 4', revision: 0xd03114, modules };
    vi.spyOn(process, 'getuid').mockReturnValue(uid);
    const { panel, open, failure } = await rig(context, board);
    vi.stubEnv('WEATHERGRID_TEST_NO_GPIO', '');
    expect(await failure(await open())).toMatch(remedy);
    expect(panel.last()).toBeUndefined();
  });
});
