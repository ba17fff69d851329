import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { packagePath } from '../base/package-files.ts';
import { blackFrame, type Frame } from '../render/frame.ts';

/** Words to go under a picture, with 1 for each dot of ink. It may be wider than a very narrow picture. */
export interface Caption {
  width: number;
  height: number;
  ink: Uint8Array;
}

export const CAPTION_GREY = 225;

const GLYPH_WIDTH = 7;
const GLYPH_HEIGHT = 13;
const LINE_HEIGHT = 15;
const MARGIN = 6;
const LEAST_WIDTH = 128;
/** From this width on, the heading is twice as large. */
const WIDE = 480;

/** By letter: a byte in hex for each row, with the leftmost dot in its highest bit. */
let glyphs: Record<string, string> | undefined;

function glyphOf(letter: string): string | undefined {
  glyphs ??= JSON.parse(gunzipSync(readFileSync(packagePath('data/caption-font.json.gz'))).toString());
  return glyphs![letter];
}

/** Whether the font has every letter of a text. */
export const canWrite = (text: string) => [...text.normalize()].every(glyphOf);

function wrapped(text: string, columns: number): string[] {
  const words = text.normalize().replace(/\s+/g, ' ').trim();
  const lines = words.match(new RegExp(`\\S.{0,${columns - 1}}(?= |$)|\\S{1,${columns}}`, 'gu'));
  return lines ?? [];
}

export function typesetCaption(pictureWidth: number, heading: string, paragraphs: string[]): Caption {
  const width = Math.max(pictureWidth, LEAST_WIDTH);
  const linesOf = (text: string, zoom: number, isBold: boolean) =>
    wrapped(text, Math.floor((width - 2 * MARGIN) / (GLYPH_WIDTH * zoom))).map((line) => ({ line, zoom, isBold }));
  const lines = [
    ...linesOf(heading, width >= WIDE ? 2 : 1, true),
    ...paragraphs.flatMap((paragraph) => linesOf(paragraph, 1, false)),
  ];
  const height = 2 * MARGIN + lines.reduce((sum, { zoom }) => sum + LINE_HEIGHT * zoom, 0);
  const ink = new Uint8Array(width * height);
  let top = MARGIN;
  for (const { line, zoom, isBold } of lines) {
    for (const [column, letter] of [...line].entries()) {
      const rows = Buffer.from(glyphOf(letter) ?? glyphOf('?')!, 'hex');
      for (let y = 0; y < GLYPH_HEIGHT * zoom; y++) {
        const start = (top + y) * width + MARGIN + column * GLYPH_WIDTH * zoom;
        for (let x = 0; x < GLYPH_WIDTH * zoom; x++) {
          const isDot = rows[Math.floor(y / zoom)]! & (0x80 >> Math.floor(x / zoom));
          if (isDot) ink.fill(1, start + x, start + x + (isBold ? 2 : 1));
        }
      }
    }
    top += LINE_HEIGHT * zoom;
  }
  return { width, height, ink };
}

/** Copies a picture's rows to the top left of a wider and taller one, for any number of bytes a pixel. */
export function copyRows(from: Uint8Array, rowLength: number, to: Uint8Array, longerRowLength: number): void {
  for (let y = 0; y * rowLength < from.length; y++) {
    to.set(from.subarray(y * rowLength, (y + 1) * rowLength), y * longerRowLength);
  }
}

export function withCaption(picture: Frame, { width, height, ink }: Caption): Frame {
  const whole = blackFrame(width, picture.height + height);
  copyRows(picture.rgb, picture.width * 3, whole.rgb, width * 3);
  const start = picture.height * width * 3;
  for (let dot = 0; dot < ink.length; dot++) {
    if (ink[dot]) whole.rgb.fill(CAPTION_GREY, start + dot * 3, start + dot * 3 + 3);
  }
  return whole;
}
