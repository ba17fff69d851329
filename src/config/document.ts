import {
  type Document,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Scalar,
  visit,
  type YAMLError,
} from 'yaml';
import { UserError } from '../base/errors.ts';
import { refuseExplosion } from './aliases.ts';
import { straighten } from './straighten.ts';

export type Path = readonly PropertyKey[];

/** A settings file as YAML, which remembers its comments and where each key stands. */
export interface SettingsDocument {
  yaml: Document;
  lineOf(path: Path): number | undefined;
  /** A value as it was typed, so that a key such as 0123e4 is not read as a number. */
  sourceOf(path: Path): string | undefined;
}

const SYNTAX_FAULTS: Partial<Record<YAMLError['code'], [cause: string, remedy: string]>> = {
  TAB_AS_INDENT: ['it is indented with a tab', 'Indent with spaces only.'],
  DUPLICATE_KEY: ['a key is given a second time', 'Keep one of them, and move what is under the other into it.'],
  MULTIPLE_DOCS: ['a second document starts here', 'Remove the line with three dashes.'],
  MISSING_CHAR: [
    'a quote, bracket or colon is missing',
    'Write `key: value` with a space after the colon, close each quote and bracket, and quote text that holds #.',
  ],
};

// The parser's own messages can quote the text, which may hold a key.
const OTHER_FAULT = [
  'it is not valid YAML',
  'Write `key: value` with a space after the colon, line up the keys of a section, and quote text that holds : # * or @.',
] as const;

/** A damaged file can have a fault at every character, and a stack trace for each would fill a Pi's memory. */
function withoutStackTraces<Result>(work: () => Result): Result {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return work();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** The library's own check compares each key with every other, which takes many seconds in a large file. */
function firstRepeatedKey(yaml: Document): Pick<YAMLError, 'code' | 'pos'> | undefined {
  let repeated: Scalar | undefined;
  visit(yaml, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      const keys = items.map(({ key }) => key).filter((key) => isScalar(key));
      repeated = keys.find(({ value }) => seen.has(value) || !seen.add(value));
      return repeated && visit.BREAK;
    },
  });
  return repeated?.range ? { code: 'DUPLICATE_KEY', pos: [repeated.range[0], repeated.range[1]] } : undefined;
}

export function readDocument(text: string, name: string): SettingsDocument {
  const lineCounter = new LineCounter();
  const options = { lineCounter, prettyErrors: false, merge: true, uniqueKeys: false, logLevel: 'error' } as const;
  const yaml = withoutStackTraces(() => parseDocument(straighten(text), options));
  const error = yaml.errors[0] ?? firstRepeatedKey(yaml);
  if (error) {
    const [cause, remedy] = SYNTAX_FAULTS[error.code] ?? OTHER_FAULT;
    throw new UserError(`${name}, line ${lineCounter.linePos(error.pos[0]).line}: ${cause}.`, remedy);
  }
  refuseExplosion(yaml, text.length, name);

  function lineOf(path: Path): number | undefined {
    if (path.length === 0) return undefined;
    const parent = yaml.getIn(path.slice(0, -1), true);
    const key = path.at(-1);
    const node = isMap(parent)
      ? parent.items.find((pair) => isScalar(pair.key) && pair.key.value === key)?.key
      : isSeq(parent) && parent.items[Number(key)];
    const start = (isScalar(node) || isMap(node) || isSeq(node)) && node.range?.[0];
    return typeof start === 'number' ? lineCounter.linePos(start).line : lineOf(path.slice(0, -1));
  }

  function sourceOf(path: Path): string | undefined {
    const node = yaml.getIn(path, true);
    return isScalar(node) ? node.source : undefined;
  }

  return { yaml, lineOf, sourceOf };
}

/** The document's plain values. A key with nothing after it counts as left out. */
export function valuesOf({ yaml }: SettingsDocument, name: string): unknown {
  // In `{port:80}` the whole of it is an empty key, which must stay to be reported.
  const dropEmpty = (key: unknown, value: unknown) => (value === null && /^\w*$/.test(String(key)) ? undefined : value);
  try {
    return yaml.toJS({ reviver: dropEmpty, maxAliasCount: -1 }) ?? {};
  } catch {
    throw new UserError(`${name}: a value starts with *, which YAML takes for an alias.`, 'Put the value in quotes.');
  }
}
