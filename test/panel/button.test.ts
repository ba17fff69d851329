import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startButton } from '../../src/controls/button/button.ts';
import { outputSection } from '../../src/outputs/settings/outputs.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { temporaryHome, until } from '../support/home.ts';
import { needsProgram } from '../support/needs.ts';
import { recordingLog } from '../support/recording-log.ts';
import { mockChip } from './mock-chip.ts';
import { isRunning, openFolder } from './native.ts';

afterEach(() => vi.unstubAllEnvs());

async function start(path, settings = { gpio: 19 }, outputs = []) {
  vi.stubEnv('PATH', path);
  const clock = fakeClock();
  const log = recordingLog();
  const sent = [];
  const button = await startButton({ settings, outputs, send: ({ kind }) => sent.push(kind), clock, log });
  onTestFinished(() => button.stop());
  const runUntil = (probe, step = 1000) => until(() => clock.advance(step).then(probe));
  return { button, clock, log, sent, runUntil };
}

/** A folder for PATH that holds only these shell scripts. */
function toolsFolder(scripts) {
  const dir = openFolder();
  for (const [name, body] of Object.entries(scripts)) {
    writeFileSync(join(dir, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  }
  return dir;
}

describe('the button, through the real gpiomon', () => {
  it('asks for a pulled-up pin on the header, and sends one command for each bouncing press', async (context) => {
    const chip = mockChip(context);
    const { sent, log, button, clock } = await start(chip.env.PATH);
    expect(await until(chip.request)).toMatchObject({ line: 19, activeLow: 1, pullUp: 1, bothEdges: 1 });
    for (const held of [90, 40, 1500, 200]) chip.press(held);
    await until(() => sent.length >= 4);
    expect(sent).toEqual(['press', 'press', 'long-press', 'press']);

    await button.stop();
    expect(isRunning(chip.request().pid)).toBe(false);
    expect(clock.pendingTimers()).toBe(0);
    expect(log.lines).toEqual([]);
  });

  it('starts a killed gpiomon again, and says so once', async (context) => {
    const chip = mockChip(context);
    const { sent, log, runUntil } = await start(chip.env.PATH);
    for (let kills = 0; kills < 3; kills++) {
      const { pid } = await until(chip.request);
      process.kill(pid, 'SIGKILL');
      await runUntil(() => chip.request() && chip.request().pid !== pid, 200);
    }
    chip.press();
    await until(() => sent.length === 1);
    expect(log.lines).toEqual([expect.stringContaining('gpiomon ended with SIGKILL'), 'The button works again.']);
  });

  it('frees the pin when the service is killed outright', async (context) => {
    needsProgram(context, 'setpriv', 'util-linux');
    const chip = mockChip(context);
    const home = temporaryHome();
    Object.assign(home.env, chip.env);
    home.configure({ provider: { kind: 'demo' }, outputs: [], web: false, button: { gpio: 19 } });
    const service = home.start('run');
    const { pid } = await until(chip.request);
    expect(isRunning(pid)).toBe(true);
    service.kill('SIGKILL');
    await until(() => !isRunning(pid));
  });

  it('waits for a pin that something else holds', async (context) => {
    const chip = mockChip(context);
    chip.setBusy(true);
    const { log, runUntil } = await start(chip.env.PATH);
    await runUntil(() => log.lines.length > 0, 200);
    expect(log.lines).toEqual([expect.stringMatching(/GPIO 19.*busy.*choose another button\.gpio/)]);
    chip.setBusy(false);
    await runUntil(() => chip.request() && log.lines.length > 1);
    expect(log.lines.slice(1)).toEqual(['The button works again.']);
  });

  it('names the settings when the chip that they choose is not there', async (context) => {
    const { log, runUntil } = await start(mockChip(context).env.PATH, { gpio: 19, chip: '/dev/gpiochip77' });
    await runUntil(() => log.lines.length > 0, 200);
    expect(log.lines[0]).toContain('Check button.gpio and button.chip');
  });
});

describe('the button', () => {
  it("speaks version 2's syntax, on the chip that bears the header's label", async () => {
    const wanted = '--chip gpiochip4 --active-low --bias=pull-up --edges=both --format=%e %S 19';
    const { sent } = await start(
      toolsFolder({
        gpiodetect: `echo 'gpiochip0 [gpio-brcmstb@107d508500] (32 lines)'; echo 'gpiochip4 [pinctrl-rp1] (54 lines)'`,
        gpiomon: `[ "$1" = --version ] && echo 'gpiomon (libgpiod) v2.2.1' && exit
          [ "$*" = '${wanted}' ] && echo '1 12.950000000' && echo '2 13.005000000' && exec /bin/sleep 60`,
      }),
    );
    await until(() => sent.length > 0);
    expect(sent).toEqual(['press']);
  });

  it('says once that gpiomon is missing, and tries less and less often', async () => {
    const { clock, log, runUntil } = await start(toolsFolder({}));
    const after = vi.spyOn(clock, 'after');
    const waits = () => after.mock.calls.map(([delay]) => delay).filter((delay) => delay > 1000);
    await runUntil(() => waits().length >= 6, 60_000);
    expect(waits().slice(0, 6)).toEqual([3000, 7000, 15_000, 31_000, 59_000, 59_000]);
    expect(log.lines).toEqual(['The button needs gpiomon, which is not installed. Run: sudo apt install gpiod']);
  });

  it.for([
    ['echo "gpiochip0 [INT34BB:00] (312 lines)"', 'Set button.chip'],
    ['echo "gpiodetect: unable to access GPIO chips: Permission denied" >&2; exit 1', 'gpio group'],
  ])('gives the remedy when gpiodetect answers: %s', async ([gpiodetect, remedy]) => {
    const { log, runUntil } = await start(toolsFolder({ gpiodetect, gpiomon: 'echo "gpiomon (libgpiod) v1.6.3"' }));
    await runUntil(() => log.lines.length > 0);
    expect(log.lines[0]).toContain(remedy);
  });

  it.for([
    [17, { kind: 'hub75', mapping: 'adafruit-hat' }, /GPIO 17 is used by .* adafruit-hat mapping/, /GPIO 19, 25, 18/],
    [19, { kind: 'hub75', parallel: 2 }, /regular mapping/, /GPIO 26, 16, 21/],
    [15, { kind: 'hub75', parallel: 3, rows: 64 }, /regular mapping/, /No pin is left/],
    [3, { kind: 'is31fl3741' }, /I2C bus of the is31fl3741 output/, /GPIO 19/],
  ])('refuses GPIO %i beside %o', async ([gpio, output, cause, remedy]) => {
    await expect(start('', { gpio }, [outputSection.parse(output)])).rejects.toMatchObject({
      message: expect.stringMatching(cause),
      remedy: expect.stringMatching(remedy),
    });
  });
});
