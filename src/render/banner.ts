import { WHITE } from './colour/colour.ts';
import { colourAt, type Frame, writeFrame } from './frame.ts';
import { type Canvas, centred, type Figure, fits, lines, type Size, stamp, text } from './overlay/figure.ts';
import { SMALL } from './overlay/font.ts';

/** Milliseconds for each LED that words move by. */
const SCROLL_STEP = 110;

/** The words on one line, or a part to a line. Undefined if neither fits. */
function stillFigure(parts: string[], room: Size): Figure | undefined {
  const forms = [
    text(parts.join(''), WHITE, SMALL),
    lines(
      parts.map((part) => part.trim()),
      WHITE,
      SMALL,
    ),
  ];
  return forms.find((figure) => fits(figure, room));
}

/** The milliseconds that the words take to scroll by once. Undefined for words that stand still. */
export function timeToScroll(room: Size, parts: string[]): number | undefined {
  return stillFigure(parts, room) ? undefined : (text(parts.join(''), WHITE, SMALL).width + room.width) * SCROLL_STEP;
}

/**
 * Writes words across the middle of a frame, on black: on one line, or a part to a line, or else scrolling.
 * Gives the milliseconds for which the picture holds.
 */
export function drawBanner(frame: Frame, parts: string[], time: number): number {
  const { width, height, rgb } = frame;
  const pixels = new Uint32Array(width * height).map((_, pixel) => colourAt(rgb, 3 * pixel));
  const canvas: Canvas = { width, height, pixels };
  const line = text(parts.join(''), WHITE, SMALL);
  const still = stillFigure(parts, canvas);
  const figure = still ?? line;
  const { x, y } = centred(figure, canvas);
  const left = still ? x : width - (Math.floor(time / SCROLL_STEP) % (line.width + width));
  // As wide as the frame, so that the black ground holds still.
  stamp(canvas, { width, height: figure.height, draw: (plot) => figure.draw(plot, left, y) }, { x: 0, y });
  writeFrame(canvas, frame);
  return still ? Number.POSITIVE_INFINITY : SCROLL_STEP - (time % SCROLL_STEP);
}
