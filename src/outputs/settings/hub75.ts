import * as z from 'zod';
import { placementKeys, powerKeys, rgbOrder } from './led-keys.ts';

const MAPPINGS = ['regular', 'adafruit-hat', 'adafruit-hat-pwm', 'regular-pi1', 'classic', 'classic-pi1'] as const;

/** A 64x32 panel is rated at 4 A. */
const MILLIAMPS_PER_PIXEL = 2;

/** The keys that the driver itself needs. */
const panelKeys = () => ({
  mapping: z
    .enum(MAPPINGS)
    .default('regular')
    .describe('The wiring: `adafruit-hat` for a bonnet or HAT, `adafruit-hat-pwm` once GPIO 4 is bridged to 18.'),
  rows: z.int().min(8).max(64).multipleOf(2, 'use an even number').default(32).describe('The rows of one panel.'),
  cols: z.int().min(16).max(512).default(64).describe('The columns of one panel.'),
  chain: z.int().min(1).max(32).default(1).describe('How many panels are joined end to end.'),
  parallel: z.int().min(1).max(3).default(1).describe('How many chains are driven side by side.'),
  arrangement: z
    .enum(['row', 'u', 'stack', 'zigzag'])
    .default('row')
    .describe(
      'How a chain is hung: in a row, folded back below itself, stacked, or stacked with every other upturned.',
    ),
  slowdown: z
    .int()
    .min(0)
    .max(5)
    .optional()
    .describe('Slows the signals; raise it for a garbled picture. Default: 2 on a Pi 4, else 1.'),
  multiplexing: z.int().min(0).max(20).default(0).describe('The scan pattern of an outdoor panel; 0 for indoor ones.'),
  rowAddressType: z
    .int()
    .min(0)
    .max(4)
    .default(0)
    .describe('How rows are chosen: 0 direct, 1 AB, 2 one line a row, 3 ABC, 4 ABC shifted with DE direct.'),
  panelType: z.enum(['FM6126A', 'FM6127']).optional().describe('The chip of a panel that stays dark until set up.'),
  interlaced: z.boolean().default(false).describe('Whether odd and even rows are scanned in turn.'),
  inverseColors: z.boolean().default(false).describe('For a panel that shows a negative.'),
  pwmBits: z.int().min(1).max(11).default(11).describe('Bits a colour. Fewer refresh faster, but lose dim shades.'),
  pwmLsbNanoseconds: z.int().min(50).max(3000).default(130).describe('The shortest pulse. Raise it against ghosting.'),
  pwmDitherBits: z.int().min(0).max(2).default(0).describe('Low bits that are spread over time, to refresh faster.'),
  maxRefreshHz: z.int().min(30).max(10_000).optional().describe('Holds the refresh rate down, and so steady.'),
  hardwarePulsing: z
    .boolean()
    .default(true)
    .describe("Whether the Pi's PWM unit times the pulses. `false` allows on-board sound, but flickers more."),
});

export type PanelSettings = z.output<z.ZodObject<ReturnType<typeof panelKeys>>>;

/** The multiplexing patterns that scan a quarter of the rows at a time. The others scan half. */
const QUARTER_SCANS = [7, 9, 15, 18];

/** The rows that the address lines see. */
export function scannedRows({ rows, multiplexing }: PanelSettings): number {
  if (multiplexing === 0) return rows;
  return rows / (QUARTER_SCANS.includes(multiplexing) ? 4 : 2);
}

/** Refuses the combinations on which the native library aborts, or which it silently ignores. */
function checkCombination(panel: PanelSettings, context: z.RefinementCtx): void {
  const refuse = (key: keyof PanelSettings, message: string) =>
    context.addIssue({ code: 'custom', path: [key], input: panel[key], message });
  if (panel.parallel > 1 && panel.mapping !== 'regular' && panel.mapping !== 'classic') {
    refuse('parallel', `use 1, since the ${panel.mapping} mapping has one connector; join panels with chain`);
  }
  if (scannedRows(panel) < 4 || scannedRows(panel) % 2 !== 0) {
    refuse('multiplexing', `choose another pattern, since this one does not fit a panel of ${panel.rows} rows`);
  }
  if (panel.arrangement === 'u' && (panel.chain % 2 !== 0 || (panel.cols * panel.chain) % 64 !== 0)) {
    refuse('arrangement', 'fold only an even chain whose length is a multiple of 64 pixels');
  }
  if (panel.rows * panel.cols * panel.chain * panel.parallel > 65_536) {
    refuse('chain', 'use fewer panels, since 65,536 pixels is the limit');
  }
}

/** What the driver process accepts. Other keys are dropped. */
export const panelSchema = z.lazy(() => z.object(panelKeys()).superRefine(checkCombination));

export const hub75Section = () =>
  z
    .strictObject({
      kind: z.literal('hub75'),
      ...panelKeys(),
      ...placementKeys,
      rgbOrder,
      ...powerKeys(MILLIAMPS_PER_PIXEL),
    })
    .superRefine(checkCombination)
    .describe('HUB75 panels on the header of a Raspberry Pi. A Pi 5 lacks [some of these keys](hub75.md#on-a-pi-5).');

export type Hub75Settings = z.output<ReturnType<typeof hub75Section>>;
