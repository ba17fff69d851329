import { MINUTE } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import { isRoot } from '../../system/account.ts';
import { type Board, panelDriverOf, readBoard } from '../../system/board.ts';
import type { Driver, OutputContext } from '../driver.ts';
import { arrange, gridLayout, type Layout } from '../led/layout.ts';
import type { Hub75Settings } from '../settings/hub75.ts';
import { panelSize } from './addon.ts';
import { createDimmer } from './dimming.ts';
import { rootDriverStarter } from './driver-client.ts';
import { type DriverLink, linkDriver } from './driver-link.ts';
import { spawnAddonDriver } from './driver-process.ts';
import {
  checkPioDevice,
  createPiomatterDimmer,
  inShiftOrder,
  refuseUnsupportedOptions,
  spawnPiomatter,
} from './piomatter.ts';
import { type DriverListener, type DriverProcess, NO_GPIO } from './protocol.ts';
import { needsRootError, requireKnownPi, requireSoundOff } from './requirements.ts';

/** The machine has one header, however many outputs this process makes. */
let isHeaderInUse = false;

/** What differs between the two panel libraries. */
interface PanelLibrary {
  layout: Layout;
  /** Readies a frame in place, and gives the brightness to send with it. */
  dim(rgb: Uint8Array, asked: number): number;
  /** Throws the cause and remedy of a fault that shows without starting a process. */
  check(): void | Promise<void>;
  start(onEvent: DriverListener): DriverProcess;
}

function addonLibrary(settings: Hub75Settings, layout: Layout, board: Board): PanelLibrary {
  return {
    layout,
    dim: createDimmer(settings),
    // The driver checks these too. Here they spare us a new process on every retry.
    check() {
      if (process.env[NO_GPIO]) return;
      requireKnownPi(board);
      if (!rootDriverStarter() && !isRoot()) throw needsRootError();
      requireSoundOff(settings, board);
    },
    start: (onEvent) => (rootDriverStarter() ?? spawnAddonDriver)(JSON.stringify(settings), onEvent),
  };
}

function piomatterLibrary(settings: Hub75Settings, layout: Layout): PanelLibrary {
  refuseUnsupportedOptions(settings);
  return {
    layout: inShiftOrder(layout, settings),
    dim: createPiomatterDimmer(settings),
    check: checkPioDevice,
    start: (onEvent) => spawnPiomatter(settings, onEvent),
  };
}

export function createHub75(settings: Hub75Settings, context: OutputContext): Driver {
  const name = 'hub75';
  const board = context.board ?? readBoard();
  const grid = gridLayout(settings, context, { name, sizes: [panelSize(settings)] });
  const { layout, dim, check, start } =
    panelDriverOf(board) === 'piomatter' ? piomatterLibrary(settings, grid) : addonLibrary(settings, grid, board);
  const bytes = new Uint8Array(layout.pixels.length * 3);
  let link: DriverLink | undefined;

  return {
    name,
    box: grid.box,
    // The panel holds its picture, but only a frame reveals a driver that has hung.
    keepAlive: MINUTE,
    async open(lost) {
      await check();
      if (isHeaderInUse) {
        const remedy = 'Keep one hub75 output, and join panels with chain.';
        throw new UserError('The header is already driving a panel.', remedy);
      }
      link = linkDriver(start, context, lost);
      isHeaderInUse = true;
      void link.ended.then(() => {
        isHeaderInUse = false;
      });
      await link.ready;
    },
    show(frame, brightness) {
      arrange(layout, frame.rgb, bytes, settings.rgbOrder);
      return link?.show(bytes, dim(bytes, brightness));
    },
    async close() {
      const closing = link;
      link = undefined;
      await closing?.close();
    },
  };
}
