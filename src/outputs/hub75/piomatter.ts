// HUB75 panels on a Pi 5, through Adafruit's Piomatter in data/piomatter-driver.py.
import { existsSync } from 'node:fs';
import { UserError } from '../../base/errors.ts';
import { packagePath } from '../../base/package-files.ts';
import type { Layout } from '../led/layout.ts';
import { checkDeviceFile } from '../links/device-file.ts';
import { type Hub75Settings, type PanelSettings, panelSchema } from '../settings/hub75.ts';
import { createDimmer, type LightCurve } from './dimming.ts';
import { spawnDriver } from './driver-process.ts';
import type { DriverListener, DriverProcess } from './protocol.ts';

const DEVICE = '/dev/pio0';
const MOST_PLANES = 10;
const ROWS = [8, 16, 32, 64];

const PINOUTS: Partial<Record<PanelSettings['mapping'], string>> = {
  // Piomatter's plain Active3 has red and blue on each other's pins, compared with the regular mapping.
  regular: 'Active3BGR',
  'adafruit-hat': 'AdafruitMatrixBonnet',
  // GPIO 18 stays an input, so the wire that joins it to GPIO 4 does no harm.
  'adafruit-hat-pwm': 'AdafruitMatrixBonnet',
};

const MISSING_OPTIONS = [
  'slowdown',
  'multiplexing',
  'rowAddressType',
  'panelType',
  'interlaced',
  'inverseColors',
  'pwmLsbNanoseconds',
  'maxRefreshHz',
] as const;

/** The argument of the Python program. A lane is one set of colour pins, which feeds half of a panel's rows. */
export function piomatterOptions(panel: PanelSettings) {
  return {
    pinout: PINOUTS[panel.mapping],
    width: panel.cols * panel.chain,
    height: panel.rows * panel.parallel,
    addressLines: Math.log2(panel.rows / 2),
    lanes: 2 * panel.parallel,
    planes: Math.min(panel.pwmBits, MOST_PLANES),
    temporalPlanes: 2 * panel.pwmDitherBits,
  };
}

/** Throws, naming each one, for settings that Piomatter cannot honour. */
export function refuseUnsupportedOptions(panel: PanelSettings): void {
  const defaults = panelSchema.parse({});
  const { pinout, planes, temporalPlanes } = piomatterOptions(panel);
  const faults = MISSING_OPTIONS.filter((key) => panel[key] !== defaults[key]).map((key) => ({
    what: `\`${key}\``,
    mend: `remove \`${key}\``,
  }));
  if (!pinout) faults.push({ what: `\`mapping: ${panel.mapping}\``, mend: 'use `regular` or `adafruit-hat`' });
  if (!ROWS.includes(panel.rows)) faults.push({ what: `\`rows: ${panel.rows}\``, mend: 'use 8, 16, 32 or 64 rows' });
  if (temporalPlanes >= planes) {
    const what = `\`pwmDitherBits: ${panel.pwmDitherBits}\` with \`pwmBits: ${panel.pwmBits}\``;
    faults.push({ what, mend: `raise \`pwmBits\` above ${temporalPlanes}` });
  }
  if (faults.length === 0) return;
  throw new UserError(
    `On a Pi 5 the panel is driven by Piomatter, which does not have ${faults.map(({ what }) => what).join(' or ')}.`,
    `In the hub75 output, ${faults.map(({ mend }) => mend).join(', and ')}. A panel that needs more takes a Pi 4 or earlier.`,
  );
}

/** The place in the picture of a pixel whose `x` runs along its chain, and whose `y` runs down all the chains. */
function placeInPicture(
  x: number,
  y: number,
  { arrangement, rows, cols, chain }: PanelSettings,
): [x: number, y: number] {
  if (arrangement === 'row') return [x, y];
  const connector = Math.floor(y / rows);
  const row = y % rows;
  if (arrangement === 'u') {
    const half = (cols * chain) / 2;
    const top = connector * 2 * rows;
    return x >= half ? [x - half, top + row] : [half - 1 - x, top + 2 * rows - 1 - row];
  }
  const panel = Math.floor(x / cols);
  const column = x % cols;
  // The last panel is the one that is plugged in, and it is always upright.
  const isUpturned = arrangement === 'zigzag' && (chain - 1 - panel) % 2 === 1;
  return isUpturned
    ? [connector * cols + cols - 1 - column, panel * rows + rows - 1 - row]
    : [connector * cols + column, panel * rows + row];
}

/** Puts a layout in the order in which pixels are shifted out: by row address, then column, then lane. */
export function inShiftOrder(layout: Layout, panel: PanelSettings): Layout {
  const { width, height, lanes } = piomatterOptions(panel);
  const pixels = Int32Array.from({ length: width * height }, (_, at) => {
    const lane = at % lanes;
    const column = Math.floor(at / lanes) % width;
    const address = Math.floor(at / lanes / width);
    const [x, y] = placeInPicture(column, address + (lane * panel.rows) / 2, panel);
    return layout.pixels[y * layout.width + x]!;
  });
  return { width, height, pixels };
}

const dimmed = (byte: number, brightness: number) => Math.round((byte * brightness) / 100);

/** Piomatter applies a gamma of 2.2, but never gives a byte a lower 10-bit level than its own value. */
const PIOMATTER_CURVE: LightCurve = {
  planes: MOST_PLANES,
  duty(byte, brightness) {
    const sent = dimmed(byte, brightness);
    return Math.max(sent / 1023, (sent / 255) ** 2.2);
  },
};

/** As `createDimmer`. Piomatter has no brightness of its own, so this goes into the pixels. */
export function createPiomatterDimmer(settings: Hub75Settings): (rgb: Uint8Array, asked: number) => number {
  const dim = createDimmer(settings, PIOMATTER_CURVE);
  return (rgb, asked) => {
    const brightness = dim(rgb, asked);
    for (let at = 0; at < rgb.length; at++) rgb[at] = dimmed(rgb[at]!, brightness);
    return 100;
  };
}

export function checkPioDevice(): Promise<void> {
  const missing = new UserError(
    `There is no ${DEVICE}, which a panel on a Pi 5 needs.`,
    'Update the system and its firmware (sudo apt update && sudo apt full-upgrade), and reboot.',
  );
  return checkDeviceFile(DEVICE, 'gpio', missing, 'If that is done, add the udev rule in docs/hub75.md.');
}

/** Starts the Python program for a panel, or with `check` only to see that it can load Piomatter. */
export function spawnPiomatter(panel: PanelSettings | 'check', onEvent: DriverListener): DriverProcess {
  const installed = packagePath('.venv/bin/python');
  const python = existsSync(installed) ? installed : 'python3';
  const argument = panel === 'check' ? '--check' : JSON.stringify(piomatterOptions(panel));
  return spawnDriver([python, packagePath('data/piomatter-driver.py'), argument], process.env, onEvent);
}
