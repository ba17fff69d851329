import { type Document, isAlias, isCollection, isNode, isPair } from 'yaml';
import { UserError } from '../base/errors.ts';
import { MOST_SETTINGS_BYTES, SETTINGS_LIMIT } from './settings-file.ts';

/** The library searches the whole document for each one. */
const MOST_ALIASES = 500;

/** Refuses a small file that aliases of aliases make into a vast one. Nothing is written out to learn its size. */
export function refuseExplosion(yaml: Document, length: number, name: string): void {
  const lengthByAnchor = new Map<string, number>();
  let aliases = 0;

  /** The characters that the aliases in a node stand for. */
  function growthOf(node: unknown): number {
    if (isPair(node)) return growthOf(node.key) + growthOf(node.value);
    if (!isNode(node)) return 0;
    if (isAlias(node)) {
      aliases++;
      return lengthByAnchor.get(node.source) ?? 0;
    }
    // An alias inside its own anchor never ends.
    if (node.anchor) lengthByAnchor.set(node.anchor, Number.POSITIVE_INFINITY);
    const items: unknown[] = isCollection(node) ? node.items : [];
    const growth = items.reduce((sum: number, item) => sum + growthOf(item), 0);
    const [start = 0, end = 0] = node.range ?? [];
    if (node.anchor) lengthByAnchor.set(node.anchor, end - start + growth);
    return growth;
  }

  const growth = growthOf(yaml.contents);
  const remedy = 'Use fewer aliases (*name), and none inside the value that it stands for.';
  if (growth > 0 && length + growth > MOST_SETTINGS_BYTES) {
    throw new UserError(`${name} passes ${SETTINGS_LIMIT} once its aliases are written out.`, remedy);
  }
  if (aliases > MOST_ALIASES) throw new UserError(`${name} has over ${MOST_ALIASES} aliases.`, remedy);
}
