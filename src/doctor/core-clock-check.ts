import { join } from 'node:path';
import { ok, skip, type Verdict, warn } from '../base/finding.ts';
import { readTextIfPresent } from '../base/text-file.ts';
import { type Board, processorOf } from '../system/board.ts';

/** In MHz: the core clock's own range, and the lines that hold it still. A Zero is like a Pi 3. */
const CORE_CLOCKS = {
  pi3: { lowest: 250, highest: 400, lines: 'core_freq=250' },
  pi4: { lowest: 200, highest: 500, lines: 'core_freq=500 and core_freq_min=500' },
};

/** The section headings of config.txt that apply to each model whose core clock moves. */
const FILTERS: [model: RegExp, filters: string[]][] = [
  [/Zero 2/, ['pi0', 'pi0w', 'pi02']],
  [/Zero W/, ['pi0', 'pi0w']],
  [/Zero/, ['pi0']],
  [/3 .*Plus/, ['pi3', 'pi3+']],
  [/Module 3/, ['pi3', 'cm3']],
  [/Pi 3/, ['pi3']],
  [/Pi 400/, ['pi4', 'pi400']],
  [/Module 4/, ['pi4', 'cm4']],
  [/Pi 4/, ['pi4']],
];

/** The numbers that config.txt sets for this board. A later line wins. */
function bootSettings(text: string, { model }: Board): Record<string, number> {
  const filters = ['all', ...(FILTERS.find(([pattern]) => pattern.test(model))?.[1] ?? [])];
  const settings: Record<string, number> = {};
  let applies = true;
  for (const line of text.split(/\r\n?|\n/)) {
    const heading = /^\s*\[(.*?)\]/.exec(line)?.[1];
    const [, key, value] = /^\s*(\w+)\s*=\s*(\d+)/.exec(line) ?? [];
    if (heading) applies = filters.includes(heading.toLowerCase());
    else if (key && applies) settings[key] = Number(value);
  }
  return settings;
}

/** The SPI clock is divided from the core's, so WS2812 timing goes wrong when that follows the load. */
export async function checkCoreClock(board: Board, bootFolder: string): Promise<Verdict> {
  const processor = processorOf(board);
  if (!processor) return skip('This is not a Raspberry Pi.');
  if (!FILTERS.some(([pattern]) => pattern.test(board.model))) return ok("This model's SPI clock is steady.");
  const { lowest, highest, lines } = processor === 'BCM2711' ? CORE_CLOCKS.pi4 : CORE_CLOCKS.pi3;
  const path = join(bootFolder, 'config.txt');
  const settings = bootSettings((await readTextIfPresent(path)) ?? '', board);
  const { core_freq: most = highest, core_freq_min: least = lowest, force_turbo: isForced } = settings;
  if (isForced || least >= most) return ok(`${path} holds it at ${most} MHz.`);
  return warn(
    `The core clock moves between ${least} and ${most} MHz, which makes WS2812 LEDs flash in wrong colours.`,
    `Put ${lines} under [all] in ${path}, and reboot.`,
  );
}
