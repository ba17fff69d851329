// Writes the tables of docs/settings.md from the schema: npx tsx scripts/settings-reference.ts
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { packagePath } from '../src/base/package-files.ts';
import { formsOf, isSchema, type JsonSchema, type Key, settingsOutline } from '../src/config/outline.ts';

export const PAGE = packagePath('docs/settings.md');
const MARK = '<!-- The rest is written by scripts/settings-reference.ts. -->';
const TYPE_NAMES: Record<string, string> = { string: 'text', integer: 'whole number', object: 'section' };

const code = (value: unknown) => `\`${typeof value === 'string' ? value : JSON.stringify(value)}\``;
const isLimit = (limit?: number) => limit !== undefined && Math.abs(limit) < Number.MAX_SAFE_INTEGER;

function describeForm(form: JsonSchema): string {
  if (form.const !== undefined) return code(form.const);
  if (form.enum) return form.enum.map(code).join(', ');
  if (form.type === 'boolean') return '`true`, `false`';
  if (form.type === 'array') return isSchema(form.items) ? `list (${describeValues(form.items)})` : 'list';
  const name = TYPE_NAMES[String(form.type)] ?? String(form.type ?? 'text');
  if (!isLimit(form.minimum)) return name;
  return isLimit(form.maximum) ? `${name}, ${form.minimum} to ${form.maximum}` : `${name}, ${form.minimum} or more`;
}

function describeValues(schema: JsonSchema): string {
  return [...new Set(formsOf(schema).map(describeForm))].join(' or ');
}

function row({ path, schema, isRequired }: Key): string {
  const hasDefault = schema.default !== undefined && JSON.stringify(schema.default) !== '{}';
  const fallback = hasDefault ? code(schema.default) : isRequired ? 'required' : '';
  const cells = [code(path.join('.')), describeValues(schema), fallback, schema.description ?? ''];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

function table(title: string, rows: string[], columns = ['Key', 'Values', 'Default', 'Meaning']): string {
  return [`## ${title}\n`, `| ${columns.join(' | ')} |`, `${'|---'.repeat(columns.length)}|`, ...rows].join('\n');
}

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

/** A key that several outputs have in the same form is listed once, and those that most have come first. */
function outputTable(keys: Key[]): string {
  const kindsByRow = new Map<string, Set<string | undefined>>();
  for (const key of keys) kindsByRow.set(row(key), (kindsByRow.get(row(key)) ?? new Set()).add(key.kind));
  const rows = [...kindsByRow].sort(([, a], [, b]) => b.size - a.size);
  const lines = rows.map(([cells, kinds]) => `${cells} ${[...kinds].join(', ')} |`);
  return table('outputs', lines, ['Key', 'Values', 'Default', 'Meaning', 'Kinds']);
}

export function withReference(page: string): string {
  const outline = settingsOutline();
  const top = outline.filter(({ path }) => path.length === 1);
  const sections = top.flatMap(({ path: [name = ''] }) => {
    const keys = under(outline, [name]);
    if (name === 'outputs') return outputTable(keys.filter(({ path }) => path[0] !== 'kind'));
    if (name === 'fallback') return '## fallback\n\nThe same keys as `provider`.';
    const rows = keys.map((key) => row(forAnyLayer(key)));
    return keys.length > 0 ? table(name, [...new Set(rows)]) : [];
  });
  return `${[page.split(MARK)[0]!.trimEnd(), MARK, table('Top level', top.map(row)), ...sections].join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PAGE, withReference(readFileSync(PAGE, 'utf8')));
