import { type Document, isMap, isNode, visit } from 'yaml';
import { readDocument } from './document.ts';
import { SETTINGS_VERSION } from './schema.ts';

export interface SettingChange {
  path: string[];
  value: unknown;
}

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

function commentsIn(old: unknown): string[] {
  const comments: (string | null | undefined)[] = [];
  if (isNode(old)) visit(old, { Node: (_, node) => void comments.push(node.commentBefore, node.comment) });
  return comments.filter((comment): comment is string => Boolean(comment));
}

function replace(yaml: Document, path: string[], value: unknown): void {
  const comments = commentsIn(yaml.getIn(path, true)).join('\n') || null;
  const node = yaml.createNode(value);
  if (isMap(node) || comments?.includes('\n')) node.commentBefore = comments;
  else node.comment = comments;
  yaml.setIn(path, node);
}

/** The text of a settings file with some values changed, and its comments, order and line ends kept. */
export function editSettings(text: string | null, name: string, changes: readonly SettingChange[]): string {
  const { yaml } = readDocument(text ?? NEW_FILE, name);
  if (!isMap(yaml.contents)) yaml.contents = yaml.createNode({});
  keepNumbersAsTyped(yaml);
  for (const { path, value } of changes) {
    for (let depth = 1; depth < path.length; depth++) {
      const section = path.slice(0, depth);
      if (!isMap(yaml.getIn(section, true))) replace(yaml, section, {});
    }
    replace(yaml, path, value);
  }
  const edited = yaml.toString({ lineWidth: 0 });
  return text?.includes('\r\n') ? edited.replaceAll('\n', '\r\n') : edited;
}
