// What the bucket's files call each of our fields, and the unit and range that they must have there.

import { type Field, QUANTITY_FACTS, type QuantityFacts } from '../../model/quantities.ts';
import { KIND_VARIABLES } from './kinds.ts';
import type { Model } from './models.ts';

export interface Variable extends Pick<QuantityFacts, 'range' | 'slack'> {
  name: string;
  /** As the files spell it. A code that is only looked up has none to check. */
  unit?: string;
  /** It is summed over the step before its time, however long that is. */
  isTotal?: true;
}

const like = (quantity: keyof typeof QUANTITY_FACTS, name: string, unit = QUANTITY_FACTS[quantity].unit): Variable => {
  const { range, slack } = QUANTITY_FACTS[quantity];
  return { name, unit, range, slack };
};

const WIND_FIELDS = ['windSpeed', 'windEast', 'windNorth'] as const;
export const isWind = (field: Field): field is (typeof WIND_FIELDS)[number] =>
  WIND_FIELDS.some((each) => each === field);

const WEATHER_CODE: Variable = { name: 'weather_code', unit: 'wmo code', range: [0, 99] };
const KIND_WAYS = Object.keys(KIND_VARIABLES).map((name): Variable[] => [
  name === WEATHER_CODE.name ? WEATHER_CODE : { name, range: [-Infinity, Infinity] },
]);

const SCALARS: Record<Exclude<Field, (typeof WIND_FIELDS)[number] | 'airQuality' | 'reportedKind'>, Variable> = {
  temperature: like('temperature', 'temperature_2m'),
  precipitation: { ...like('precipitation', 'precipitation', 'mm'), isTotal: true },
  snow: { ...like('snow', 'snowfall_water_equivalent', 'mm'), isTotal: true },
  cloudCover: like('cloudCover', 'cloud_cover'),
  humidity: like('humidity', 'relative_humidity_2m'),
  pressure: like('pressure', 'pressure_msl'),
  windGust: like('windGust', 'wind_gusts_10m'),
  thunder: WEATHER_CODE,
  uvIndex: like('uvIndex', 'uv_index'),
};
const FASTEST = QUANTITY_FACTS.windSpeed.range[1];
const WIND_PARTS = ['u', 'v'].map(
  (part): Variable => ({ name: `wind_${part}_component_10m`, unit: 'm/s', range: [-FASTEST, FASTEST] }),
);
const WIND_SPEED = like('windSpeed', 'wind_speed_10m');
export const WIND_DIRECTION = like('windDirection', 'wind_direction_10m');

function waysTo(field: Field): Variable[][] {
  if (isWind(field)) return [WIND_PARTS, [WIND_SPEED, WIND_DIRECTION]];
  if (field === 'airQuality') return [];
  return field === 'reportedKind' ? KIND_WAYS : [[SCALARS[field]]];
}

/** The variables of a run that make a field; none if it lacks them, or if they are known to be wrong. */
export function variablesFor({ model, variables }: { model: Model; variables: string[] }, field: Field): Variable[] {
  if (model.wrongFields?.includes(field)) return [];
  return waysTo(field).find((way) => way.every(({ name }) => variables.includes(name))) ?? [];
}
