import { UserError } from '../base/errors.ts';
import type { ButtonSettings } from '../config/sections/button.ts';
import type { Hub75Settings } from '../config/sections/hub75.ts';
import type { OutputSettings } from '../config/sections/outputs.ts';
import { findLine, watchLine } from '../controls/button/gpiomon.ts';
import { claimOf, refusePinClash } from '../controls/button/pin-clash.ts';
import { loadAddon } from '../outputs/hub75/addon.ts';
import { requireKnownPi, requireSoundOff } from '../outputs/hub75/requirements.ts';
import type { Board } from '../system/board.ts';
import { examine, type Finding, ok, skip, type Verdict, warn } from './finding.ts';

/** A gpiomon that cannot have its pin ends at once. */
const TRIAL_MILLISECONDS = 700;

function checkSound(panel: Hub75Settings, board: Board): Verdict {
  requireSoundOff(panel, board);
  if (!board.modules.includes('snd_bcm2835')) return ok('snd_bcm2835 is not loaded.');
  return ok('snd_bcm2835 is loaded, but these settings do not use its timer.');
}

function checkOutputPins(outputs: OutputSettings[]): void {
  const [panel, second] = outputs.filter(({ kind }) => kind === 'hub75').map(claimOf);
  if (second) throw new UserError('Two hub75 outputs want the same pins.', 'Keep one, and join panels with chain.');
  for (const { owner, pins } of outputs.filter(({ kind }) => kind !== 'hub75').map(claimOf)) {
    const shared = pins.filter((pin) => panel?.pins.includes(pin));
    if (shared.length === 0) continue;
    throw new UserError(
      `GPIO ${shared.join(' and ')} are used by both ${panel?.owner} and ${owner}.`,
      'Drive fewer parallel chains, or remove one of the two outputs.',
    );
  }
}

function checkPins(outputs: OutputSettings[], button: ButtonSettings | undefined, board: Board): Verdict {
  const hasPanel = outputs.some(({ kind }) => kind === 'hub75');
  if (!hasPanel && !button) return skip('There is no hub75 panel and no button.');
  checkOutputPins(outputs);
  if (button) refusePinClash(button, outputs);
  if (!hasPanel || !board.modules.includes('w1_gpio')) return ok('No pin has two uses.');
  return warn(
    '1-Wire is on. Unless it was moved, it shares GPIO 4 with the panel and makes it flicker.',
    'Turn it off in sudo raspi-config, under Interface Options, and reboot.',
  );
}

async function checkGpiomon(button: ButtonSettings): Promise<Verdict> {
  const line = await findLine(button);
  const trial = AbortSignal.timeout(TRIAL_MILLISECONDS);
  const ending = await watchLine(line, () => {}, trial);
  const pin = `GPIO ${line.gpio} on ${line.chip}`;
  if (trial.aborted) return ok(`Version ${line.version} reads ${pin}.`);
  if (!/busy/i.test(ending.message)) throw ending;
  return warn(`${pin} is in use, as it should be if the map is running.`, `If it is not: ${ending.remedy}`);
}

/** The panel's board, addon and sound module, the pins, and the button. None of it drives a pin. */
export async function* checkHardware(outputs: OutputSettings[], button: ButtonSettings | undefined, board: Board) {
  const panel = outputs.find((output) => output.kind === 'hub75');
  const ofPanel = (subject: string, check: (panel: Hub75Settings) => Verdict | Promise<Verdict>): Promise<Finding> =>
    examine(subject, () => (panel ? check(panel) : skip('Only a hub75 panel needs this.')));

  yield ofPanel('Board', () => {
    requireKnownPi(board);
    return ok(`${board.model}. The panel needs the map to be started with sudo, or as a service.`);
  });
  yield ofPanel('Panel addon', () => loadAddon().then(() => ok('rpi-led-matrix is compiled, and loads.')));
  yield ofPanel('Sound module', (settings) => checkSound(settings, board));
  const pins = await examine('Pins', () => checkPins(outputs, button, board));
  yield pins;
  yield examine('gpiomon', () => {
    if (!button) return skip('There is no button.');
    // Asking for one of the panel's pins would turn it into an input.
    return pins.state === 'fail' ? findLine(button).then(() => ok('It is installed.')) : checkGpiomon(button);
  });
}
