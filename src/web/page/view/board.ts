import { blackFrame, type Frame } from '../../../render/frame.ts';
import { byId } from '../dom.ts';
import { drawLeds, drawPixels, fitPitch } from '../led-canvas.ts';

/** Room for the panel's frame, on both sides together. */
const BEZEL = 18;

/** Gives the function that lights the LEDs. Until it is called, they are all off. */
export function createBoard(): (frame: Frame) => void {
  const stage = byId('stage');
  const leds = byId<HTMLCanvasElement>('leds');
  const bloom = byId<HTMLCanvasElement>('bloom');
  const ambience = byId<HTMLCanvasElement>('ambience');
  let size = { width: 0, height: 0 };
  let pitch = 1;

  function fit(): void {
    stage.style.setProperty('--shape', String(size.width / size.height));
    pitch = fitPitch(size, { width: stage.clientWidth - BEZEL, height: stage.clientHeight - BEZEL });
    stage.style.setProperty('--pitch', `${pitch}px`);
    stage.style.setProperty('--board-width', `${pitch * size.width}px`);
    stage.style.setProperty('--board-height', `${pitch * size.height}px`);
  }

  function show(frame: Frame): void {
    if (frame.width !== size.width || frame.height !== size.height) {
      size = { width: frame.width, height: frame.height };
      fit();
    }
    drawPixels(bloom, frame);
    drawPixels(ambience, frame);
    drawLeds(leds, bloom, pitch);
  }

  show(blackFrame(32, 32));
  new ResizeObserver(() => {
    fit();
    drawLeds(leds, bloom, pitch);
  }).observe(stage);
  return show;
}
