import { systemClock } from '../base/clock.ts';
import { UserError } from '../base/errors.ts';
import { examine, type Finding, ok, skip, type Verdict, warn } from '../base/finding.ts';
import { createLog } from '../base/log.ts';
import type { Settings } from '../config/schema.ts';
import { findLine, watchLine } from '../controls/button/gpiomon.ts';
import { pinsOf, refusePinClash } from '../controls/button/pin-clash.ts';
import type { ButtonSettings } from '../controls/button/settings.ts';
import { linkDriver } from '../outputs/hub75/driver-link.ts';
import { spawnAddonDriver } from '../outputs/hub75/driver-process.ts';
import { checkPioDevice, spawnPiomatter } from '../outputs/hub75/piomatter.ts';
import { type DriverListener, type DriverProcess, NO_GPIO } from '../outputs/hub75/protocol.ts';
import { requireKnownPi, requireSoundOff } from '../outputs/hub75/requirements.ts';
import type { Hub75Settings } from '../outputs/settings/hub75.ts';
import type { OutputSettings } from '../outputs/settings/outputs.ts';
import { type Board, panelDriverOf } from '../system/board.ts';
import { checkCoreClock } from './core-clock-check.ts';

/** A gpiomon that cannot have its pin ends at once. */
const TRIAL_MILLISECONDS = 700;

async function checkBoard(board: Board): Promise<Verdict> {
  if (panelDriverOf(board) === 'piomatter') {
    await checkPioDevice();
    return ok(`${board.model}. The panel needs no root.`);
  }
  requireKnownPi(board);
  return ok(`${board.model}. The panel needs the map to be started with sudo, or as a service.`);
}

/** Waits for a driver to be ready, then kills it: without the pins it cannot show even a black frame. */
async function tryDriver(start: (onEvent: DriverListener) => DriverProcess): Promise<void> {
  let driver: DriverProcess | undefined;
  const quiet = { clock: systemClock, log: createLog(() => {}) };
  const link = linkDriver(
    (onEvent) => (driver = start(onEvent)),
    quiet,
    () => {},
  );
  await link.ready.finally(() => driver?.kill());
}

/** Starts the real driver program with the pins left alone, as a fault in it may be a crash. */
async function checkDriver(panel: Hub75Settings, board: Board): Promise<Verdict> {
  if (panelDriverOf(board) === 'piomatter') {
    await tryDriver((onEvent) => spawnPiomatter('check', onEvent));
    return ok('Piomatter is installed, and loads.');
  }
  const env = { ...process.env, [NO_GPIO]: `doctor-${process.pid}` };
  await tryDriver((onEvent) => spawnAddonDriver(JSON.stringify(panel), onEvent, env));
  return ok('rpi-led-matrix is compiled, and takes these options.');
}

function checkSound(panel: Hub75Settings, board: Board): Verdict {
  if (panelDriverOf(board) === 'piomatter') return skip('Sound does not disturb a panel on a Pi 5.');
  requireSoundOff(panel, board);
  if (!board.modules.includes('snd_bcm2835')) return ok('snd_bcm2835 is not loaded.');
  return ok('snd_bcm2835 is loaded, but these settings do not use its timer.');
}

function checkOutputPins(outputs: OutputSettings[], board: Board): void {
  const count = (wanted: string) => outputs.filter(({ kind }) => kind === wanted).length;
  if (count('hub75') > 1)
    throw new UserError('Two hub75 outputs want the same pins.', 'Keep one, and join panels with chain.');
  if (count('ws2812') > 1)
    throw new UserError('Two ws2812 outputs want GPIO 10.', 'Keep one, and join the LEDs into one string.');
  const panel = outputs.find(({ kind }) => kind === 'hub75');
  if (!panel) return;
  const taken = pinsOf(panel, board);
  for (const output of outputs.filter((each) => each !== panel)) {
    const { owner, pins } = pinsOf(output, board);
    const shared = pins.filter((pin) => taken.pins.includes(pin));
    if (shared.length === 0) continue;
    throw new UserError(
      `GPIO ${new Intl.ListFormat('en-GB').format(shared.map(String))} are used by both ${taken.owner} and ${owner}.`,
      'Remove one of the two outputs, or put the panel on an Adafruit bonnet, which leaves these pins free.',
    );
  }
}

function checkPins(outputs: OutputSettings[], button: ButtonSettings | undefined, board: Board): Verdict {
  const hasPanel = outputs.some(({ kind }) => kind === 'hub75');
  if (!button && outputs.every((output) => pinsOf(output, board).pins.length === 0)) {
    return skip('Nothing is wired to the header.');
  }
  checkOutputPins(outputs, board);
  if (button) refusePinClash(button, outputs, board);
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

/** The panel's board, driver and sound module, the core clock, the pins, and the button. None of it drives a pin. */
export async function* checkHardware({ outputs = [], button }: Settings, board: Board, bootFolder = '/boot/firmware') {
  const panel = outputs.find((output) => output.kind === 'hub75');
  const ofPanel = (subject: string, check: (panel: Hub75Settings) => Verdict | Promise<Verdict>): Promise<Finding> =>
    examine(subject, () => (panel ? check(panel) : skip('Only a hub75 panel needs this.')));

  yield ofPanel('Board', () => checkBoard(board));
  yield ofPanel('Panel addon', (settings) => checkDriver(settings, board));
  yield ofPanel('Sound module', (settings) => checkSound(settings, board));
  yield examine('Core clock', () =>
    outputs.some(({ kind }) => kind === 'ws2812')
      ? checkCoreClock(board, bootFolder)
      : skip('Only ws2812 LEDs need this.'),
  );
  const pins = await examine('Pins', () => checkPins(outputs, button, board));
  yield pins;
  yield examine('gpiomon', () => {
    if (!button) return skip('There is no button.');
    // Asking for one of the panel's pins would turn it into an input.
    return pins.state === 'fail' ? findLine(button).then(() => ok('It is installed.')) : checkGpiomon(button);
  });
}
