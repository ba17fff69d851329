import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { loadNativePackage } from '../../src/outputs/links/native-package.ts';
import { temporaryHome, until } from '../support/home.ts';
import { needs, needsProgram } from '../support/needs.ts';
import { is31fl3741 } from './i2c-chips.ts';

test('the real i2c-bus carries the test pattern to the chip, and then black', async (context) => {
  const hasAddon = await loadNativePackage('i2c-bus').catch(() => false);
  needs(context, hasAddon && process.platform === 'linux', 'needs the optional package i2c-bus');
  const home = temporaryHome();
  const source = fileURLToPath(new URL('fake-i2c.c', import.meta.url));
  execFileSync(needsProgram(context, 'gcc', 'build-essential'), [
    '-shared',
    '-fPIC',
    '-o',
    home.path('i2c.so'),
    source,
    '-ldl',
  ]);
  await home.run('precompute', 'map', '--bbox=6,45,10,48', '--size', '13x9');
  home.configure({ region: 'map', outputs: [{ kind: 'is31fl3741', bus: 77, address: 0x32 }] });
  Object.assign(home.env, { LD_PRELOAD: home.path('i2c.so'), I2C_LOG: home.path('writes'), UV_USE_IO_URING: '0' });
  function light() {
    const chip = is31fl3741(0x32);
    for (const line of String(home.read('writes')).split('\n').slice(0, -1)) chip.write(Buffer.from(line, 'hex'));
    return chip.light();
  }
  const child = home.start('test-pattern', '--brightness', '100');
  // The corner of the F, and the bright end of the ramp.
  await until(
    () => existsSync(home.path('writes')) && [240, 241, 242, 330, 331, 332].every((at) => light()[at] === 255),
  );
  child.kill('SIGTERM');
  expect((await child.done).code).toBe(0);
  expect(light()).toEqual(Array(351).fill(0));
});
