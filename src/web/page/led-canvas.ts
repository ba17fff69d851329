import type { Size } from '../../region/panel-size.ts';
import type { Frame } from '../../render/frame.ts';

/** The side of the box that an LED has, in CSS pixels, however small the panel. */
const LARGEST_PITCH = 56;
/** In device pixels. Smaller dots only dim the picture. */
const ROUND_FROM = 4;
const DOT_RADIUS = 0.39;
/** An LED that is off is a faint disc, through which its neighbours' glow shows. */
const UNLIT = [255, 255, 255, 11];

/** CSS pixels from one LED to the next. It is a whole number of device pixels, or the dots would show moiré. */
export function fitPitch(panel: Size, room: Size): number {
  const fit = Math.min(room.width / panel.width, room.height / panel.height, LARGEST_PITCH) * devicePixelRatio;
  return (fit >= 2 ? Math.floor(fit) : Math.max(fit, 0.1)) / devicePixelRatio;
}

function resized(canvas: HTMLCanvasElement, width: number, height: number): CanvasRenderingContext2D {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  return canvas.getContext('2d')!;
}

/** One canvas pixel for each LED. */
export function drawPixels(canvas: HTMLCanvasElement, { width, height, rgb }: Frame): void {
  const image = new ImageData(width, height);
  for (let from = 0, to = 0; from < rgb.length; from += 3, to += 4) {
    if (rgb[from] || rgb[from + 1] || rgb[from + 2]) {
      for (let channel = 0; channel < 3; channel++) image.data[to + channel] = rgb[from + channel]!;
      image.data[to + 3] = 255;
    } else image.data.set(UNLIT, to);
  }
  resized(canvas, width, height).putImageData(image, 0, 0);
}

function dotOf(side: number): HTMLCanvasElement {
  const dot = document.createElement('canvas');
  const context = resized(dot, side, side);
  context.arc(side / 2, side / 2, side * DOT_RADIUS, 0, 2 * Math.PI);
  context.fill();
  return dot;
}

/** Enlarges what `drawPixels` made, and cuts it to dots. The middle of each keeps the frame's exact colour. */
export function drawLeds(canvas: HTMLCanvasElement, pixels: HTMLCanvasElement, pitch: number): void {
  const side = Math.max(Math.round(pitch * devicePixelRatio), 1);
  const context = resized(canvas, pixels.width * side, pixels.height * side);
  context.imageSmoothingEnabled = false;
  context.globalCompositeOperation = 'copy';
  context.drawImage(pixels, 0, 0, canvas.width, canvas.height);
  if (side < ROUND_FROM) return;
  context.globalCompositeOperation = 'destination-in';
  context.fillStyle = context.createPattern(dotOf(side), 'repeat')!;
  context.fillRect(0, 0, canvas.width, canvas.height);
}
