import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';
import { refuseNewerFormat } from '../base/format-version.ts';
import { hasKeys, valueAt } from '../base/json.ts';
import { timeZoneNote } from '../controls/display/time-zone.ts';
import { type Path, readDocument, valuesOf } from './document.ts';
import { type Fault, faultsOf } from './faults.ts';
import { forgive, forgiveKey } from './forgive.ts';
import { SETTINGS_VERSION, type Settings, settingsSchema } from './schema.ts';

export const OVERRIDES = [
  { variable: 'WEATHERGRID_API_KEY', section: 'provider', key: 'apiKey' },
  { variable: 'WEATHERGRID_PROVIDER_URL', section: 'provider', key: 'url' },
  { variable: 'WEATHERGRID_HOST', section: 'web', key: 'host' },
  { variable: 'WEATHERGRID_PORT', section: 'web', key: 'port' },
  { variable: 'WEATHERGRID_TOKEN', section: 'web', key: 'token' },
] as const;

/** The dotted path of each setting that the environment gives, with its variable. */
export const overriddenPaths = (env: Environment) =>
  OVERRIDES.filter(({ variable }) => env[variable]?.trim()).map(
    ({ variable, section, key }) => [`${section}.${key}`, variable] as const,
  );

/** Where values came from, for messages and for reading them as they were typed. */
export interface Origin {
  placeOf(path: Path): string;
  sourceOf(path: Path): string | undefined;
}

/** Mending one value can uncover the next, as with a wrong-case `kind`, but never this deep. */
const MOST_PASSES = 6;
/** The message goes into the log, and into every status. */
const MOST_LISTED = 20;

function mend(values: unknown, fault: Fault, origin: Origin): boolean {
  const value = valueAt(values, fault.path);
  const parent = valueAt(values, fault.path.slice(0, -1));
  const key = fault.path.at(-1)!;
  if (!hasKeys(parent)) return false;
  const meantKey = fault.isUnknownKey && forgiveKey(fault.path);
  if (meantKey && !(meantKey in parent)) {
    parent[meantKey] = value;
    return delete parent[key];
  }
  if (fault.isUnknownKey) return false;
  const meant = forgive(fault, value, origin.sourceOf(fault.path));
  if (meant === undefined || meant === value) return false;
  parent[key] = meant;
  return true;
}

function outputKindsIn(values: unknown): unknown[] {
  const outputs = valueAt(values, ['outputs']);
  return Array.isArray(outputs) ? outputs.map((output) => valueAt(output, ['kind'])) : [];
}

function checkAgainstSchema(values: unknown, origin: Origin) {
  try {
    return settingsSchema(outputKindsIn(values)).safeParse(values, { jitless: true });
  } catch (error) {
    // Zod runs out of stack when one list has some hundred thousand faults.
    if (!(error instanceof RangeError)) throw error;
    throw new UserError(
      `${origin.placeOf([]) || 'The change'} has too many faults to list.`,
      'Check its longest list.',
    );
  }
}

/** Checks plain values against the schema, mending slips in place, and lists every fault that remains. */
export async function validateSettings(values: unknown, origin: Origin): Promise<Settings> {
  for (let pass = 1; ; pass++) {
    const result = checkAgainstSchema(values, origin);
    if (result.success) return result.data;
    const faults = faultsOf(result.error.issues);
    if (pass < MOST_PASSES && faults.filter((fault) => mend(values, fault, origin)).length > 0) continue;
    const { describeFault } = await import('./messages.ts');
    const lines = faults
      .slice(0, MOST_LISTED)
      .map((fault) => [origin.placeOf(fault.path), describeFault(fault, values)].filter(Boolean).join(': '));
    if (faults.length > MOST_LISTED) lines.push(`There are ${faults.length - MOST_LISTED} more faults.`);
    throw new UserError([...new Set(lines)].join('\n'), 'Every setting is described in docs/settings.md.');
  }
}

export interface SettingsAndNotes {
  settings: Settings;
  /** Where a value was read in a way that the user should hear about. */
  notes: string[];
}

/**
 * Validates the text of a settings file, with the environment's overrides. `name` is for messages, which give no line
 * without one. `meant` is the file's own values, with short forms written out.
 */
export async function readSettings(
  text: string,
  name: string,
  env: Environment,
): Promise<SettingsAndNotes & { meant: unknown }> {
  const document = readDocument(text, name);
  const values = valuesOf(document, name);
  if (!hasKeys(values) || Array.isArray(values)) {
    throw new UserError(`${name} holds no settings.`, 'Write one `key: value` a line, such as `region: scotland`.');
  }
  refuseNewerFormat(name, Number(values.version ?? SETTINGS_VERSION), SETTINGS_VERSION);

  const overridden = new Map<string, string>();
  const ownSections: Record<string, unknown> = {};
  for (const { variable, section, key } of OVERRIDES) {
    const value = env[variable]?.trim();
    const current = values[section] ?? {};
    if (!value || !hasKeys(current) || Array.isArray(current)) continue;
    if (!(section in ownSections)) ownSections[section] = values[section];
    values[section] = { ...current, [key]: value };
    overridden.set(`${section}.${key}`, variable);
  }

  const settings = await validateSettings(values, {
    placeOf(path) {
      const line = name && document.lineOf(path);
      return overridden.get(path.join('.')) ?? (line ? `${name}, line ${line}` : name);
    },
    sourceOf: (path) => (overridden.has(path.join('.')) ? undefined : document.sourceOf(path)),
  });
  // The variable points a test at its own server, and then nothing else may be asked by default.
  if (overridden.has('provider.url') && !valueAt(settings, ['provider', 'grids', 'url']))
    delete settings.provider.grids;
  if (overridden.has('provider.url') && !valueAt(settings, ['radar', 'url'])) settings.radar = false;
  const zone = valueAt(values, ['display', 'timeZone']);
  const note = typeof zone === 'string' && timeZoneNote(zone);
  return { settings, notes: note ? [note] : [], meant: { ...values, ...ownSections } };
}

export async function parseSettings(text: string, name: string, env: Environment): Promise<Settings> {
  return (await readSettings(text, name, env)).settings;
}
