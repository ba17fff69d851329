import type { Forecast } from '../model/forecast.ts';
import { compact, mapFields } from '../model/series.ts';
import { fillFields } from './fill.ts';

/** The fields as a forecast keeps them. The wide ones never leave the thread that made them. */
export function fillCompactFields(...inputs: Parameters<typeof fillFields>): Forecast['fields'] {
  return mapFields(fillFields(...inputs), compact);
}
