/** A string, which is kept as it is, or a non-finite number as C prints it. */
const STRING_OR_NAN = /("[^"\\]*(?:\\.[^"\\]*)*")|[-+]?\b(?:nan|inf(?:inity)?)\b/gi;

/** The text as JSON, with a bare `nan` read as null; undefined when it is something else. */
export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    try {
      return JSON.parse(text.replace(STRING_OR_NAN, (_, string) => string ?? 'null'));
    } catch {
      return undefined;
    }
  }
}

export function hasKeys(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === 'object' && value !== null;
}

/** One property of outside data, or undefined when `value` is not an object. */
export function property(value: unknown, key: PropertyKey): unknown {
  return hasKeys(value) ? value[key] : undefined;
}

export function valueAt(values: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce(property, values);
}

export function numberOrNaN(value: unknown): number {
  return typeof value === 'number' ? value : Number.NaN;
}
