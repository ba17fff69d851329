import { MINUTE } from '../../base/clock.ts';
import type { Status } from '../controller.ts';

/** Home Assistant's word for a value that is not known. */
export const UNKNOWN = 'None';

/** The payload of each state topic, by its last level. */
export function statesOf({ power, brightness, layer, auto, view, region, weather, quota }: Status, now: number) {
  const age = weather.updatedAt && Math.max(Math.floor((now - Date.parse(weather.updatedAt)) / MINUTE), 0);
  return {
    power: power ? 'ON' : 'OFF',
    brightness: String(Math.round(brightness)),
    layer: auto ? 'auto' : layer,
    view,
    region: region.name,
    weather: weather.state,
    age: String(age ?? UNKNOWN),
    calls: String(quota.totalToday),
    quota: quota.limitPerDay ? ((100 * quota.usedToday) / quota.limitPerDay).toFixed(1) : UNKNOWN,
  };
}
