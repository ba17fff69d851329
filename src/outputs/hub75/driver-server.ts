import type { Duplex } from 'node:stream';
import { MOST_BUFFERED_BYTES, spawnAddonDriver } from './driver-process.ts';
import { type DriverEvent, type DriverProcess, encodeEvent, isFrame, QUIT_TIMEOUT } from './protocol.ts';

/*
 * Root's side of the connection to the service. These four lines are all that an ordinary user can ask of root:
 *
 *   start {OPTIONS}    starts the one fixed driver program, which validates the options before it uses any
 *   show 50 BASE64     passes a frame on; the driver checks its length
 *   quit, kill         end the driver
 *
 * The driver's events go back. The connection is a socket pair with no name, so no other process can reach it.
 */
const START_LINE = /^start (\{[ -~]{0,2000}\})$/;

/** As readline, but a line without an end cannot fill the memory. */
function readLines(connection: Duplex, onLine: (line: string) => void): void {
  let unfinished = '';
  connection.setEncoding('latin1').on('data', (text: string) => {
    const lines = text.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    for (const line of lines) if (!connection.destroyed) onLine(line);
    if (unfinished.length > MOST_BUFFERED_BYTES) connection.destroy();
  });
}

/** Runs panel drivers for the service, one at a time. Resolves when the connection and the last driver have ended. */
export async function serveDrivers(connection: Duplex): Promise<void> {
  let driver: DriverProcess | undefined;
  let onEnded = () => {};

  function onEvent(event: DriverEvent): void {
    if (connection.writableLength > MOST_BUFFERED_BYTES) connection.destroy();
    if (connection.writable) connection.write(encodeEvent(event));
    if (event.kind !== 'ended') return;
    driver = undefined;
    onEnded();
  }

  readLines(connection, (line) => {
    const options = START_LINE.exec(line)?.[1];
    if (options && !driver) driver = spawnAddonDriver(options, onEvent);
    else if (isFrame(line)) driver?.send(line);
    else if (line === 'quit') driver?.quit();
    else if (line === 'kill') driver?.kill();
    // Our own service sends nothing else, so this one is broken or is not ours.
    else connection.destroy();
  });

  await new Promise((resolve) => connection.on('error', () => {}).once('close', resolve));
  if (!driver) return;
  driver.quit();
  const timer = setTimeout(driver.kill, QUIT_TIMEOUT);
  await new Promise<void>((resolve) => {
    onEnded = resolve;
  });
  clearTimeout(timer);
}
