import { LAYER_NAMES, LAYERS } from '../../render/layers.ts';
import type { Look, ScaleLook } from '../../render/look.ts';
import { fromUnit, toUnit, UNIT_SYSTEMS, UNITS, type Units } from '../../weather/model/units.ts';

export const systemOf = (units: Units) =>
  Object.entries(UNIT_SYSTEMS).find(([, system]) =>
    Object.entries(system).every(([quantity, unit]) => units[quantity as keyof Units] === unit),
  )?.[0];

/** The same look in other units. Its scales are written in its units, so they are converted and no colour moves. */
export function withUnits(look: Look, units: Units): Look {
  const scales: Look['scales'] = {};
  for (const name of LAYER_NAMES) {
    const scale = look.scales[name];
    if (!scale) continue;
    const { unit } = LAYERS[name];
    const convert = (value: number) => toUnit(fromUnit(value, unit(look.units)), unit(units));
    const { range, stops } = scale;
    const moved = stops?.map((stop) => (typeof stop === 'string' ? stop : { ...stop, value: convert(stop.value) }));
    scales[name] = {
      ...scale,
      stops: moved as ScaleLook['stops'],
      range: Array.isArray(range) ? [convert(range[0]), convert(range[1])] : range,
    };
  }
  return { ...look, units, scales };
}

export interface UnitChoice {
  /** The name of a system, or `own` for a mix that is none of them. */
  name: string;
  label: string;
  units: Units;
}

/** What a visitor can switch between: the systems, and the map's own units if they are not among them. */
export function unitChoices(own: Units): UnitChoice[] {
  const labelOf = ({ temperature, wind }: Units) =>
    `${UNITS.temperature[temperature].symbol}, ${UNITS.wind[wind].symbol}`;
  const systems = Object.entries(UNIT_SYSTEMS).map(([name, units]) => ({ name, label: labelOf(units), units }));
  if (systemOf(own)) return systems;
  const isAlike = systems.some(({ label }) => label === labelOf(own));
  const label = isAlike ? `${labelOf(own)}, ${own.precipitation}, ${own.pressure}` : labelOf(own);
  return [{ name: 'own', label, units: own }, ...systems];
}
