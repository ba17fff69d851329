import { listOf, quoted, UserError } from '../../base/errors.ts';
import { fold, nearMatches } from '../../base/suggest.ts';
import type { Feature, Layer } from './layer.ts';

export function selectLayer(layers: Layer[], wanted: string, path: string): Layer[] {
  const chosen = layers.filter(({ name, file }) => fold(name) === fold(wanted) || file.endsWith(`/${wanted}`));
  if (chosen.length > 0) return chosen;
  const names = layers.map(({ name }) => name);
  throw new UserError(`${path} has no layer ${quoted(wanted)}.`, `Choose one of: ${listOf(names, 40)}.`);
}

/** The values that are asked for, by field. */
function parseTests(where: string[]): Map<string, string[]> {
  const tests = new Map<string, string[]>();
  for (const test of where) {
    const [, field, value] = /^([^=]+)==?(.*)$/s.exec(test) ?? [];
    if (!field?.trim() || value === undefined) {
      throw new UserError(
        `--where ${quoted(test)} is not a test.`,
        'Write FIELD=VALUE, such as --where "NAME=New York".',
      );
    }
    const key = [...tests.keys()].find((known) => fold(known) === fold(field)) ?? field.trim();
    tests.set(key, [...(tests.get(key) ?? []), value.trim().replace(/^(["'])(.*)\1$/s, '$2')]);
  }
  return tests;
}

function textOf(value: unknown): string {
  return value === undefined || value === null || typeof value === 'object' ? '' : String(value).trim();
}

function fieldsOf(features: Feature[]): string[] {
  return [...new Set(features.flatMap(({ properties }) => Object.keys(properties)))];
}

function valuesOf(features: Feature[], field: string): string[] {
  return [...new Set(features.map(({ properties }) => textOf(properties[field])))].filter(Boolean);
}

/** Names another field that has the value, since the wrong field is the usual mistake; or else similar values. */
function hintFor(features: Feature[], field: string | undefined, value: string): string {
  const isWanted = (other: string) => fold(other) === fold(value);
  const elsewhere = fieldsOf(features).find((other) => other !== field && valuesOf(features, other).some(isWanted));
  if (elsewhere) return `Try --where ${quoted(`${elsewhere}=${value}`)}. `;
  if (field === undefined) return '';
  const values = valuesOf(features, field);
  const containing = values.filter((other) => fold(other).includes(fold(value)));
  const near = [...new Set([...nearMatches(value, values), ...containing])];
  if (near.length > 0) return `Did you mean ${listOf(near.map(quoted), 5, ' or ')}? `;
  return `Its values are ${listOf(values.sort().map(quoted))}. `;
}

/** Exact matches if there are any; otherwise the same number, or the same text but for case and accents. */
function matching(features: Feature[], spellings: string[], value: string): Feature[] {
  const isNumber = value !== '' && Number.isFinite(Number(value));
  const folded = fold(value);
  const isAlike = (text: string) => text !== '' && (isNumber ? Number(text) === Number(value) : fold(text) === folded);
  const having = (test: (text: string) => boolean) =>
    features.filter(({ properties }) => spellings.some((field) => test(textOf(properties[field]))));
  const exact = having((text) => text === value);
  return exact.length > 0 ? exact : having(isAlike);
}

/** The features that have, in each field named, one of the values given for it. */
export function selectFeatures(features: Feature[], where: string[], path: string): Set<Feature> {
  let chosen = features;
  for (const [field, values] of parseTests(where)) {
    const fields = fieldsOf(features);
    if (fields.length === 0) {
      throw new UserError(
        `${path} has no fields for --where to test.`,
        'Leave --where out. If it is a shapefile, put its .dbf beside it.',
      );
    }
    const spellings = fields.includes(field) ? [field] : fields.filter((other) => fold(other) === fold(field));
    const miss = (cause: string, value: string) =>
      new UserError(cause, `${hintFor(features, spellings[0], value)}The fields are: ${listOf(fields, 60)}.`);
    if (spellings.length === 0) throw miss(`${path} has no field ${quoted(field)}.`, values[0]!);
    const passing = new Set(
      values.flatMap((value) => {
        const found = matching(features, spellings, value);
        if (found.length === 0) throw miss(`No feature of ${path} has ${field} = ${quoted(value)}.`, value);
        return found;
      }),
    );
    chosen = chosen.filter((feature) => passing.has(feature));
    if (chosen.length === 0) {
      throw new UserError(`No feature of ${path} passes all the --where tests at once.`, 'Leave one of them out.');
    }
  }
  return new Set(chosen);
}
