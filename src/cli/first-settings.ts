import { homePaths } from '../base/home-paths.ts';
import { valueAt } from '../base/json.ts';
import { editSettings } from '../config/edit.ts';
import { readSettings } from '../config/parse.ts';
import { changeSettingsFile } from '../config/settings-file.ts';
import { loadNamedRegion } from '../config/shown-region.ts';
import type { SettingChange } from '../controls/editor.ts';
import { askWled, parseEndpoint } from '../outputs/find-wled.ts';
import { HUB75_BOARDS, hub75Preset, SAFE_MILLIAMPS, wledPreset, ws2812Preset } from '../outputs/presets.ts';
import { isSameSize, type Size } from '../region/panel-size.ts';
import { EXAMPLE } from '../region/region-file.ts';
import { resizeRegion } from '../region/saved-regions.ts';

/** The answer to install.sh's one question. */
export interface LedChoice {
  /** One of the words that install.sh lists. */
  leds: string;
  size?: Size | undefined;
  address?: string | undefined;
}

const COMMON_PANEL = { width: 64, height: 32 };
const COMMON_MATRIX = { width: 16, height: 16 };

const isHub75 = (leds: string): leds is keyof typeof HUB75_BOARDS => leds in HUB75_BOARDS;

function outputFor({ leds, address = '' }: LedChoice, knownSize: Size | undefined): object | undefined {
  if (isHub75(leds)) return hub75Preset(leds, knownSize ?? COMMON_PANEL);
  if (leds === 'wled') return wledPreset(address, knownSize);
  return leds === 'ws2812' ? ws2812Preset(knownSize) : undefined;
}

async function draftSettings(text: string | null, path: string, choice: LedChoice) {
  const { leds, address, size: knownSize } = choice;
  const { dir } = homePaths(path);
  const { settings, meant } = await readSettings(text ?? '', path, {});
  const notes: string[] = [];
  if (leds === 'wled' && !knownSize) {
    notes.push(`${address} did not report the size of a matrix. Give its size on the page, under LEDs.`);
  }
  if (leds === 'ws2812') notes.push(`The LEDs are held to ${SAFE_MILLIAMPS} mA. Set maxMilliamps to suit your supply.`);

  const changes: SettingChange[] = [];
  const output = outputFor(choice, knownSize);
  if (output) changes.push({ path: ['outputs', settings.outputs?.length ?? 0], value: output });
  else if (!settings.outputs) changes.push({ path: ['outputs'], value: [] });
  if (settings.web && !valueAt(meant, ['web', 'host'])) changes.push({ path: ['web', 'host'], value: '0.0.0.0' });
  // LEDs that cannot exist are refused before anything is written.
  await readSettings(editSettings(text, path, changes, meant), `The LEDs chosen for ${path}`, {});

  const region = await loadNamedRegion({ settings, dir });
  const usualSize = isHub75(leds) ? COMMON_PANEL : COMMON_MATRIX;
  const size = knownSize ?? (output ? usualSize : region);
  const stem = text === null ? EXAMPLE : undefined;
  if (stem || !isSameSize(region, size)) {
    changes.unshift({ path: ['region'], value: (await resizeRegion(region.name, size, { homeDir: dir, stem })).name });
  }
  notes.push(`The map shows ${region.title} until you choose a place on its page.`);
  return { text: changes.length > 0 ? editSettings(text, path, changes, meant) : text, notes };
}

/**
 * Adds the chosen LEDs and a map of their size to the settings, and opens the page to the network unless the
 * settings say where it listens. Everything else in the file stays. Gives notes for the user.
 */
export async function writeFirstSettings(path: string, choice: LedChoice, ask = askWled): Promise<string[]> {
  const { address } = choice;
  const wled = address && !choice.size ? await ask(parseEndpoint(address)).catch(() => undefined) : undefined;
  const size = choice.size ?? wled?.size ?? undefined;
  return (await changeSettingsFile(path, (text) => draftSettings(text, path, { ...choice, size }))).notes;
}
