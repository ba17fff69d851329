// The kind of precipitation, from a model's cells to the LEDs. A mean of two kinds would be a third, so cells vote.
import {
  FOG,
  isWmoFog,
  kindOfGridType,
  kindOfWmoCode,
  numberOfKind,
  PRECIPITATION_KINDS,
  type PrecipitationKind,
  precipitationKind,
} from '../../model/precipitation.ts';
import type { Planes } from './planes.ts';
import type { CellWeights } from './resample.ts';

/** The variables that can tell the kind, the most telling first, and what their values mean. */
export const KIND_VARIABLES: Record<string, (value: number) => PrecipitationKind | undefined> = {
  precipitation_type: kindOfGridType,
  weather_code: kindOfWmoCode,
  categorical_freezing_rain: (flag) => (flag >= 0.5 ? 'freezing-rain' : undefined),
};

/** The `reportedKind` of each cell, from the values of `variable`, checked against what else is known of the cells. */
export function kindsOfCells(variable: string, values: Float32Array, { precipitation, snow, temperature }: Planes) {
  const kindOf = KIND_VARIABLES[variable]!;
  return values.map((value, cell) => {
    if (Number.isNaN(value)) return value;
    const reported = kindOf(value);
    // A wider model that only fills in the kind is not asked for its amounts.
    const kind = precipitation
      ? precipitationKind({
          reported,
          precipitation: precipitation[cell]!,
          snow: snow?.[cell] ?? Number.NaN,
          temperature: temperature?.[cell] ?? Number.NaN,
        })
      : reported;
    return !kind && variable === 'weather_code' && isWmoFog(value) ? FOG : numberOfKind(kind);
  });
}

/**
 * For each of the first `count` pixels, the kind that covers most of its wet part, or else fog that covers half of it.
 * NaN unless half of it is known.
 */
export function commonestKinds({ starts, cells, shares }: CellWeights, kinds: Float32Array, count: number) {
  const commonest = new Float32Array(count);
  const votes = new Float64Array(PRECIPITATION_KINDS.length + 1);
  for (let n = 0; n < count; n++) {
    votes.fill(0);
    let known = 0;
    let foggy = 0;
    for (let term = starts[n]!; term < starts[n + 1]!; term++) {
      const kind = kinds[cells[term]!]!;
      if (Number.isNaN(kind)) continue;
      known += shares[term]!;
      if (kind === FOG) foggy += shares[term]!;
      if (kind > 0) votes[kind]! += shares[term]!;
    }
    let best = 0;
    for (let kind = 1; kind < votes.length; kind++) if (votes[kind]! > 0 && votes[kind]! >= votes[best]!) best = kind;
    if (best === 0 && foggy >= known / 2) best = FOG;
    commonest[n] = known >= 0.5 ? best : Number.NaN;
  }
  return commonest;
}
