import type { Driver, OutputContext } from '../driver.ts';

export function createTerminal(_context: OutputContext): Driver {
  return {
    name: 'terminal',
    open() {},
    show({ width, height, rgb }) {
      const colour = (x: number, y: number) => (y < height ? rgb.subarray((y * width + x) * 3).slice(0, 3) : [0, 0, 0]);
      let text = '\x1b[H';
      for (let y = 0; y < height; y += 2) {
        for (let x = 0; x < width; x++)
          text += `\x1b[38;2;${colour(x, y).join(';')};48;2;${colour(x, y + 1).join(';')}m▀`;
        text += '\x1b[0m\n';
      }
      if (process.stdout.isTTY) process.stdout.write(text);
    },
    close() {},
  };
}
