import type { Forecast, Rain } from '../weather/model/forecast.ts';
import { BLACK, scaled } from './colour/colour.ts';
import type { Scale } from './colour/scale.ts';
import type { Canvas } from './overlay/figure.ts';

/** Dim enough that the outline shows where one band of rain lies across it. */
const BRIGHTNESS = 0.35;

/** The rain on the `pixelCount` unlit pixels as a forecast of its own, so that it is read as any other is. */
export function outsideOf(forecast: Forecast, pixelCount: number): Forecast | undefined {
  const { outside, fineRain, validFrom } = forecast;
  const hasFineRain = fineRain?.steps.every((step) => step.outside);
  if (pixelCount === 0 || !(outside || hasFineRain)) return undefined;
  // With no hourly values to hand over to, the fine steps fade into a dry day.
  const dry = new Float32Array(pixelCount);
  return {
    ...forecast,
    pixelCount,
    times: outside ? forecast.times : [validFrom],
    fields: (outside ?? { precipitation: dry, snow: dry }) as Forecast['fields'],
    fineRain:
      fineRain && hasFineRain
        ? { ...fineRain, steps: fineRain.steps.map(({ time, outside }) => ({ time, ...outside! })) }
        : undefined,
  };
}

/** Paints dimly what falls on `pixels`, and leaves dark those that are dry or unknown. */
export function paintOutside(canvas: Canvas, scale: Scale, pixels: Uint32Array, rain: Rain, trace: number): void {
  scale.paint(canvas.pixels, canvas.width, pixels, rain.precipitation, rain.snow);
  for (let n = 0; n < pixels.length; n++) {
    const pixel = pixels[n]!;
    canvas.pixels[pixel] = rain.precipitation[n]! >= trace ? scaled(canvas.pixels[pixel]!, BRIGHTNESS) : BLACK;
  }
}
