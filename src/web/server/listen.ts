import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { type Cancel, type Clock, SECOND } from '../../base/clock.ts';
import { codeOf, explain, messageOf, UserError } from '../../base/errors.ts';
import type { Log } from '../../base/log.ts';
import type { WebSettings } from '../settings.ts';

const RETRY_AFTER = 15 * SECOND;

/** Why the page's port cannot be opened, and the remedy. */
function listenError(error: unknown, { host, port }: WebSettings): UserError {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return new UserError(
        `port ${port} is in use.`,
        'Stop the other program (another weathergrid?), or set web.port to a free port.',
      );
    case 'EACCES':
      return new UserError(`this user may not open port ${port}.`, 'Set web.port to 1024 or above.');
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return new UserError(`${host} is not an address of this machine.`, 'Set web.host to 0.0.0.0 or 127.0.0.1.');
    default:
      return new UserError(`${messageOf(error)}.`, 'Check web.host and web.port.');
  }
}

/** Opens the page's port for a moment. Gives false if it is in use while `mayBeOurs`, and throws for any other fault. */
export async function tryPort(settings: WebSettings, mayBeOurs: boolean): Promise<boolean> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(settings.port, settings.host), 'listening');
  } catch (error) {
    if (mayBeOurs && codeOf(error) === 'EADDRINUSE') return false;
    const { message, remedy } = listenError(error, settings);
    throw new UserError(`The page would be off: ${message}`, remedy);
  }
  await new Promise((resolve) => server.close(resolve));
  return true;
}

/** Resolves after the first attempt. A failed one is reported once and repeated until it works or is cancelled. */
export async function keepListening(server: Server, settings: WebSettings, clock: Clock, log: Log): Promise<Cancel> {
  let cancelRetry: Cancel = () => {};
  const attempt = () => server.listen(settings.port, settings.host);
  server.on('listening', () => log.recovered('web', 'The live page is on again.'));
  server.on('error', (error) => {
    log.problem('web', `The live page is off: ${explain(listenError(error, settings))} The panel carries on.`);
    if (!server.listening) cancelRetry = clock.after(RETRY_AFTER, attempt);
  });
  await new Promise((resolve) => attempt().once('listening', resolve).once('error', resolve));
  return () => cancelRetry();
}
