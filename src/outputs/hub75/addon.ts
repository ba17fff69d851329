import { UserError } from '../../base/errors.ts';
import { loadNativePackage } from '../links/native-package.ts';
import type { PanelSettings } from '../settings/hub75.ts';

/** The part of rpi-led-matrix that we use. Its own types are absent where it failed to build, and partly wrong. */
export interface Matrix {
  width(): number;
  height(): number;
  brightness(percent: number): void;
  drawBuffer(rgb: Uint8Array): void;
  clear(): void;
  /** Blocks until the panel shows what was drawn. */
  sync(): void;
}

export interface MatrixClass {
  new (matrixOptions: object, runtimeOptions: object): Matrix;
  defaultMatrixOptions(): object;
  defaultRuntimeOptions(): object;
}

const PACKAGE = 'rpi-led-matrix';
const PIXEL_MAPPERS = { row: '', u: 'U-mapper', stack: 'V-mapper', zigzag: 'V-mapper:Z' };

/** Loading touches no hardware. Only constructing a matrix does. */
export async function loadAddon(): Promise<MatrixClass> {
  const addon = await loadNativePackage<{ LedMatrix?: MatrixClass }>(PACKAGE).catch(() => undefined);
  if (addon?.LedMatrix) return addon.LedMatrix;
  throw new UserError(
    `The panel driver (${PACKAGE}) is missing, which means that it could not be compiled during the install.`,
    'Run sudo apt install build-essential python3, then install weathergrid again (in a checkout: ./install.sh).',
  );
}

/** The size of the picture that the panels take, before any rotation. */
export function panelSize(panel: PanelSettings) {
  const { cols, chain, parallel, arrangement } = panel;
  // For this one scan pattern, the library's canvas has twice the rows that it was given.
  const rows = panel.multiplexing === 19 ? panel.rows * 2 : panel.rows;
  if (arrangement === 'row') return { width: cols * chain, height: rows * parallel };
  if (arrangement === 'u') return { width: (cols * chain) / 2, height: rows * parallel * 2 };
  return { width: cols * parallel, height: rows * chain };
}

/** Our settings under the library's names. */
export function matrixOptions(panel: PanelSettings) {
  return {
    hardwareMapping: panel.mapping,
    rows: panel.rows,
    cols: panel.cols,
    chainLength: panel.chain,
    parallel: panel.parallel,
    pixelMapperConfig: PIXEL_MAPPERS[panel.arrangement],
    multiplexing: panel.multiplexing,
    rowAddressType: panel.rowAddressType,
    panelType: panel.panelType ?? '',
    scanMode: Number(panel.interlaced),
    inverseColors: panel.inverseColors,
    pwmBits: panel.pwmBits,
    pwmLsbNanoseconds: panel.pwmLsbNanoseconds,
    pwmDitherBits: panel.pwmDitherBits,
    limitRefreshRateHz: panel.maxRefreshHz ?? 0,
    disableHardwarePulsing: !panel.hardwarePulsing,
  };
}
