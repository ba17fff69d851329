import type { Region } from './region.ts';

const HALF_BLOCKS = [' ', '▀', '▄', '█'];

/** The mask in a frame, two rows to a line so that pixels look square, and shrunk if it is wider than `columns`. */
export function maskPicture({ lit, width, height }: Pick<Region, 'lit' | 'width' | 'height'>, columns = Infinity) {
  const step = Math.max(1, Math.ceil(width / Math.max(columns - 2, 8)));
  const cell = (left: number, top: number) => {
    for (let y = top; y < Math.min(top + step, height); y++) {
      for (let x = left; x < Math.min(left + step, width); x++) if (lit[y * width + x]) return 1;
    }
    return 0;
  };
  const rule = '─'.repeat(Math.ceil(width / step));
  const lines = [`┌${rule}┐`];
  for (let y = 0; y < height; y += 2 * step) {
    let line = '';
    for (let x = 0; x < width; x += step) line += HALF_BLOCKS[cell(x, y) + 2 * cell(x, y + step)];
    lines.push(`│${line}│`);
  }
  return [...lines, `└${rule}┘`].join('\n');
}
