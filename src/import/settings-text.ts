import { SETTINGS_VERSION } from '../config/schema.ts';
import type { ScriptConfig } from './script-config.ts';

/** In the order that the script's button steps through them. */
const LAYERS = ['temperature', 'wind', 'clouds', 'precipitation'];
/** More bands than this look like a smooth gradient, which is the default. */
const MOST_STEPS = 64;

function providerLines({ apiKey }: ScriptConfig): string[] {
  if (apiKey === undefined) return ['provider:', '  kind: open-meteo'];
  return [
    'provider:',
    '  # Open-Meteo needs no key: put "kind: open-meteo", and remove apiKey.',
    '  kind: openweather',
    `  apiKey: ${JSON.stringify(apiKey)}`,
  ];
}

function scaleLine(layer: string, { colourCount = 0, temperatureRange }: ScriptConfig): string {
  const range = layer === 'temperature' && temperatureRange ? `[${temperatureRange.join(', ')}]` : 'auto';
  const steps = colourCount >= 2 && colourCount <= MOST_STEPS ? `, steps: ${colourCount}` : '';
  return `    ${layer}: { range: ${range}${steps} }`;
}

/** The weathergrid.yaml that does what the script did. */
export function settingsText(config: ScriptConfig, regionName: string): string {
  return `# Imported from rpi-led-weather. Every setting is described in docs/settings.md.
version: ${SETTINGS_VERSION}
region: ${JSON.stringify(regionName)}

# There is no "refresh" line, so the schedule is chosen to fit the free quota. Every five minutes would overrun it.
${providerLines(config).join('\n')}

layers: [${LAYERS.join(', ')}]

display:
  # Seconds without a press after which the panel goes dark. 0 keeps it lit.
  turnOffDelay: ${config.turnOffDelay ?? 0}
  # "auto" spreads the colours over the values on the map. Remove a line to get that layer's built-in scale.
  scales:
${LAYERS.map((layer) => scaleLine(layer, config)).join('\n')}

outputs:
  - kind: hub75
    # Use adafruit-hat if GPIO 4 is not bridged to GPIO 18.
    mapping: adafruit-hat-pwm
    rows: ${config.rows}
    cols: ${config.cols}
    rotate: 270
    # true flickers less, but needs the on-board sound to be off.
    hardwarePulsing: false

button:
  gpio: 19
`;
}
