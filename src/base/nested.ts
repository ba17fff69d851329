/** A copy of nested arrays and plain objects, with each part put through `change` first. */
export function mapParts(part: unknown, change: (part: unknown, key?: string) => unknown, key?: string): unknown {
  const changed = change(part, key);
  if (changed !== part) return changed;
  if (Array.isArray(part)) return part.map((item) => mapParts(item, change));
  if (part?.constructor !== Object) return part;
  return Object.fromEntries(Object.entries(part).map(([name, value]) => [name, mapParts(value, change, name)]));
}
