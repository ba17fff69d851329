import type { Weather } from '../weather/model/weather.ts';
import type { LayerName } from './layers.ts';

/** `now` is the still map of the present; `forecast` loops through the hours ahead. */
export const VIEWS = ['now', 'forecast'] as const;
export type View = (typeof VIEWS)[number];

/** All that a frame depends on, apart from the region and the look. Times are milliseconds since 1970. */
export interface Scene {
  weather: Pick<Weather, 'state' | 'forecast' | 'problem' | 'home' | 'alerts'>;
  layer: LayerName;
  view: View;
  /** The present. It selects the weather, and drives every animation. */
  time: number;
  /** When the view was entered: the forecast loop counts from here. */
  viewSince?: number;
  /** The latest change of layer, for the cross-fade and the layer's name. */
  switched?: { from: LayerName; at: number };
}
