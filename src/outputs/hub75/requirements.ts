import { UserError } from '../../base/errors.ts';
import { type Board, panelDriverOf } from '../../system/board.ts';
import type { PanelSettings } from '../settings/hub75.ts';
import { usesPwmUnit } from './pins.ts';

/** The library takes any other machine for a Pi 3, and writes to whatever memory lies at that model's addresses. */
export function requireKnownPi(board: Board): void {
  if (panelDriverOf(board) === 'addon') return;
  const { model } = board;
  throw new UserError(
    `The panel driver needs a Raspberry Pi Zero, 1, 2, 3, 4 or 5, and this is ${model ? `a ${model}` : 'not one'}.`,
    'Use one of those, or drive the panel from a WLED or Flaschen-Taschen device with the output of that kind.',
  );
}

export function requireSoundOff(panel: PanelSettings, { modules }: Board): void {
  if (!usesPwmUnit(panel) || !modules.includes('snd_bcm2835')) return;
  throw new UserError(
    "The Pi's sound module (snd_bcm2835) is loaded, and it uses the same timer as the panel.",
    'Put "blacklist snd_bcm2835" in /etc/modprobe.d/weathergrid.conf, set dtparam=audio=off in ' +
      '/boot/firmware/config.txt, and reboot. To keep the sound and accept some flicker, set hardwarePulsing: false.',
  );
}

export function needsRootError(): UserError {
  return new UserError(
    'The panel driver needs root to start, and weathergrid was not started as root.',
    'Start it with sudo, or run sudo weathergrid install-service. Only the panel driver then runs as root.',
  );
}
