// What the page may read of the settings, and what it may change. Whoever can edit the file has no such limits.
import { isDeepStrictEqual } from 'node:util';
import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';
import { hasKeys, valueAt } from '../base/json.ts';
import type { SettingChange, SettingPath } from '../controls/editor.ts';
import { isLedPort } from '../outputs/usb-leds.ts';
import { overriddenPaths } from './parse.ts';
import type { Settings } from './schema.ts';
import { isSecretKey } from './secrets.ts';

/** Stands for a secret, or for the login or query of an address. */
const HIDDEN = '***';
const STILL_HIDDEN = /["?]\*{3}"|\/\*{3}@/;

/** The one image file that the page can add as an output. */
export const PAGE_PNG = 'panel.png';

/** They name a file, or say who may sign in. The page can leave them out, but never give them a new value. */
export const FILE_ONLY = ['version', 'web', 'site', 'mqtt.ca', 'outputs.positions'];

/** Each secret, and the keys beside it that say where it is sent. */
const SECRETS = [
  { section: 'provider', key: 'apiKey', sentTo: ['kind', 'url'] },
  { section: 'fallback', key: 'apiKey', sentTo: ['kind', 'url'] },
  { section: 'mqtt', key: 'password', sentTo: ['url'] },
];

function hideInAddress(text: string): string {
  if (!URL.canParse(text)) return text;
  const url = new URL(text);
  if (!url.username && !url.password && !url.search) return text;
  return `${url.protocol}//${url.username || url.password ? `${HIDDEN}@` : ''}${url.host}${url.pathname}${url.search && `?${HIDDEN}`}`;
}

/** A copy of the settings in which no secret can be read. */
export function hideSecrets(settings: Settings): Record<string, unknown> {
  const hide = (key: string, value: unknown) => {
    if (typeof value !== 'string') return value;
    if (isSecretKey(key)) return value && HIDDEN;
    return /url$/i.test(String(key)) ? hideInAddress(value) : value;
  };
  return JSON.parse(JSON.stringify(settings, hide));
}

/** Every value under a dotted path, which passes through lists. */
function valuesUnder(values: unknown, [key, ...rest]: string[]): unknown[] {
  if (key === undefined) return values === undefined ? [] : [values];
  if (Array.isArray(values)) return values.flatMap((entry) => valuesUnder(entry, [key, ...rest]));
  return hasKeys(values) ? valuesUnder(values[key], rest) : [];
}

const fileOnly = (path: string) =>
  new UserError(`${path} cannot be changed from the page.`, 'Change it in the settings file.');

const startsWith = (path: SettingPath, start: SettingPath) => start.every((key, depth) => path[depth] === key);

/** What `changes` give a setting, also as a part of its section. */
function valueGiven(changes: readonly SettingChange[], target: SettingPath): unknown {
  const change = changes.findLast(({ path }) => startsWith(target, path));
  return change && valueAt(change.value, target.slice(change.path.length));
}

/** Refuses by what is asked for, before the file is touched. */
export function checkRemoteChanges(changes: readonly SettingChange[], env: Environment): void {
  for (const { path, value } of changes) {
    // The environment may hide a change of these today, and not after the next start.
    if (FILE_ONLY.includes(String(path[0]))) throw fileOnly(String(path[0]));
    if (STILL_HIDDEN.test(JSON.stringify(value))) {
      throw new UserError(`${path.join('.')} holds ${HIDDEN} in place of a secret.`, 'Type the secret again.');
    }
  }
  for (const [path, variable] of overriddenPaths(env)) {
    if (valueGiven(changes, path.split('.')) === undefined) continue;
    throw new UserError(`${path} is set by ${variable}.`, 'Change that variable, and restart the map.');
  }
}

function checkDevices(before: Settings, after: Settings): void {
  const devicesOf = ({ outputs = [] }: Settings) => outputs.flatMap((output) => ('path' in output ? [output] : []));
  for (const { kind, path } of devicesOf(after)) {
    const isKnown = devicesOf(before).some((earlier) => earlier.kind === kind && earlier.path === path);
    if (isKnown || (kind === 'png' ? path === PAGE_PNG : isLedPort(kind, path))) continue;
    throw fileOnly(`The path of a ${kind} output`);
  }
}

/** Refuses by the outcome, which short forms and merged sections cannot disguise. */
export function checkRemoteOutcome(before: Settings, after: Settings, changes: readonly SettingChange[]): void {
  for (const path of FILE_ONLY) {
    const earlier = valuesUnder(before, path.split('.'));
    const isNew = (value: unknown) => !earlier.some((old) => isDeepStrictEqual(old, value));
    if (valuesUnder(after, path.split('.')).some(isNew)) throw fileOnly(path);
  }
  checkDevices(before, after);
  for (const { section, key, sentTo } of SECRETS) {
    const secret = valueAt(after, [section, key]);
    const isUnchanged = (name: string) => valueAt(before, [section, name]) === valueAt(after, [section, name]);
    const typed = valueGiven(changes, [section, key]);
    // One that was typed just now goes where its owner says.
    const isTyped = typeof typed === 'string' && [typed, typed.trim()].includes(String(secret));
    if (!secret || isTyped || [key, ...sentTo].every(isUnchanged)) continue;
    throw new UserError(
      `The stored ${section}.${key} is never sent to a new address.`,
      'Type it again, or remove it, and the change goes through.',
    );
  }
}
