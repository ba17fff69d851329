import * as z from 'zod';
import { settingsSchema } from './schema.ts';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** One key that the settings may hold. */
export interface Key {
  /** Its names from the top, without positions in lists. */
  path: string[];
  schema: JsonSchema;
  isRequired: boolean;
  /** For the key of an output: the kind that has it. */
  kind?: string;
}

/** The forms that a value can take. */
export function formsOf(schema: JsonSchema): JsonSchema[] {
  return (schema.anyOf ?? schema.oneOf)?.flatMap(formsOf) ?? [schema];
}

export const isSchema = (value: unknown): value is JsonSchema =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function keysUnder(schema: JsonSchema, parent: string[], parentKind?: string): Key[] {
  return formsOf(schema).flatMap(({ items, properties = {}, required = [] }) => {
    if (isSchema(items)) return keysUnder(items, parent, parentKind);
    const kind = isSchema(properties.kind) && properties.kind.const ? String(properties.kind.const) : parentKind;
    return Object.entries(properties).flatMap(([name, child]) => {
      if (!isSchema(child)) return [];
      const path = [...parent, name];
      return [{ path, schema: child, isRequired: required.includes(name), kind }, ...keysUnder(child, path, kind)];
    });
  });
}

let outline: Key[] | undefined;

/** Every key of the schema, parents first. */
export function settingsOutline(): Key[] {
  outline ??= keysUnder(z.toJSONSchema(settingsSchema(), { io: 'input', unrepresentable: 'any' }), []);
  return outline;
}
