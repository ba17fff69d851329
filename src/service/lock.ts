import { once } from 'node:events';
import { statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf, UserError } from '../base/errors.ts';

/**
 * On Linux and Windows the kernel frees such a name when its process dies. Unlike a lock file, it cannot be left
 * behind by a power cut, and it works in a read-only home.
 */
function addressOf(homeDir: string): string {
  const { dev, ino } = statSync(homeDir, { bigint: true });
  const name = `weathergrid-${dev}-${ino}`;
  if (process.platform === 'linux') return `\0${name}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : join(tmpdir(), `${name}.sock`);
}

async function isAnswering(address: string): Promise<boolean> {
  const socket = connect(address);
  const answers = await once(socket, 'connect').then(Boolean, () => false);
  socket.destroy();
  return answers;
}

/** Makes this the only service in a home: two would fight over the LEDs and fetch everything twice. */
export async function claimHome(homeDir: string): Promise<{ stop(): void }> {
  const address = addressOf(homeDir);
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(address), 'listening');
  } catch (error) {
    // Where local sockets are forbidden, running unguarded is better than not running.
    if (codeOf(error) !== 'EADDRINUSE') return { stop() {} };
    if (address.endsWith('.sock') && !(await isAnswering(address))) return rm(address).then(() => claimHome(homeDir));
    throw new UserError(
      `weathergrid is already running in ${homeDir}.`,
      'Stop it first (sudo systemctl stop weathergrid), or give this one a folder of its own with --config.',
    );
  }
  return { stop: () => void server.close() };
}
