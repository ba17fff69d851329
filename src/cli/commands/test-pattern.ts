import { type Command, InvalidArgumentError } from 'commander';
import { SECOND, sleep, systemClock } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import type { Log } from '../../base/log.ts';
import type { Home } from '../../config/home.ts';
import type { Size } from '../../outputs/driver.ts';
import { createOutputSet, type OutputSet } from '../../outputs/output-set.ts';
import { sweepPattern, testPattern } from '../../outputs/test-pattern.ts';
import { loadRegion } from '../../region/region-file.ts';
import { claimHome } from '../../service/lock.ts';
import { giveUpRoot } from '../../system/root.ts';
import { commandContext } from '../context.ts';

interface Options {
  seconds: number;
  brightness: number;
  sweep?: boolean;
}

type Remedy = [seen: string, mend: string];

const SWEEP_STEP = 0.2 * SECOND;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

const PLACEMENT: Remedy[] = [
  ['The F lies on its side', 'add 90 to rotate, and look again'],
  ['The F is upside down and backwards', 'add 180 to rotate (360 is 0)'],
  ['The F is backwards', 'switch flipX'],
  ['The F is upside down, arms to the right', 'switch flipY'],
  ['A device shows the wrong part', 'change its crop'],
];
const COLOUR: Remedy[] = [
  ['The bars are in another order', 'remove rgbOrder, then set it to the order seen, such as GRB'],
  ['The bright steps look alike', 'raise gamma, to about 2.2'],
  ['The dark steps look alike', 'lower gamma; use 1 if the device has its own'],
  ['White turns yellow, or flickers', 'set maxMilliamps, or use a stronger supply'],
];
const NETWORK: Remedy[] = [
  ['Every second row is backwards', 'switch serpentine'],
  ['The picture is slanted or cut off', "set size to the device's own, and follow the message"],
];
const HUB75: Remedy[] = [
  ['The panel stays dark', 'check its 5 V supply and mapping; try panelType: FM6126A'],
  ['The picture is doubled or cut off', 'check rows, cols, chain and arrangement'],
  ['Bands of rows are misplaced', 'try rowAddressType 1 to 4, then multiplexing 1 to 20'],
  ['Pixels sparkle or smear', 'raise slowdown'],
];

function instructions({ width, height }: Size, kinds: string[], { sweep }: Options): string {
  if (sweep) {
    return `You should see one white line cross from left (west) to right, then one from top (north) to bottom.
An LED that lights out of turn has a wrong line in positions; a device that does has a wrong crop.`;
  }
  const remedies = [
    ...(kinds.includes('hub75') ? HUB75 : []),
    ...(kinds.includes('wled') || kinds.includes('flaschen-taschen') ? NETWORK : []),
    ...PLACEMENT,
    ...COLOUR.filter(([, mend]) => kinds.some((kind) => kind !== 'hub75') || !mend.includes('gamma')),
  ];
  const column = Math.max(...remedies.map(([seen]) => seen.length));
  return `You should see, from ${width >= height ? 'left to right' : 'top to bottom'} of the ${width}x${height} picture:
  1. a white F, upright, in the top left corner;
  2. red, green and blue bars, starting at the top or left (one block on single-colour LEDs);
  3. grey steps that rise evenly from dim to white.

Mend the first line that applies, in that output's settings, and run this again:
${remedies.map(([seen, mend]) => `  ${seen.padEnd(column)}  ${mend}`).join('\n')}`;
}

function numberUpTo(most: number): (text: string) => number {
  return (text) => {
    if (Number(text) > 0 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Use a number above 0, up to ${most}.`);
  };
}

/** Shows the pattern until the time is up or a signal comes. */
async function play(outputs: OutputSet, size: Size, { seconds, brightness, sweep }: Options, signal: AbortSignal) {
  const end = systemClock.elapsed() + seconds * SECOND;
  for (let step = 0; !signal.aborted && systemClock.elapsed() < end; step++) {
    outputs.show(sweep ? sweepPattern(size, step) : testPattern(size), brightness);
    await sleep(systemClock, sweep ? SWEEP_STEP : end - systemClock.elapsed(), signal).catch(() => {});
  }
}

async function showPattern(options: Options, home: Home, log: Log): Promise<void> {
  // The terminal is needed for the instructions.
  const settings = (home.settings.outputs ?? []).filter(({ kind }) => kind !== 'terminal');
  const kinds = settings.map(({ kind }) => kind);
  if (kinds.length === 0) {
    const remedy = `Add them under \`outputs\` in ${home.settingsPath}; see docs/outputs.md.`;
    throw new UserError('There are no LEDs to test.', remedy);
  }
  const region = await loadRegion(home.settings.region, home.dir);
  const stopping = new AbortController();
  for (const signal of STOP_SIGNALS) process.on(signal, () => stopping.abort());
  const context = { size: region, regionName: region.name, homeDir: home.dir, clock: systemClock, log };
  const outputs = await createOutputSet({ ...context, settings, onKey() {}, onStatus() {} });
  try {
    giveUpRoot({ home, log });
    console.log(`${instructions(region, kinds, options)}\n\nShowing it for ${options.seconds} s; Ctrl-C ends it.`);
    await play(outputs, region, options, stopping.signal);
  } finally {
    await outputs.stop();
  }
  const failed = outputs.status().filter(({ state }) => state === 'failed');
  if (failed.length === 0) return;
  const names = failed.map(({ name }) => name).join(', ');
  throw new UserError(`The pattern did not reach ${names}.`, 'Mend the fault above, or run `weathergrid doctor`.');
}

export default function define(command: Command): void {
  command
    .option('--seconds <n>', 'how long to show it', numberUpTo(86_400), 60)
    .option('--brightness <percent>', 'how bright', numberUpTo(100), 40)
    .option('--sweep', 'show a moving line instead, for hand-wired maps and tiles')
    .action(async (options: Options) => {
      const { home, log } = await commandContext(command);
      // A running service would fight over the LEDs.
      const lock = await claimHome(home.dir);
      await showPattern(options, home, log).finally(lock.stop);
    });
}
