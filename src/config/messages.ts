import { valueAt } from '../base/json.ts';
import { nearMatches } from '../base/suggest.ts';
import type { Path } from './document.ts';
import type { Fault } from './faults.ts';
import { type Key, settingsOutline } from './outline.ts';
import { isSecretKey } from './secrets.ts';

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list, such as [a, b]',
  tuple: 'a list, such as [a, b]',
};

/** Options of `precompute` that people look for in the settings. */
const REGION_OPTIONS = ['place', 'size', 'boundary', 'bbox'];

const LONGEST_QUOTE = 60;

function spell(path: Path): string {
  return path.map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i ? '.' : ''}${String(key)}`)).join('');
}

function either(words: string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} or ${words.at(-1)}` : words.join('');
}

/** Cuts text at what may be a secret: the login or query of an address, or a value run together with its key. */
function withoutSecrets(text: string): string {
  return text
    .replace(/(^|\/\/)[^/]*@|(?<=\/\/)\S*@/, '$1***@')
    .replace(/(\?|(?:key|token|password|secret)\s*[:=\s]).+/is, '$1***');
}

function quote(value: unknown, path: Path): string {
  if (value === undefined) return 'missing';
  if (Array.isArray(value) && value.some((item) => typeof item === 'object')) return 'a list';
  if (typeof value === 'object' && !Array.isArray(value)) return 'a section';
  if (isSecretKey(path.at(-1))) return 'not usable';
  const text = withoutSecrets(typeof value === 'number' ? String(value) : JSON.stringify(value));
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
}

const namesIn = (path: Path) => path.filter((key) => typeof key === 'string');

function keysOf(section: Path): Key[] {
  return settingsOutline().filter((key) => key.path.slice(0, -1).join() === namesIn(section).join());
}

/** Shows a section by the keys that it must have, or else by its first few. */
function sectionExample(path: Path): string {
  const keys = keysOf(path);
  const needsSome = typeof path.at(-1) === 'number' || keys[0]?.isRequired;
  const shown = (needsSome ? keys.filter((key) => key.isRequired) : keys.slice(0, 2)).map((key) => key.path.at(-1));
  // What else an output needs depends on its kind.
  const names = new Set(needsSome && shown.includes('kind') ? ['kind'] : shown);
  return `a section of keys, such as { ${[...names].map((name) => `${name}: ...`).join(', ')} }`;
}

function unknownKeyRemedy(path: Path, values: unknown): string {
  const typed = String(path.at(-1));
  if (/[:=]/.test(typed)) return 'Write `key: value`, with a space after the colon.';
  if (path.length === 1 && REGION_OPTIONS.includes(typed)) {
    return `Give --${typed} to weathergrid precompute, and put the name of its result under region.`;
  }
  const section = namesIn(path.slice(0, -1));
  const kind = valueAt(values, [...path.slice(0, -1), 'kind']);
  const siblings = keysOf(section)
    .filter((key) => !key.kind || !kind || key.kind === kind)
    .map((key) => key.path.at(-1)!);
  const [near] = nearMatches(typed, siblings);
  const homes = settingsOutline().filter(
    (key) => key.path.at(-1) === typed && key.path.slice(0, -1).join() !== section.join(),
  );
  // Inside a section, a key that many others have too, such as url, was hardly meant for the first of them.
  const [elsewhere] = section.length > 0 && new Set(homes.map((key) => key.path.join())).size > 2 ? [] : homes;
  if (near) return `Did you mean ${near}?`;
  const home = elsewhere?.path.slice(0, -1).join('.');
  const move = home === undefined ? '' : `It belongs ${home ? `under ${home}` : 'at the top level, not indented'}. `;
  return `${move}The keys here are ${[...new Set(siblings)].join(', ')}.`;
}

function ruleRemedy(rule: NonNullable<Fault['rule']>): string {
  if (rule.code !== 'too_small' && rule.code !== 'too_big') return rule.message;
  const unit = ({ string: ' characters', array: ' entries' } as Record<string, string>)[rule.origin] ?? '';
  if (rule.code === 'too_big') return `use ${rule.inclusive ? 'at most' : 'less than'} ${rule.maximum}${unit}`;
  if (unit && rule.minimum === 1) return 'it cannot be empty';
  return `use ${rule.inclusive ? 'at least' : 'more than'} ${rule.minimum}${unit}`;
}

/** One line that names the key, its value and the remedy. */
export function describeFault({ path, types, choices, isUnknownKey, rule, advice }: Fault, values: unknown): string {
  if (isUnknownKey) return `${withoutSecrets(spell(path))} is not a setting. ${unknownKeyRemedy(path, values)}`;
  const value = valueAt(values, path);
  const subject = `${spell(path)} is ${quote(value, path)}`;
  const remedy = advice ?? (rule && ruleRemedy(rule));
  if (remedy) return `${subject}: ${remedy.replace(/(?<![.?])$/, '.')}`;
  const nameOf = (type: string) => (type === 'object' ? sectionExample(path) : (TYPE_NAMES[type] ?? type));
  const allowed = [...new Set([...choices.map(String), ...types.map(nameOf)])];
  // Any two letters are near to any other two.
  const [near] = typeof value === 'string' && value.length > 2 ? nearMatches(value, choices.map(String)) : [];
  return `${subject}: use ${either(allowed)}.${near ? ` Did you mean ${near}?` : ''}`;
}
