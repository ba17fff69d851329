import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { explain } from '../../src/base/errors.ts';
import { checkOutput } from '../../src/outputs/check-output.ts';
import { loadNativePackage } from '../../src/outputs/links/native-package.ts';
import { outputSection } from '../../src/outputs/settings/outputs.ts';
import { temporaryHome, until } from '../support/home.ts';
import { needs, needsProgram } from '../support/needs.ts';
import { contextOf, frameOf, greyFrame, labelledFrame, startOutputs } from './support.ts';

const serialport = await loadNativePackage('serialport').catch(() => undefined);
const MULTIVERSE = { kind: 'multiverse', path: 'port' };
const STELLAR_BYTES = 15 + 16 * 16 * 4;

/** A pseudo-terminal at `port` in the home, whose far end keeps what it is sent. */
async function plugIn(context, home) {
  needs(context, serialport, 'needs the optional package serialport');
  const socat = spawn(needsProgram(context, 'socat'), ['-u', `PTY,link=${home.path('port')},rawer`, 'STDOUT']);
  const closed = once(socat, 'close');
  const chunks = [];
  socat.stdout.on('data', (chunk) => chunks.push(chunk));
  const unplug = () => socat.kill('SIGKILL') && closed;
  onTestFinished(unplug);
  await until(() => existsSync(home.path('port')));
  return {
    received: () => Buffer.concat(chunks),
    unplug: () => socat.kill() && closed,
    stall: () => socat.kill('SIGSTOP'),
  };
}

test('multiverse gets blue, green, red and a spare byte, and black at the end', async (context) => {
  const home = temporaryHome();
  const device = await plugIn(context, home);
  const outputs = await startOutputs([MULTIVERSE], 53, 11, { homeDir: home.dir });
  outputs.show(labelledFrame(53, 11), 100);
  await until(() => device.received().length === 15 + 2332);
  await outputs.stop();
  await until(() => device.received().length === 2 * (15 + 2332));
  const pixels = Buffer.from(frameOf(53, 11, (x, y) => [200, y + 10, x + 10, 0]).rgb);
  const header = Buffer.from('multiverse:data');
  expect(device.received()).toEqual(Buffer.concat([header, pixels, header, Buffer.alloc(2332)]));
});

test('framework gets nine columns and a commit, each command drained before the next', async (context) => {
  const home = temporaryHome();
  const device = await plugIn(context, home);
  const { binding } = serialport.SerialPort;
  const open = binding.open.bind(binding);
  const steps = [];
  vi.spyOn(binding, 'open').mockImplementationOnce(async (options) => {
    const port = await open(options);
    const write = port.write.bind(port);
    const drain = port.drain.bind(port);
    port.write = (bytes) => steps.push(bytes.length) && write(bytes);
    port.drain = () => drain().then(() => steps.push('drained'));
    return port;
  });
  const outputs = await startOutputs([{ kind: 'framework', path: 'port', gamma: 1 }], 9, 34, { homeDir: home.dir });
  outputs.show(
    greyFrame(9, 34, 1),
    100,
    frameOf(9, 34, (x, y) => Array(3).fill(20 * x + y)),
  );
  const columns = Array.from({ length: 9 }, (_, x) => [7, x, ...Array.from({ length: 34 }, (_, y) => 20 * x + y)]);
  const commands = [[8], [0, 255], ...columns, [8]].map((command) => [0x32, 0xac, ...command]);
  await until(() => device.received().length === commands.flat().length && steps.length === 2 * commands.length);
  expect([...device.received()]).toEqual(commands.flat());
  expect(steps).toEqual(commands.flatMap((command) => [command.length, 'drained']));
});

test('a device is found when it is plugged in, and again after each unplugging', async (context) => {
  const home = temporaryHome();
  const outputs = await startOutputs([MULTIVERSE], 16, 16, { homeDir: home.dir });
  const inTime = (state) => until(() => outputs.state() === state || outputs.clock.advance(1000));
  outputs.show(greyFrame(16, 16, 99), 100);
  for (let round = 0; round < 2; round++) {
    await inTime('failed');
    const device = await plugIn(context, home);
    await inTime('ok');
    await until(() => device.received()[15] === 99);
    await device.unplug();
  }
  const gone = expect.stringMatching(/There is no device at .*port/);
  const back = 'multiverse port is working again.';
  expect(outputs.log.lines).toEqual([gone, back, gone, back]);
});

test('a device that stops reading is given up on, and its port is released', async (context) => {
  const home = temporaryHome();
  const device = await plugIn(context, home);
  const outputs = await startOutputs([MULTIVERSE], 32, 32, { homeDir: home.dir, hangs: true });
  await until(() => outputs.state() === 'ok');
  device.stall();
  let grey = 10;
  await until(() => {
    outputs.show(greyFrame(32, 32, grey++), 100);
    return outputs.state() === 'failed' || outputs.clock.advance(5000);
  });
  expect(outputs.status()[0].error).toMatch(/does not answer/);
  await outputs.stop();
  const port = await until(() => serialport.SerialPort.binding.open({ path: home.path('port'), baudRate: 115_200 }));
  await port.close();
});

test('a check passes beside a running service, but a second service is told that the port is in use', async (context) => {
  const home = temporaryHome();
  const device = await plugIn(context, home);
  const first = await startOutputs([MULTIVERSE], 16, 16, { homeDir: home.dir });
  first.show(greyFrame(16, 16, 99), 100);
  await until(() => device.received().length === STELLAR_BYTES);
  expect(await checkOutput(outputSection.parse(MULTIVERSE), first)).toBe('multiverse port');
  const second = await startOutputs([MULTIVERSE], 16, 16, { homeDir: home.dir });
  await until(() => second.state() === 'failed');
  expect(second.status()[0].error).toMatch(/is in use/);
  expect(device.received().length).toBe(STELLAR_BYTES);
});

test('an ordinary file is never written to', async () => {
  const home = temporaryHome();
  home.write('port', 'notes');
  const checking = checkOutput(outputSection.parse(MULTIVERSE), contextOf(16, 16, { homeDir: home.dir }));
  await expect(checking).rejects.toThrow('is not a serial port');
});

test('a native package that is absent is named, with the remedy', async () => {
  expect(await loadNativePackage('./absent.js').catch(explain)).toMatch(/absent.js is missing.*build-essential/);
});
