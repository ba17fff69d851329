// Writes the tables of docs/settings.md from the schema: npx tsx scripts/settings-reference.ts
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import * as z from 'zod';
import { packagePath } from '../src/base/package-files.ts';
import { formsOf, isSchema, type JsonSchema, type Key, settingsOutline } from '../src/config/outline.ts';
import { outputSection } from '../src/outputs/settings/outputs.ts';

export const PAGE = packagePath('docs/settings.md');
const MARK = '<!-- The rest is written by scripts/settings-reference.ts. -->';
const TYPE_NAMES: Record<string, string> = { string: 'text', integer: 'number', object: 'section' };

const code = (value: unknown) => `\`${typeof value === 'string' ? value : JSON.stringify(value)}\``;
const isLimit = (limit?: number) => limit !== undefined && Math.abs(limit) < Number.MAX_SAFE_INTEGER;

function describeForm(form: JsonSchema): string[] {
  if (form.const !== undefined) return [code(form.const)];
  if (form.enum) return form.enum.map(code);
  if (form.type === 'boolean') return [code(true), code(false)];
  if (form.type === 'array')
    return isSchema(form.items) && form.items.enum ? [`list of ${describeForm(form.items).join(', ')}`] : ['list'];
  if (isLimit(form.minimum) && isLimit(form.maximum)) return [`${form.minimum} to ${form.maximum}`];
  return [isLimit(form.minimum) ? `from ${form.minimum}` : (TYPE_NAMES[String(form.type)] ?? String(form.type))];
}

function describeValues({ schema, isRequired }: Key): string {
  const values = [...new Set(formsOf(schema).flatMap(describeForm))];
  if (schema.default === undefined || JSON.stringify(schema.default) === '{}') {
    return `${values.join(', ')}${isRequired ? '; required' : ''}`;
  }
  const usual = code(schema.default);
  if (!values.includes(usual)) return `${values.join(', ')}; **${usual}**`;
  return values.map((value) => (value === usual ? `**${value}**` : value)).join(', ');
}

function row(key: Key): string {
  const cells = [code(key.path.join('.')), describeValues(key), key.schema.description ?? ''];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

const table = (rows: string[]) => ['| Key | Values | Meaning |', '|---|---|---|', ...rows].join('\n');

/** The keys under `parent`, with its name taken off. */
const under = (keys: Key[], parent: string[]) =>
  keys
    .filter(({ path }) => path.length > parent.length && parent.every((name, depth) => path[depth] === name))
    .map((key) => ({ ...key, path: key.path.slice(parent.length) }));

/** Every layer has the same keys under `scales`, so they are listed once. */
function forAnyLayer(key: Key): Key {
  const [section, layer, ...rest] = key.path;
  if (section !== 'scales' || !layer) return key;
  const schema = rest.length > 0 ? key.schema : { ...key.schema, description: 'Any of the names under `layers`.' };
  return { ...key, schema, path: [section, 'LAYER', ...rest] };
}

/** The rows that most kinds have are listed once. Each kind then has its own, and names the shared keys that it lacks. */
function outputTables(keys: Key[]): string[] {
  const kinds = formsOf(z.toJSONSchema(outputSection, { io: 'input' })).map((form) => ({
    kind: String((form.properties!.kind as JsonSchema).const),
    description: form.description,
  }));
  const isShared = (key: Key) => keys.filter((other) => row(other) === row(key)).length >= kinds.length / 2;
  const shared = [...new Map(keys.filter(isShared).map((key) => [row(key), key.path[0]!]))];
  const ownTables = kinds.flatMap(({ kind, description }) => {
    const all = keys.filter((key) => key.kind === kind);
    const lacking = new Set(shared.flatMap(([, name]) => (all.some(({ path }) => path[0] === name) ? [] : code(name))));
    const isLeds = all.some(isShared);
    const note = isLeds && lacking.size > 0 ? ` It has no ${[...lacking].join(', ')}.` : '';
    const own = all.filter((key) => !isShared(key)).map(row);
    return [`### ${kind}`, `${description}${note}`, ...(own.length > 0 ? [table(own)] : [])];
  });
  return ['Each has a `kind`. LEDs share these keys:', table(shared.map(([line]) => line)), ...ownTables];
}

export function withReference(page: string): string {
  const outline = settingsOutline();
  const top = outline.filter(({ path }) => path.length === 1);
  const sections = top.flatMap(({ path: [name = ''] }) => {
    const keys = under(outline, [name]);
    // The fallback has the keys of the provider, as its description says.
    if (keys.length === 0 || name === 'fallback') return [];
    if (name === 'outputs') return [`## ${name}`, ...outputTables(keys.filter(({ path }) => path[0] !== 'kind'))];
    return [`## ${name}`, table([...new Set(keys.map((key) => row(forAnyLayer(key))))])];
  });
  return `${[page.split(MARK)[0]!.trimEnd(), MARK, '## Top level', table(top.map(row)), ...sections].join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PAGE, withReference(readFileSync(PAGE, 'utf8')));
