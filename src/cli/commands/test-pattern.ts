import { type Command, InvalidArgumentError } from 'commander';
import { SECOND, sleep, systemClock } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import { homePaths } from '../../base/home-paths.ts';
import type { Log } from '../../base/log.ts';
import type { Home } from '../../config/home.ts';
import { loadNamedRegion } from '../../config/shown-region.ts';
import type { Size } from '../../outputs/driver.ts';
import { createOutputSet, type OutputSet } from '../../outputs/output-set.ts';
import { sweepPattern, testPattern } from '../../outputs/test-pattern.ts';
import { patternAdvice, SWEEP_ADVICE } from '../../outputs/test-pattern-advice.ts';
import { claimHome } from '../../service/lock.ts';
import { STOP_SIGNALS } from '../../system/run-as-user.ts';
import { commandContext, configOption } from '../context.ts';
import { continueAsUser } from '../privileges.ts';

interface Options {
  seconds: number;
  brightness: number;
  sweep?: boolean;
}

const SWEEP_STEP = 0.2 * SECOND;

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
    const remedy = `Add them on the map's page, or under \`outputs\` in ${home.settingsPath}.`;
    throw new UserError('There are no LEDs to test.', remedy);
  }
  const region = await loadNamedRegion(home);
  const stopping = new AbortController();
  for (const signal of STOP_SIGNALS) process.on(signal, () => stopping.abort());
  const context = { size: region, regionName: region.name, homeDir: home.dir, clock: systemClock, log };
  const outputs = await createOutputSet({ ...context, settings, onKey() {}, onStatus() {} });
  try {
    const advice = options.sweep ? SWEEP_ADVICE : patternAdvice(region, kinds);
    console.log(`${advice}\n\nShowing it for ${options.seconds} s; Ctrl-C ends it.`);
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
      await continueAsUser(homePaths(configOption(command)));
      const { home, log } = await commandContext(command);
      // A running service would fight over the LEDs.
      const lock = await claimHome(home.dir);
      await showPattern(options, home, log).finally(lock.stop);
    });
}
