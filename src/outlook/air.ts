import { AIR_SCALES, type AirBand, type AirIndex, airBandAt } from '../weather/model/air.ts';
import { type Forecast, readValue } from '../weather/model/forecast.ts';
import type { Words } from './words/words.ts';

export interface AirQuality {
  /** A whole number. */
  value: number;
  index: AirIndex;
  /** Such as "US AQI". */
  title: string;
  band: AirBand['name'];
}

/** A band in the words of a language. */
export function airBandWords(words: Words, index: AirIndex, band: AirBand['name']): string {
  const names: Partial<Record<AirBand['name'], string>> = words.air[index];
  return names[band] ?? band;
}

/** The air at the nth lit pixel; null while it is unknown. */
export function airAt(forecast: Forecast | null, n: number, time: number): AirQuality | null {
  const index = forecast?.airIndex;
  if (!index) return null;
  const value = Math.round(readValue(forecast, 'airQuality', time, n));
  const band = airBandAt(index, value);
  return band ? { value, index, title: AIR_SCALES[index].title, band: band.name } : null;
}
