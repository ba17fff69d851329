// The doubt about where predicted rain will be. Each loop is a small function of typed arrays: a job's objects are new
// every time, so a loop that touches them is compiled again for every update, which costs more than running it.
import { countLit } from '../../../region/region.ts';
import { smooth } from '../../maths/motion.ts';
import type { Rain } from '../../model/forecast.ts';
import { matchRates } from './matching.ts';
import { type RadarMap, TRACE } from './steps.ts';

/** Rain keeps its amount within about this distance. Fewer LEDs than this would hold too few showers to rank. */
const MATCHING = { km: 80, leastLeds: 8 };

/** 1 for each rate of at least `least`, and else 0. */
function atLeast(rates: Float32Array, least: number): Float32Array {
  const mask = new Float32Array(rates.length);
  for (let led = 0; led < rates.length; led++) if (rates[led]! >= least) mask[led] = 1;
  return mask;
}

/** Each amount over the square root of its rate, and 0 where it is dry or unknown. */
function overRoots(amounts: Float32Array, rates: Float32Array): Float32Array {
  const parts = new Float32Array(rates.length);
  for (let led = 0; led < rates.length; led++)
    if (amounts[led]! > 0) parts[led] = amounts[led]! / Math.sqrt(rates[led]!);
  return parts;
}

/** The square of each weighted mean, and NaN where `rates` is unknown. */
function squaredMeans(sums: Float32Array, weights: Float32Array, rates: Float32Array): Float32Array {
  const squares = new Float32Array(rates.length);
  for (let led = 0; led < rates.length; led++) {
    const mean = sums[led]! / weights[led]!;
    squares[led] = rates[led]! >= 0 ? mean * mean : Number.NaN;
  }
  return squares;
}

function raiseTo(rates: Float32Array, least: Float32Array): Float32Array {
  for (let led = 0; led < rates.length; led++) rates[led] = Math.max(rates[led]!, least[led]!);
  return rates;
}

/** The share of each rate that `parts` is of `wholes`. */
function sharesOf(rates: Float32Array, parts: Float32Array, wholes: Float32Array): Float32Array {
  const shares = new Float32Array(rates.length);
  for (let led = 0; led < rates.length; led++) {
    shares[led] = rates[led]! * (parts[led]! > 0 ? Math.min(parts[led]! / wholes[led]!, 1) : 0);
  }
  return shares;
}

function litPercentages(parts: Float32Array, wholes: Float32Array, lit: Uint8Array, into: Uint8Array): Uint8Array {
  for (let led = 0, n = 0; led < lit.length; led++) {
    if (lit[led]) into[n++] = parts[led]! > 0 ? (100 * parts[led]!) / wholes[led]! + 0.5 : 0;
  }
  return into;
}

/** Blurs in place. */
function blurred({ panel, mosaic: { ledKm } }: RadarMap, plane: Float32Array, km: number): Float32Array {
  smooth(panel, plane, km / ledKm.across, km / ledKm.down);
  return plane;
}

/**
 * Makes the place of the rain uncertain by `km`, and keeps its amount. Small features fade first, and their rain goes
 * to the larger ones near them. The blur alone is right at the edges of wide rain, so no rate falls below it.
 */
export function spread(map: RadarMap, { precipitation: sharp, snow }: Rain, km: number): Rain {
  const { across, down } = map.mosaic.ledKm;
  const reach = Math.max(Math.round(MATCHING.km / Math.sqrt(across * down)), MATCHING.leastLeds);
  // Square roots are averaged: a mean of the rates themselves would spread one cloudburst into steady rain all around.
  const roots = blurred(map, overRoots(sharp, sharp), km);
  const frozen = blurred(map, overRoots(snow, sharp), km);
  const soft = squaredMeans(roots, blurred(map, atLeast(sharp, 0), km), sharp);
  const precipitation = raiseTo(matchRates(soft, sharp, map.panel.width, reach), soft);
  return { precipitation, snow: sharesOf(precipitation, frozen, roots) };
}

/** For each lit LED, the percentage of its known surroundings that is wet, where they reach about `km`. */
export function wetAround(map: RadarMap, rates: Float32Array, km: number): Uint8Array {
  const wet = blurred(map, atLeast(rates, TRACE), km);
  const known = blurred(map, atLeast(rates, 0), km);
  return litPercentages(wet, known, map.panel.lit, new Uint8Array(countLit(map.panel)));
}
