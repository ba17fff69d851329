import type { Region } from '../../region/region.ts';
import type { Forecast } from '../model/forecast.ts';
import type { Samples } from '../model/samples.ts';
import { compact, mapFields } from '../model/series.ts';
import { fillFields } from './fill.ts';

/** The fields as a forecast keeps them. The wide ones never leave the thread that made them. */
export function fillCompactFields(region: Region, samples: Samples, earlier: Samples[]): Forecast['fields'] {
  return mapFields(fillFields(region, samples, earlier), compact);
}
