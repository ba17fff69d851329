// What a field needs to know of its part of the schema.
import type { FormSchema } from '../../../controls/settings-form.ts';

/** One entry of a field's drop-down list: a value as it is, or a form that has fields of its own. */
export type Option = { label: string } & ({ value: unknown } | { form: FormSchema });

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const formsOf = (schema: FormSchema): FormSchema[] => schema.anyOf?.flatMap(formsOf) ?? [schema];

function labelOf(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'On' : 'Off';
  return String(value).replace(/^[a-z](?=[a-z-]{2,}$)/, (first) => first.toUpperCase());
}

function describeForm({ type, format, properties = {}, items, prefixItems }: FormSchema): string {
  const titles = Object.values(properties).map(({ title }) => title?.toLowerCase());
  if (prefixItems) return 'from and to';
  if (items) return `a list: ${describeForm(items)}`;
  if (type === 'object') return titles.length <= 2 ? titles.join(' and ') : 'my own settings';
  return format === 'color' ? 'colours' : type === 'string' ? 'text' : 'a number';
}

export function optionsOf(schema: FormSchema): Option[] {
  const presets = Object.entries(schema.presets ?? {}).map(([label, value]) => ({ label, value }));
  const options = formsOf(schema).flatMap((form): Option[] => {
    const labels = form.labels ?? schema.labels;
    const values = form.enum ?? (form.const !== undefined ? [form.const] : form.type === 'boolean' && [true, false]);
    if (values) return values.map((value) => ({ label: labels?.[String(value)] ?? labelOf(value), value }));
    return [{ label: describeForm(form).replace(/^./, (first) => first.toUpperCase()), form }];
  });
  return [...presets, ...options];
}

export function hasForm(value: unknown, form: FormSchema): boolean {
  if (form.type === 'object') return isObject(value);
  if (form.type !== 'array') return typeof value === (form.type === 'integer' ? 'number' : form.type);
  return Array.isArray(value) && (!form.items || formsOf(form.items).some((item) => hasForm(value[0], item)));
}

/** What a form starts as. Where that would be a guess it is undefined, and the user has to fill it in. */
export function firstValueOf(schema: FormSchema): unknown {
  const { type, format, properties = {}, required = [], items, prefixItems, minItems = 1 } = schema;
  if (type === 'object') return Object.fromEntries(required.map((key) => [key, firstValueOf(properties[key]!)]));
  if (prefixItems) return prefixItems.map(firstValueOf);
  if (items) return Array.from({ length: minItems }, () => firstValueOf(items));
  return schema.default ?? schema.const ?? schema.enum?.[0] ?? (format === 'color' ? '#2080ff' : undefined);
}
