// The process that holds the native panel library, most of whose faults kill it.
// It runs as root, and trusts neither its one argument, the panel options as JSON, nor the frames on its input.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { messageOf, UserError } from '../../base/errors.ts';
import { isRoot } from '../../system/account.ts';
import { readBoard } from '../../system/board.ts';
import { type PanelSettings, panelSchema } from '../settings/hub75.ts';
import { loadAddon, type Matrix, matrixOptions } from './addon.ts';
import { type DriverEvent, decodeFrame, encodeEvent, NO_GPIO } from './protocol.ts';
import { needsRootError, requireKnownPi, requireSoundOff } from './requirements.ts';

/** systemd signals the whole unit at once. The service gets these milliseconds to stop the driver in its own order. */
const SIGTERM_GRACE = 2000;

function reply(event: DriverEvent): void {
  try {
    writeSync(1, encodeEvent(event));
  } catch {
    // The service has gone. Our input ends too, which blanks the panel.
  }
}

/** Two drivers would fight over the pins. The kernel frees an abstract socket's name however its holder ends. */
async function claimPanel(): Promise<void> {
  const claim = createServer((socket) => socket.destroy()).listen(`\0weathergrid-hub75${process.env[NO_GPIO] ?? ''}`);
  await once(claim, 'listening').catch(() => {
    throw new UserError('Another weathergrid is driving the panel.', 'Stop it first: sudo systemctl stop weathergrid');
  });
}

async function openMatrix(panel: PanelSettings): Promise<Matrix> {
  const doGpioInit = !process.env[NO_GPIO];
  // Decided here, from the real machine alone, so that no setting or caller can make the library write to /dev/mem.
  if (doGpioInit) {
    const board = readBoard();
    requireKnownPi(board);
    if (!isRoot()) throw needsRootError();
    requireSoundOff(panel, board);
  }
  const LedMatrix = await loadAddon();
  await claimPanel();
  const slowdown = panel.slowdown === undefined ? {} : { gpioSlowdown: panel.slowdown };
  return new LedMatrix(
    { ...LedMatrix.defaultMatrixOptions(), ...matrixOptions(panel) },
    // Left to itself, the library would change this process's user to `daemon`.
    { ...LedMatrix.defaultRuntimeOptions(), ...slowdown, dropPrivileges: 0, doGpioInit },
  );
}

async function showFrames(matrix: Matrix): Promise<void> {
  const lines = createInterface({ input: process.stdin });
  process.on('SIGTERM', () => setTimeout(() => lines.close(), SIGTERM_GRACE));
  const frameBytes = matrix.width() * matrix.height() * 3;
  reply({ kind: 'ready' });
  for await (const line of lines) {
    const frame = decodeFrame(line);
    if (!frame) throw new Error('it was sent something other than a frame');
    if (frame.rgb.length !== frameBytes) {
      throw new UserError(
        `The panel takes frames of ${frameBytes} bytes, but was sent ${frame.rgb.length}.`,
        'Check rows, cols, chain, parallel and arrangement.',
      );
    }
    matrix.brightness(frame.brightness);
    matrix.drawBuffer(frame.rgb);
    matrix.sync();
    reply({ kind: 'shown' });
  }
}

async function drive(panel: unknown): Promise<void> {
  const settings = panelSchema.safeParse(panel);
  if (!settings.success) throw new Error('its settings are not valid');
  const matrix = await openMatrix(settings.data);
  try {
    await showFrames(matrix);
  } finally {
    // A panel that is no longer scanned keeps its last row lit.
    matrix.clear();
    matrix.sync();
  }
}

try {
  await drive(JSON.parse(process.argv[2] ?? ''));
  process.exit(0);
} catch (error) {
  const { message, remedy } =
    error instanceof UserError
      ? error
      : new UserError(`The panel driver failed: ${messageOf(error).trim()}.`, 'Run weathergrid doctor.');
  reply({ kind: 'refused', cause: message, remedy });
  process.exit(1);
}
