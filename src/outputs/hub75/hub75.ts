import { MINUTE } from '../../base/clock.ts';
import type { Hub75Settings } from '../../config/sections/hub75.ts';
import { isRoot, serviceAccount } from '../../system/account.ts';
import { readBoard } from '../../system/board.ts';
import { restartIfSupervised } from '../../system/systemd.ts';
import type { Driver, OutputContext } from '../driver.ts';
import { arrange, gridLayout } from '../led/layout.ts';
import { panelSize } from './addon.ts';
import { createDimmer } from './dimming.ts';
import { type DriverLink, keeperLostError, linkDriver } from './driver-link.ts';
import { type Keeper, startKeeper } from './keeper.ts';
import { NO_GPIO } from './protocol.ts';
import { needsRootError, requireKnownPi, requireSoundOff } from './requirements.ts';

/** One for the whole process: outputs are made afresh after a change of settings, when root is long gone. */
let keeper: Keeper | undefined;

function findKeeper(homeDir: string): Keeper {
  if (keeper?.isAlive()) return keeper;
  if (keeper && !isRoot()) {
    // Only a fresh start brings root back.
    restartIfSupervised(process.env);
    throw keeperLostError();
  }
  if (!isRoot() && !process.env[NO_GPIO]) throw needsRootError();
  keeper = startKeeper(isRoot() ? serviceAccount(homeDir, process.env) : undefined);
  return keeper;
}

export function createHub75(settings: Hub75Settings, context: OutputContext): Driver {
  const name = 'hub75';
  const layout = gridLayout(settings, context, { name, sizes: [panelSize(settings)] });
  const bytes = new Uint8Array(layout.pixels.length * 3);
  const dim = createDimmer(settings);
  let link: DriverLink | undefined;

  return {
    name,
    // The panel holds its picture, but only a frame reveals a driver that has hung.
    keepAlive: MINUTE,
    prepare() {
      if (!process.env[NO_GPIO]) requireKnownPi(readBoard());
      findKeeper(context.homeDir);
    },
    async open(lost) {
      // The driver checks these too. Here they spare us a new process on every retry.
      if (!process.env[NO_GPIO]) {
        const board = readBoard();
        requireKnownPi(board);
        requireSoundOff(settings, board);
      }
      link = linkDriver(findKeeper(context.homeDir), settings, context.clock, lost);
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
