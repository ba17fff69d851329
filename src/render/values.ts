import { rounded } from '../base/numbers.ts';
import { litPixels, type Region } from '../region/region.ts';
import type { AirIndex } from '../weather/model/air.ts';
import {
  type Attribution,
  degreesFrom,
  type Forecast,
  type RainSource,
  rainSourceAt,
  readField,
} from '../weather/model/forecast.ts';
import { type ByQuantity, QUANTITIES, QUANTITY_FACTS, type Quantity } from '../weather/model/quantities.ts';

/** One lit pixel, in the units of quantities.ts; null where unknown. */
export interface PixelValues extends Omit<ByQuantity<Quantity, number | null>, 'snow'> {
  x: number;
  /** From the top. */
  y: number;
  lat: number;
  lon: number;
  snow?: number | null;
  /** Given while there is radar. Without it, all rain is the model's. */
  rainSource?: RainSource;
}

export interface Values {
  width: number;
  height: number;
  /** ISO 8601. */
  time: string;
  /** The credit that must go with the values, and whether they are simulated. Null with no weather. */
  source: Attribution | null;
  /** The index that `airQuality` is on, where the pixels have it. */
  airIndex?: AirIndex;
  pixels: PixelValues[];
}

/** `Values` whose pixels are made only when they are asked for, so that a large map can be written in parts. */
export interface ValuesReader {
  head: Omit<Values, 'pixels'>;
  pixelCount: number;
  /** The nth lit pixel. */
  pixelAt(n: number): PixelValues;
}

const known = (value: number) => (Number.isNaN(value) ? null : rounded(value, 2));

/** Gives the quantity for the nth lit pixel. */
function readerOf(forecast: Forecast | null, quantity: Quantity, time: number): (n: number) => number | null {
  if (!forecast) return () => null;
  if (quantity !== 'windDirection') {
    const values = readField(forecast, quantity, time);
    return (n) => known(values[n]!);
  }
  const east = readField(forecast, 'windEast', time);
  const north = readField(forecast, 'windNorth', time);
  return (n) => {
    const direction = known(degreesFrom(east[n]!, north[n]!));
    return direction && direction % 360;
  };
}

export function readValues(region: Region, forecast: Forecast | null, time: number): ValuesReader {
  const { width, height, lat, lon } = region;
  const weather = forecast?.gridId === region.gridId ? forecast : null;
  const listed = QUANTITIES.filter(
    (quantity) => !QUANTITY_FACTS[quantity].onRequest || (weather && quantity in weather.fields),
  ).filter((quantity) => !QUANTITY_FACTS[quantity].isCategory);
  const readers = listed.map((quantity) => ({ quantity, read: readerOf(weather, quantity, time) }));
  const rainSourceOf = weather?.fineRain && rainSourceAt(weather, time);
  const pixels = litPixels(region);

  function pixelAt(n: number): PixelValues {
    const pixel = pixels[n]!;
    const place = {
      x: pixel % width,
      y: Math.floor(pixel / width),
      lat: rounded(lat[pixel]!, 4),
      lon: rounded(lon[pixel]!, 4),
    };
    const values = place as PixelValues;
    for (const { quantity, read } of readers) values[quantity] = read(n);
    if (rainSourceOf) values.rainSource = rainSourceOf(n);
    return values;
  }

  const head = { width, height, time: new Date(time).toISOString(), source: weather?.source ?? null };
  const airIndex = weather?.airIndex;
  return { head: { ...head, ...(airIndex && { airIndex }) }, pixelCount: pixels.length, pixelAt };
}

export function valuesAt(region: Region, forecast: Forecast | null, time: number): Values {
  const { head, pixelCount, pixelAt } = readValues(region, forecast, time);
  return { ...head, pixels: Array.from({ length: pixelCount }, (_, n) => pixelAt(n)) };
}
