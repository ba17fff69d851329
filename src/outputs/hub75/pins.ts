import { type Board, panelDriverOf } from '../../system/board.ts';
import { type PanelSettings, scannedRows } from '../settings/hub75.ts';

/** GPIO (BCM) numbers. */
interface Wiring {
  /** Blanks the LEDs between pulses. */
  outputEnable: number[];
  /** Clock, strobe and the address lines A to D. */
  control: number[];
  /** The fifth address line, for panels of more than 32 rows. */
  addressE?: number;
  /** The six colour lines of each connector. */
  connectors: number[][];
}

const SECOND_CONNECTOR = [5, 6, 12, 13, 19, 20];
const REGULAR = { outputEnable: [18], control: [17, 4, 22, 23, 24, 25], addressE: 15 };
const ADAFRUIT = { control: [17, 21, 22, 26, 27, 20], addressE: 24, connectors: [[5, 6, 12, 13, 16, 23]] };

const WIRINGS: Record<PanelSettings['mapping'], Wiring> = {
  regular: { ...REGULAR, connectors: [[7, 8, 9, 10, 11, 27], SECOND_CONNECTOR, [2, 3, 14, 16, 21, 26]] },
  'regular-pi1': { ...REGULAR, connectors: [[7, 8, 9, 10, 11, 21, 27]] },
  'adafruit-hat': { ...ADAFRUIT, outputEnable: [4] },
  // GPIO 4 is not driven, but a wire joins it to 18.
  'adafruit-hat-pwm': { ...ADAFRUIT, outputEnable: [18, 4] },
  classic: {
    outputEnable: [27],
    control: [11, 4, 7, 8, 9, 10],
    connectors: [[17, 18, 22, 23, 24, 25], SECOND_CONNECTOR, [2, 3, 14, 15, 21, 26]],
  },
  'classic-pi1': { outputEnable: [0, 2], control: [1, 3, 4, 7, 8, 9, 10], connectors: [[17, 18, 22, 23, 24, 25]] },
};

/** The GPIO pins that the panel takes. The driver bypasses the kernel, so nothing else would notice a clash. */
export function panelPins(panel: PanelSettings, board?: Board): number[] {
  const { outputEnable, control, addressE, connectors } = WIRINGS[panel.mapping];
  const fifthLine = addressE !== undefined && scannedRows(panel) > 32 ? [addressE] : [];
  // Piomatter drives the pins of every connector, whether a panel hangs on it or not.
  const driven = board && panelDriverOf(board) === 'piomatter' ? connectors.length : panel.parallel;
  return [...outputEnable, ...control, ...fifthLine, ...connectors.slice(0, driven).flat()];
}

/** Whether the driver takes the PWM unit, which on-board sound needs too. Only GPIO 18 is wired to it. */
export function usesPwmUnit(panel: PanelSettings): boolean {
  return panel.hardwarePulsing && WIRINGS[panel.mapping].outputEnable.includes(18);
}
