// The process that holds the native panel library, most of whose faults kill it.
// Arguments: the account to become (from the keeper), then a start request (from the service), both as JSON.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { messageOf, UserError } from '../../base/errors.ts';
import { type PanelSettings, panelSchema } from '../../config/sections/hub75.ts';
import { type Account, become, isRoot } from '../../system/account.ts';
import { readBoard } from '../../system/board.ts';
import { loadAddon, type Matrix, matrixOptions } from './addon.ts';
import { decodeOrder, encodeReply, NO_GPIO, type Reply, type StartRequest } from './protocol.ts';
import { needsRootError, requireKnownPi, requireSoundOff } from './requirements.ts';

function reply(message: Reply): void {
  try {
    writeSync(1, encodeReply(message));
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
    // Left to itself, the library would become `daemon` and keep root's groups.
    { ...LedMatrix.defaultRuntimeOptions(), ...slowdown, dropPrivileges: 0, doGpioInit },
  );
}

async function showFrames(matrix: Matrix, run: number): Promise<void> {
  const lines = createInterface({ input: process.stdin });
  // systemd signals the whole unit at once. The service is given time to stop us in its own order.
  process.on('SIGTERM', () => setTimeout(() => lines.close(), 2000));
  const frameBytes = matrix.width() * matrix.height() * 3;
  reply({ kind: 'ready' });
  for await (const line of lines) {
    const order = decodeOrder(run, line);
    if (order?.kind === 'quit') return;
    if (!order) continue;
    if (order.rgb.length !== frameBytes) {
      throw new UserError(
        `The panel takes frames of ${frameBytes} bytes, but was sent ${order.rgb.length}.`,
        'Check rows, cols, chain, parallel and arrangement.',
      );
    }
    matrix.brightness(order.brightness);
    matrix.drawBuffer(order.rgb);
    matrix.sync();
    reply({ kind: 'shown' });
  }
}

async function drive(account: Account | null, { run, panel }: StartRequest): Promise<void> {
  const settings = panelSchema.safeParse(panel);
  if (!settings.success) throw new Error('its settings are not valid');
  const matrix = await openMatrix(settings.data);
  try {
    if (account && isRoot()) become(account);
    await showFrames(matrix, run);
  } finally {
    // A panel that is no longer scanned keeps its last row lit.
    matrix.clear();
    matrix.sync();
  }
}

try {
  await drive(JSON.parse(process.argv[2] ?? ''), JSON.parse(process.argv[3] ?? ''));
  process.exit(0);
} catch (error) {
  const { message, remedy } =
    error instanceof UserError
      ? error
      : new UserError(`The panel driver failed: ${messageOf(error).trim()}.`, 'Run weathergrid doctor.');
  reply({ kind: 'refused', cause: message, remedy });
  process.exit(1);
}
