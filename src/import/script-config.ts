import { parse } from 'ini';
import { quoted, UserError } from '../base/errors.ts';
import type { Box } from '../region/grid.ts';
import { parseDecimal } from '../region/typed-values.ts';

const SECTION = 'weather-led-matrix';

/** The settings of the Python script rpi-led-weather. */
export interface ScriptConfig {
  /** Undefined when it is empty, or still the template's placeholder. */
  apiKey: string | undefined;
  /** Of the panel, which stands on end: the picture is `rows` wide and `cols` high. */
  rows: number;
  cols: number;
  colourCount: number | undefined;
  shapeFile: string;
  turnOffDelay: number | undefined;
  box: Box;
  temperatureRange: [min: number, max: number] | undefined;
}

/** Respells what Python's configparser allows and `ini` does not: a colon, capitals, and a `#` or `;` inside a value. */
function plainLine(line: string): string {
  const section = /^\s*\[([^\]]*)\]/.exec(line)?.[1];
  if (section !== undefined) return `[${section.trim().toLowerCase()}]`;
  const [, key, value] = /^\s*([\w-]+)\s*[=:](.*)$/.exec(line) ?? [];
  if (key === undefined || value === undefined) return '';
  const bare = value
    .replace(/\s[#;].*/, '')
    .trim()
    .replace(/^["'“‘](.*)["'”’]$/, '$1');
  return `${key.toLowerCase()} = ${JSON.stringify(bare.replaceAll('%%', '%'))}`;
}

/** Gives the value of a key; undefined when it is missing, empty or a `<placeholder>`. */
function readSection(text: string, path: string): (key: string) => string | undefined {
  // Without `bracketedArray`, a key that is repeated gives a list of its values.
  const sections = parse(
    text
      .split(/\r\n?|\n/)
      .map(plainLine)
      .join('\n'),
    { bracketedArray: false },
  );
  if (typeof sections[SECTION] !== 'object') {
    throw new UserError(`${path} has no [${SECTION}] section.`, 'Name the config.txt of the rpi-led-weather script.');
  }
  return (key) => {
    const values = new Set([sections[SECTION][key] ?? sections.default?.[key] ?? ''].flat().map(String));
    if (values.size > 1) throw new UserError(`${path} sets ${key} more than once.`, 'Remove all but one of the lines.');
    const [value] = values;
    return value && !/^<.*>$/.test(value) ? value : undefined;
  };
}

export function parseScriptConfig(text: string, path: string): ScriptConfig {
  const textAt = readSection(text, path);
  const missing = (key: string): never => {
    throw new UserError(`${path} has no value for ${key}.`, `Add the line "${key} = ..." under [${SECTION}].`);
  };
  const numberAt = (key: string, kind = 'a number', isRight: (value: number) => boolean = Number.isFinite) => {
    const written = textAt(key);
    if (written === undefined) return undefined;
    if (isRight(parseDecimal(written))) return parseDecimal(written);
    throw new UserError(
      `${path}: ${key} is ${quoted(written)}, which is not ${kind}.`,
      'Correct it, and import again.',
    );
  };
  const countAt = (key: string) => numberAt(key, 'a whole number', (value) => Number.isInteger(value) && value >= 0);
  const min = numberAt('min_temp');
  const max = numberAt('max_temp');
  const hasRange = min !== undefined && max !== undefined;
  if (hasRange && min >= max) {
    throw new UserError(`${path}: min_temp (${min}) is not below max_temp (${max}).`, 'Correct them, or remove both.');
  }
  return {
    apiKey: textAt('api_key'),
    rows: countAt('rows') ?? missing('rows'),
    cols: countAt('cols') ?? missing('cols'),
    colourCount: countAt('color_count'),
    shapeFile: textAt('shape_file') ?? missing('shape_file'),
    turnOffDelay: countAt('turn_off_delay'),
    box: ['lon_west', 'lat_south', 'lon_east', 'lat_north'].map((key) => numberAt(key) ?? missing(key)) as Box,
    temperatureRange: hasRange ? [min, max] : undefined,
  };
}
