import { UserError } from '../../base/errors.ts';
import type { PanelSettings } from '../../config/sections/hub75.ts';
import type { Board } from '../../system/board.ts';
import { usesPwmUnit } from './pins.ts';

/** The type field of the revision code, for each model whose registers the library knows where to find. */
const KNOWN_TYPES = Object.values({
  'Pi 1 and Zero': [0x00, 0x01, 0x02, 0x03, 0x06, 0x09, 0x0c],
  'Pi 2 and Zero 2': [0x04, 0x12],
  'Pi 3': [0x08, 0x0a, 0x0d, 0x0e, 0x10],
  'Pi 4': [0x11, 0x13, 0x14],
}).flat();

/** The library takes any other machine for a Pi 3, and writes to whatever memory lies at that model's addresses. */
export function requireKnownPi({ arch, model, revision }: Board): void {
  const isPi = (arch === 'arm' || arch === 'arm64') && model.startsWith('Raspberry Pi') && revision !== 0;
  if (isPi && KNOWN_TYPES.includes((revision >> 4) & 0xff)) return;
  throw new UserError(
    `The panel driver needs a Raspberry Pi Zero, 1, 2, 3 or 4, and this is ${model ? `a ${model}` : 'not one'}.`,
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
    'Start it with sudo, or run sudo weathergrid install-service. It gives up root once it is running.',
  );
}
