// The colours of air quality, which are official: a flat one for each band of the forecast's index.
import { AIR_SCALES, type AirBand } from '../../weather/model/air.ts';
import type { Forecast } from '../../weather/model/forecast.ts';
import type { Layer } from '../layers.ts';
import type { ScaleLook } from '../look.ts';

/** Undefined for a layer that has no bands, and where the user has chosen colours. */
export function bandsOf(layer: Layer, custom: ScaleLook, forecast: Forecast | null): readonly AirBand[] | undefined {
  if (layer.field !== 'airQuality' || custom.scheme || custom.stops) return undefined;
  return AIR_SCALES[forecast?.airIndex ?? 'us'].bands;
}

/** Where each band begins and ends. The last has no end, and is drawn as wide as the one before it. */
export function edgesOf(bands: readonly AirBand[]): number[] {
  const edges = [0, ...bands.slice(0, -1).map(({ upTo }) => upTo)];
  return [...edges, 2 * edges.at(-1)! - edges.at(-2)!];
}
