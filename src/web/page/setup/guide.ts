// The first run: where, which LEDs, and done.
import { messageOf } from '../../../base/errors.ts';
import type { DisplaySettings } from '../../../controls/display/settings.ts';
import { SIZE_WITHOUT_LEDS } from '../../../region/panel-size.ts';
import type { Screen, ScreenBuilder, Setup } from './dialog.ts';
import { type Discovered, discover, ledChooser } from './led-chooser.ts';
import { addOutput, ledOutputs, outputName, outputsOf } from './outputs.ts';
import { choices, heading, hint, rowButton } from './parts.ts';
import { askAboutPattern } from './pattern-questions.ts';
import { createPlacePicker } from './place-picker.ts';

const UNITS_BY_COUNTRY: Record<string, string> = { US: 'imperial', LR: 'imperial', GB: 'uk' };
const UNIT_CHOICES: [string, string][] = [
  ['metric', '°C, km/h'],
  ['uk', '°C, mph'],
  ['imperial', '°F, mph'],
];

const displayOf = (setup: Setup) => setup.settings().values.display as DisplaySettings;

const sizeOfMap = (setup: Setup) => (ledOutputs(setup).length > 0 ? setup.settings().size : SIZE_WITHOUT_LEDS);

function browserUnits(timeZone: string): string {
  const units = UNITS_BY_COUNTRY[/-([A-Z]{2})\b/.exec(navigator.language)?.[1] ?? ''];
  // Browsers all over the world are left at American English.
  const isAbroad = units === 'imperial' && !/^(America|Pacific|US)\/|Monrovia/.test(timeZone);
  return (!isAbroad && units) || 'metric';
}

/** The browser's units, zone and clock, wherever the settings still have their defaults. */
function browserSettings(setup: Setup): Partial<DisplaySettings> {
  const { timeZone, hour12 } = new Intl.DateTimeFormat(undefined, { hour: 'numeric' }).resolvedOptions();
  const display = displayOf(setup);
  const units = display.units === 'metric' ? browserUnits(timeZone) : display.units;
  return {
    units: units as DisplaySettings['units'],
    timeZone: display.timeZone ?? timeZone,
    timeFormat: hour12 ? '12h' : display.timeFormat,
  };
}

function doneScreen(setup: Setup): Screen {
  const { units, timeZone } = displayOf(setup);
  const setUnits = (value: string) =>
    setup.attempt(() => setup.save('change', { changes: [{ path: ['display', 'units'], value }] }));
  return {
    title: 'Your map is on',
    content: [
      hint('It dims by itself after sunset. Everything else is under Set up, at the top of the page.'),
      heading('Units'),
      choices('Units', UNIT_CHOICES, String(units), setUnits),
      hint(timeZone && `Times are those of ${timeZone.replaceAll('_', ' ')}.`),
    ],
    action: { label: 'Done', run: setup.close },
  };
}

/** The place is saved last, so that its weather is fetched once, at the size that the LEDs turn out to have. */
function whichLedsScreen(map: object, discovered: Promise<Discovered>): ScreenBuilder {
  return (setup) => {
    async function finish(): Promise<void> {
      const changes = Object.entries(browserSettings(setup))
        .filter(([key, value]) => displayOf(setup)[key as keyof DisplaySettings] !== value)
        .map(([key, value]) => ({ path: ['display', key], value }));
      const save = (some: typeof changes) =>
        setup.save('change', { map: { ...map, ...sizeOfMap(setup) }, changes: some });
      await save(changes).catch((error) => {
        // A browser may know a newer zone than the service does. The system's own then applies.
        if (!messageOf(error).includes('display.timeZone')) throw error;
        return save(changes.filter(({ path }) => path[1] !== 'timeZone'));
      });
      await setup.replace(doneScreen);
    }
    const add = async (output: object) => askAboutPattern(setup, await addOutput(setup, output), finish);
    const known = ledOutputs(setup).map((index) => {
      const use = () => setup.attempt(() => askAboutPattern(setup, index, finish));
      return rowButton(outputName(outputsOf(setup)[index]!), 'Already in the settings', use);
    });
    const without = rowButton('No LEDs for now', 'Show the map on this page', () => setup.attempt(finish));
    return {
      title: 'Which LEDs?',
      content: [...known, ...ledChooser(setup, add, discovered), ...(known.length > 0 ? [] : [without])],
    };
  };
}

export function guideScreen(setup: Setup): Screen {
  // Begun now, so that the devices are there by the time that a place is chosen.
  const discovered = discover(setup);
  const picker = createPlacePicker(
    setup,
    () => sizeOfMap(setup),
    browserSettings(setup).units === 'metric' ? 'km' : 'mi',
  );
  return {
    title: 'Which place?',
    content: picker.content,
    action: { label: 'Next', run: async () => setup.push(whichLedsScreen(await picker.chosen(), discovered)) },
  };
}
