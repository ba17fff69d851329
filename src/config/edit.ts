import { type Document, isCollection, isMap, isNode, isPair, isScalar, isSeq, visit } from 'yaml';
import { UserError } from '../base/errors.ts';
import { hasKeys, valueAt } from '../base/json.ts';
import type { SettingChange, SettingPath } from '../controls/editor.ts';
import { readDocument } from './document.ts';
import { forgiveKey } from './forgive.ts';
import { SETTINGS_VERSION } from './schema.ts';
import { checkSettingsSize } from './settings-file.ts';
import { needsQuotes } from './straighten.ts';

const NEW_FILE = `# The settings of weathergrid, described in docs/settings.md.\nversion: ${SETTINGS_VERSION}\n`;

/** Left alone, the library would write the key 0123e4 back as 1.23e+6. */
function keepNumbersAsTyped(yaml: Document): void {
  yaml.schema.tags.push({
    tag: 'as-typed',
    default: true,
    identify: (value) => typeof value === 'symbol',
    resolve: (text: string) => text,
    stringify: ({ source }) => source ?? '',
  });
  visit(yaml, {
    Scalar(_, node) {
      if (typeof node.value === 'number') node.value = Symbol();
    },
  });
}

/** What is typed without quotes is forgiven when it is read, and text that was given exactly must not be. */
function quoteExactText(yaml: Document): void {
  visit(yaml, {
    Scalar(_, node) {
      const isBare = node.type === undefined || node.type === 'PLAIN';
      if (isBare && typeof node.value === 'string' && needsQuotes(node.value)) node.type = 'QUOTE_DOUBLE';
    },
  });
}

/** Gives each alias a copy of what it stands for, so that a change in one place is a change in no other. */
function copyAliases(yaml: Document): void {
  visit(yaml, {
    Alias(_, alias) {
      const copy = alias.resolve(yaml)?.clone();
      if (!isNode(copy)) return undefined;
      return Object.assign(copy, { anchor: undefined, comment: alias.comment, commentBefore: alias.commentBefore });
    },
  });
}

function commentsIn(old: unknown): string[] {
  if (isPair(old)) return [...commentsIn(old.key), ...commentsIn(old.value)];
  const comments: (string | null | undefined)[] = [];
  if (isNode(old)) visit(old, { Node: (_, node) => void comments.push(node.commentBefore, node.comment) });
  return comments.filter((comment): comment is string => Boolean(comment));
}

const joined = (...comments: (string | null | undefined)[]) => comments.filter(Boolean).join('\n') || null;

function replace(yaml: Document, path: SettingPath, value: unknown): void {
  const comments = joined(...commentsIn(yaml.getIn(path, true)));
  const isPlainList = Array.isArray(value) && value.length > 0 && !value.some(hasKeys);
  const node = yaml.createNode(value, { flow: isPlainList });
  if ((isCollection(node) && !isPlainList) || comments?.includes('\n')) node.commentBefore = comments;
  else node.comment = comments;
  const parent = yaml.getIn(path.slice(0, -1), true);
  if (isSeq(parent) && Number(path.at(-1)) > parent.items.length) {
    throw new UserError(`There is no ${path.join('.')}.`, `Add to a list at its end, position ${parent.items.length}.`);
  }
  // What goes into `[]` or `{}` reads best a key a line.
  if (isCollection(parent) && parent.items.length === 0) parent.flow = false;
  yaml.setIn(path, node);
}

/** Its comments pass to the entry after it, since the first of them is often a heading. */
function remove(yaml: Document, path: SettingPath): void {
  const parent = yaml.getIn(path.slice(0, -1), true);
  if (!isCollection(parent)) return;
  const key = path.at(-1);
  const at = isMap(parent) ? parent.items.findIndex((pair) => isScalar(pair.key) && pair.key.value === key) : key;
  if (typeof at !== 'number' || at < 0) return;
  const comments = parent.items.splice(at, 1).flatMap(commentsIn);
  const next = parent.items[at];
  const heir = isPair(next) ? next.key : next;
  if (isNode(heir)) heir.commentBefore = joined(...comments, heir.commentBefore);
  else parent.comment = joined(...comments, parent.comment);
}

/** A key that the file spells another way, as `colorBlind`, gets its own spelling, or there would be two. */
function respell(yaml: Document, path: SettingPath): void {
  const parent = yaml.getIn(path.slice(0, -1), true);
  for (const { key } of isMap(parent) ? parent.items : []) {
    if (isScalar(key) && forgiveKey([...path.slice(0, -1), String(key.value)]) === path.at(-1)) key.value = path.at(-1);
  }
}

/** Makes sure of the sections and lists on the way to `path`. A short form, as `units: F`, is written out first. */
function prepare(yaml: Document, path: SettingPath, meant: unknown): void {
  for (let depth = 1; depth < path.length; depth++) {
    const section = path.slice(0, depth);
    respell(yaml, section);
    const isList = typeof path[depth] === 'number';
    const node = yaml.getIn(section, true);
    if (isList ? isSeq(node) : isMap(node)) continue;
    const value = valueAt(meant, section);
    const fits = hasKeys(value) && Array.isArray(value) === isList;
    replace(yaml, section, fits ? value : isList ? [] : {});
  }
  respell(yaml, path);
}

/**
 * The text of a settings file with some values changed, and its comments, order and line ends kept.
 * `meant` is what the file's values mean, as `readSettings` gives it.
 */
export function editSettings(
  text: string | null,
  name: string,
  changes: readonly SettingChange[],
  meant?: unknown,
): string {
  const { yaml } = readDocument(text ?? NEW_FILE, name);
  if (!isMap(yaml.contents)) yaml.contents = yaml.createNode({});
  copyAliases(yaml);
  keepNumbersAsTyped(yaml);
  for (const { path, value } of changes) {
    const isAbsent = value === null && !yaml.hasIn(path) && valueAt(meant, path) === undefined;
    if (isAbsent) continue;
    prepare(yaml, path, meant);
    if (value === null) remove(yaml, path);
    else replace(yaml, path, value);
  }
  quoteExactText(yaml);
  const lines = yaml.toString({ lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true });
  const edited = text?.includes('\r\n') ? lines.replaceAll('\n', '\r\n') : lines;
  checkSettingsSize(edited);
  return edited;
}
