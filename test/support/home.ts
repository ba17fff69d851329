import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { packagePath } from '../../src/base/package-files.ts';

export const COMMAND = packagePath('dist/weathergrid.cjs');
export const NOTHING_LISTENS = 'http://127.0.0.1:1';

/** Retries `probe` until it returns something truthy, and gives that. */
export function until(probe, timeout = 30_000) {
  const attempt = async () => (await probe()) || Promise.reject(new Error(`Still not true: ${probe}`));
  return vi.waitFor(attempt, { timeout, interval: 25 });
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** An empty folder, as a user's own, in which the built command runs. It goes when the test ends. */
export function temporaryHome() {
  const dir = mkdtempSync(join(tmpdir(), 'weathergrid-'));
  const children = [];
  onTestFinished(async () => {
    for (const child of children) child.kill('SIGKILL');
    await Promise.all(children.map((child) => child.done));
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  });
  const home = {
    dir,
    /** No test may reach a real provider: point this at a server of the test's own. */
    env: { WEATHERGRID_PROVIDER_URL: NOTHING_LISTENS },
    path: (name) => join(dir, name),
    read: (name) => readFileSync(join(dir, name)),
    write(name, data) {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      writeFileSync(join(dir, name), data);
    },
    configure: (settings) => home.write('weathergrid.yaml', JSON.stringify(settings)),
    /** The child has `output` ({stdout, stderr} so far) and `done`, a promise of that with `code`. */
    start: (...args) => home.spawn(process.execPath, COMMAND, ...args),
    /** As `start`, for any program. */
    spawn(program, ...args) {
      const env = { ...process.env, ...home.env };
      const child = spawn(program, args, { cwd: dir, env, stdio: ['ignore', 'pipe', 'pipe'] });
      const output = { stdout: '', stderr: '' };
      for (const name of ['stdout', 'stderr']) {
        child[name].setEncoding('utf8').on('data', (text) => {
          output[name] += text;
        });
      }
      const done = once(child, 'close').then(([code]) => ({ ...output, code }));
      children.push(Object.assign(child, { output, done }));
      return children.at(-1);
    },
    run: (...args) => home.start(...args).done,
  };
  return home;
}
