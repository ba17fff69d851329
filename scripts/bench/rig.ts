import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { mkdirSync, mkdtempSync, openSync, readdirSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../../src/base/package-files.ts';
import { freePort, NOTHING_LISTENS } from '../../test/support/home.ts';

const COMMAND = packagePath('dist/weathergrid.cjs');
const GPIOMON = '#!/bin/sh\n[ "$1" = --version ] && exec echo "gpiomon (libgpiod) v1.6.3"\nexec cat edges\n';

/** A frame with weather on it has many different bytes, unlike a dark or a loading one. */
export const showsMap = (bytes: Uint8Array) => new Set(bytes).size > 150;

/** The built service in a home of its own, with a UDP panel and a button that the benchmark works. */
export async function openRig(size: string, { place = '--bbox=5,44,13,49' } = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'weathergrid-bench-'));
  const panel = createSocket('udp4');
  await once(panel.bind(0, '127.0.0.1'), 'listening');
  let lastPacket: Uint8Array = new Uint8Array();
  let frames = 0;
  panel.on('message', (packet) => {
    frames++;
    lastPacket = packet;
  });
  const udpOutput = { kind: 'flaschen-taschen', host: '127.0.0.1', port: panel.address().port };
  const port = await freePort();
  mkdirSync(join(dir, 'bin'));
  writeFileSync(join(dir, 'bin/gpiomon'), GPIOMON, { mode: 0o755 });
  execFileSync('mkfifo', [join(dir, 'edges')]);
  const edges = openSync(join(dir, 'edges'), 'r+');
  const env = { PATH: join(dir, 'bin') + delimiter + process.env.PATH };
  execFileSync(process.execPath, [COMMAND, 'precompute', 'map', place, `--size=${size}`, '--json'], {
    cwd: dir,
    stdio: 'pipe',
  });
  let service: ChildProcess | undefined;
  let presses = 0;

  async function stop(): Promise<void> {
    if (service?.kill()) await once(service, 'close');
    service = undefined;
  }

  return {
    dir,
    panel,
    udpOutput,
    stop,
    pid: () => service?.pid,
    get: (path: string) => fetch(`http://127.0.0.1:${port}${path}`),
    start(settings: object = {}, variables: object = {}, [program, ...args] = [process.execPath, COMMAND, 'run']) {
      const all = {
        region: 'map',
        provider: { url: NOTHING_LISTENS },
        outputs: [udpOutput],
        button: { gpio: 19, chip: 'gpiochip0' },
        web: { port },
        display: { brightness: 100 },
        ...settings,
      };
      writeFileSync(join(dir, 'weathergrid.yaml'), JSON.stringify(all));
      service = spawn(program, args, {
        cwd: dir,
        env: { ...env, ...variables },
        stdio: ['ignore', 'ignore', 'pipe'],
      });
      let log = '';
      service.stderr?.on('data', (text) => {
        log += text;
      });
      service.on('close', (code) => code && console.error(log));
    },
    clearCache: () => rmSync(join(dir, 'cache'), { recursive: true, force: true }),
    async untilCached() {
      const isCached = () => readdirSync(dir, { recursive: true }).some((name) => /^cache.weather/.test(String(name)));
      for (let tries = 0; !isCached(); tries++) {
        if (tries > 600) throw new Error('The service fetched no weather.');
        await sleep(100);
      }
    },
    /** How many frames the UDP panel has had. */
    frames: () => frames,
    isShowingMap: () => showsMap(lastPacket),
    async nextMap() {
      const signal = AbortSignal.timeout(30_000);
      for await (const [packet] of on(panel, 'message', { signal })) if (showsMap(packet)) return;
    },
    press() {
      presses++;
      writeSync(edges, `1 ${presses} 0\n0 ${presses} 100000000\n`);
    },
    async close() {
      await stop();
      panel.close();
      rmSync(dir, { recursive: true });
    },
  };
}

export type Rig = Awaited<ReturnType<typeof openRig>>;
