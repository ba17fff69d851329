// Undoes what editors and web pages do to YAML. The parser cannot read such text, so quoted values are found here.

/** Spaces, and what stands in for them or hides between them: NUL padding and the DOS end-of-file mark among it. */
const GAP = ' \\t\\u00a0\\u202f\\u200b\\ufeff\\0\\x1a';
const WORD_END = `(?![^${GAP}\\n])`;
const VALUE_END = `(?=[${GAP}]*(?:[,:\\]}\\n]|$)|[${GAP}]+#)`;

const sticky = (source: string) => new RegExp(source, 'y');

/** What can stand before a value: space, a comment, a Markdown fence, a sign of structure, an anchor or a tag. */
const BEFORE_VALUE = sticky(
  `[${GAP}\\n]+|#[^\\n]*|\`{3}\\w*|(?:---|[-?])${WORD_END}|[:,[\\]{}]|[&!][^${GAP}\\n,[\\]{}]*`,
);
const QUOTED = sticky(`(?:"[^"\\\\]*(?:\\\\[^][^"\\\\]*)*"|'[^']*(?:''[^']*)*')${VALUE_END}`);
const CURLY_QUOTED = sticky('["“”„][^"“”\\n]*[“”]|‘[^’\\n]{0,2000}’');
const BLOCK_HEADER = sticky(`[|>][-+\\d]{0,2}[${GAP}]*(?:#[^\\n]*)?\\n`);
const unquotedUpTo = (stops: string) => sticky(`[^](?:[^\\n:#${stops}]+|:(?!${WORD_END})|(?<![${GAP}])#)*`);
const UNQUOTED = unquotedUpTo('');
const UNQUOTED_IN_BRACKETS = unquotedUpTo(',[\\]{}');
const LINE = sticky('[^\\n]*\\n|[^\\n]+');
const INDENT = /^[ \t\u00a0\u202f]*/;
/** The indent of the key or the dash that a block of text belongs to. */
const OWNER_INDENT = /^\s*(?:-\s+(?![\s|>]))*/;

/** Text that is open to forgiveness, and the value that follows it, which is not. */
type Piece = [loose: string, kept: string];

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? '';
}

const indentOf = (line: string) => INDENT.exec(line)![0].length;

/** The lines of a `|` or `>` block that starts at `start`, each parted into its indent and its text. */
function blockAt(text: string, start: number): Piece[] {
  const header = text.slice(text.lastIndexOf('\n', start - 2) + 1, start);
  const ownerIndent = OWNER_INDENT.exec(header)![0].length;
  const lines: string[] = [];
  for (let at = start; at < text.length; at += lines.at(-1)!.length) {
    const line = matchAt(LINE, text, at);
    if (line.trim() && indentOf(line) <= ownerIndent) break;
    lines.push(line);
  }
  const first = lines.find((line) => line.trim()) ?? '';
  const spaces = first.search(/[^ ]/);
  const blockIndent = spaces > ownerIndent ? spaces : indentOf(first);
  return lines.map((line) => {
    const indent = Math.min(indentOf(line), blockIndent);
    return [line.slice(0, indent), line.slice(indent)];
  });
}

function withStraightQuotes(curly: string): string {
  const quote = curly.startsWith('‘') ? "'" : '"';
  return quote + curly.slice(1, -1) + quote;
}

/** A quote opens a value only where a value can start, so the text is walked from each such place to the next. */
function piecesOf(text: string): Piece[] {
  const pieces: Piece[] = [];
  let looseFrom = 0;
  let brackets = 0;
  let at = 0;
  while (at < text.length) {
    const sign = matchAt(BEFORE_VALUE, text, at);
    if (sign === '[' || sign === '{') brackets++;
    if (sign === ']' || sign === '}') brackets--;
    at += sign.length;
    if (sign) continue;

    const straight = matchAt(QUOTED, text, at);
    const curly = straight ? '' : matchAt(CURLY_QUOTED, text, at);
    const header = matchAt(BLOCK_HEADER, text, at);
    if (straight || curly) {
      pieces.push([text.slice(looseFrom, at), straight || withStraightQuotes(curly)]);
      at += (straight || curly).length;
      looseFrom = at;
    } else if (header) {
      at += header.length;
      for (const [indent, line] of blockAt(text, at)) {
        pieces.push([text.slice(looseFrom, at) + indent, line]);
        at += indent.length + line.length;
        looseFrom = at;
      }
    } else at += matchAt(brackets > 0 ? UNQUOTED_IN_BRACKETS : UNQUOTED, text, at).length;
  }
  return [...pieces, [text.slice(looseFrom), '']];
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: NUL padding and the DOS end-of-file mark
const withPlainSpaces = (loose: string) => loose.replace(/[\0\x1a\u200b\ufeff]/g, '').replace(/[\u00a0\u202f]/g, ' ');

/** Text that would not be read back as it is, unless it is written in quotes. */
export const needsQuotes = (value: string) => value !== withPlainSpaces(value) || /^[“”„‘`]|[\n\r]/.test(value);

/** Keeps every line where it is, and never alters what is inside quotes or a block of text. */
export function straighten(text: string): string {
  const pieces = piecesOf(text.replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length))));
  // No NUL is left in the loose text, so one can hold the place of each kept value. A block's lines keep their ends.
  const lines = pieces
    .map(([loose, kept]) => `${withPlainSpaces(loose)}${kept && '\0'}${kept.endsWith('\n') ? '\n' : ''}`)
    .join('')
    .replace(/^```\w* *$/gm, '')
    // YAML takes a leading * for an alias, but it is how most cron lines start.
    .replace(/^(refresh: +)(\*(?:[^#\n]*[^#\s])?)/m, '$1"$2"');
  // Tabs beside spaces could stand for any depth, so those are left for the parser to refuse.
  const indented = /^ +[^\s#]/m.test(lines) ? lines : lines.replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length));
  const values = pieces.flatMap(([, kept]) => (kept ? kept.replace(/\n$/, '') : [])).reverse();
  return indented.replaceAll('\0', () => values.pop()!);
}
