import { printable } from '../../base/log.ts';
import type { Area } from './split.ts';

const WIDE =
  /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}\u3000-\u30ff\uff01-\uff60]/gu;

const widthOf = (text: string) => [...text].length + (text.match(WIDE)?.length ?? 0);

/** Breaks text between words, and inside a word only if it is longer than a line. */
export function wrap(text: string, columns: number): string[] {
  const lines = [''];
  const add = (piece: string, joint: string) => {
    const last = lines.at(-1)!;
    if (last === '') lines[lines.length - 1] = piece;
    else if (widthOf(last + joint + piece) <= columns) lines[lines.length - 1] = last + joint + piece;
    else lines.push(piece);
  };
  for (const word of printable(text).split(' ')) {
    if (widthOf(word) <= columns) add(word, ' ');
    else for (const [index, character] of [...word].entries()) add(character, index === 0 ? ' ' : '');
  }
  return lines;
}

export interface SideText {
  caption: string;
  hints: string[];
  log: readonly string[];
}

/** One styled line for each row of `area`: the caption, the hints, and as much of the end of the log as fits. */
export function sideLines({ caption, hints, log }: SideText, { columns, rows }: Area): string[] {
  const styled = (text: string, style: number) =>
    text ? wrap(text, columns).map((line) => `\x1b[${style}m${line}\x1b[0m`) : [];
  const heading = [...styled(caption, 1), ...hints.flatMap((hint) => styled(hint, 2))].slice(0, Math.ceil(rows / 2));
  if (heading.length > 0 && rows > 3 * heading.length) heading.push('');
  const room = rows - heading.length;
  const hanging = (entry: string) => wrap(entry, columns - 2).map((line, index) => (index > 0 ? `  ${line}` : line));
  const tail = room > 0 ? log.slice(-room).flatMap(hanging).slice(-room) : [];
  const lines = [...heading, ...tail];
  return Array.from({ length: rows }, (_, row) => lines[row] ?? '');
}
