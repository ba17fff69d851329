import { execFileSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { needsProgram } from '../support/needs.ts';
import { compilePreload, openFolder } from './native.ts';

/** `struct gpioevent_data` or `struct gpio_v2_line_event`. Under active-low, a press is a rising edge (1). */
function kernelEvent({ version, line }, isDown, milliseconds) {
  const event = Buffer.alloc(version === 1 ? 16 : 48);
  event.writeBigUInt64LE(BigInt(Math.round(milliseconds * 1e6)));
  event.writeUInt32LE(isDown ? 1 : 2, 8);
  if (version === 2) event.writeUInt32LE(line, 12);
  return event;
}

/** A GPIO chip without hardware. With `env`, the real gpiomon and gpiodetect find it, and no other program does. */
export function mockChip(context) {
  const dir = openFolder();
  const at = (...names) => join(dir, ...names);
  const library = compilePreload(context, 'mock-chip', dir);
  for (const folder of ['dev', 'bin']) mkdirSync(at(folder));
  writeFileSync(at('dev', 'gpiochip0'), '');
  writeFileSync(at('numbers'), '1:3\n');
  for (const tool of ['gpiomon', 'gpiodetect']) {
    const real = needsProgram(context, tool, 'gpiod');
    const script = `#!/bin/sh\nCHIP_DIR='${dir}' LD_PRELOAD='${library}' exec '${real}' "$@"\n`;
    writeFileSync(at('bin', tool), script, { mode: 0o755 });
  }
  execFileSync('mkfifo', ['-m', '666', at('events')]);
  const events = openSync(at('events'), 'r+');
  onTestFinished(() => closeSync(events));

  let time = 12_000;
  const chip = {
    env: { PATH: `${at('bin')}${delimiter}${process.env.PATH}` },
    /** What the latest gpiomon asked the kernel for, with its `pid`. Undefined until one has the line. */
    request() {
      const text = existsSync(at('request')) ? readFileSync(at('request'), 'utf8') : '';
      return text ? JSON.parse(text) : undefined;
    },
    /** An edge, `delay` milliseconds of kernel time after the one before. */
    edge(isDown, delay) {
      time += delay;
      writeSync(events, kernelEvent(chip.request(), isDown, time));
    },
    /** Down and up again, with the bounces of a real switch. */
    press(held = 90) {
      for (const [index, delay] of [500, 0.3, 0.9, held, 0.4, 1.1].entries()) chip.edge(index % 2 === 0, delay);
    },
    setBusy: (isBusy) => (isBusy ? writeFileSync(at('busy'), '') : rmSync(at('busy'))),
  };
  return chip;
}
