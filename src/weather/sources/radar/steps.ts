// From the rain on every LED to a step as a forecast holds it.
import { clamp } from '../../../base/numbers.ts';
import { countLit, type Region } from '../../../region/region.ts';
import { type CoveredRain, FULL_COVERAGE, type Rain, type RainStep } from '../../model/forecast.ts';
import type { Mosaic } from './tiles.ts';

/** What stays the same for all the frames of a map. */
export interface RadarMap {
  panel: Pick<Region, 'width' | 'height' | 'lit'>;
  /** Whether the unlit pixels are wanted too. */
  outside: boolean;
  mosaic: Mosaic;
}

/** Radar gives way to the model over the last of its range, where its beam passes above much of the rain anyway. */
const EDGE_KM = 30;
/** One LED would be no blend, and many would cost a small map most of its radar. */
const EDGE_LEDS = { least: 2, most: 6 };
/** In mm/h. Less than this counts as dry. */
export const TRACE = 0.2;

/** Full for each LED, but none for a wanted one that radar does not know. */
function knownOf(rates: Float32Array, lit: Uint8Array, outside: boolean): Uint8Array {
  const coverage = new Uint8Array(rates.length).fill(FULL_COVERAGE);
  for (let led = 0; led < rates.length; led++) {
    if (Number.isNaN(rates[led]) && (outside || lit[led])) coverage[led] = 0;
  }
  return coverage;
}

/** Lets each LED rise only so far above the one to its left, and the one above it. */
function limitRise(coverage: Uint8Array, width: number, across: number, down: number): Uint8Array {
  for (let led = 0, x = 0; led < coverage.length; led++, x = x + 1 < width ? x + 1 : 0) {
    if (x > 0) coverage[led] = Math.min(coverage[led]!, coverage[led - 1]! + across);
    if (led >= width) coverage[led] = Math.min(coverage[led]!, coverage[led - width]! + down);
  }
  return coverage;
}

/** For each LED, the percentage that radar counts for. It is undefined when radar knows them all. */
function coverageOf({ panel, outside, mosaic: { ledKm } }: RadarMap, rates: Float32Array): Uint8Array | undefined {
  const known = knownOf(rates, panel.lit, outside);
  if (!known.includes(0)) return undefined;
  const riseOver = (km: number) => Math.ceil(FULL_COVERAGE / clamp(EDGE_KM / km, EDGE_LEDS.least, EDGE_LEDS.most));
  // Reversed, the picture is turned half way round, so the second pass runs from the opposite corner.
  const pass = (coverage: Uint8Array) =>
    limitRise(coverage, panel.width, riseOver(ledKm.across), riseOver(ledKm.down)).reverse();
  return pass(pass(known));
}

/** To two decimals, as all of a forecast is. */
const rounded = (rate: number) => Math.floor(rate * 100 + 0.5) / 100;

/** The LEDs whose entry in `lit` is `wanted`. */
function partOf(lit: Uint8Array, wanted: number, rain: CoveredRain): CoveredRain {
  const count = wanted ? countLit({ lit }) : lit.length - countLit({ lit });
  const precipitation = new Float32Array(count);
  const snow = new Float32Array(count);
  const coverage = rain.coverage && new Uint8Array(count);
  for (let led = 0, n = 0; led < lit.length; led++) {
    if (lit[led] !== wanted) continue;
    precipitation[n] = rounded(rain.precipitation[led]!);
    snow[n] = rounded(rain.snow[led]!);
    if (coverage) coverage[n] = rain.coverage![led]!;
    n++;
  }
  return { precipitation, snow, ...(coverage && { coverage }) };
}

/**
 * `rain` is used up. The `hidden` LEDs lie under a false echo, so radar cannot tell that they are dry. They are left
 * to the model, which keeps the rain that a hill really holds.
 */
export function stepOf(map: RadarMap, time: number, rain: Rain, hidden: number[] = []): RainStep {
  const covered = { ...rain, coverage: coverageOf(map, rain.precipitation) };
  for (const led of hidden) {
    if (rain.precipitation[led]! >= TRACE) continue;
    rain.precipitation[led] = Number.NaN;
    rain.snow[led] = Number.NaN;
  }
  const { lit } = map.panel;
  return { time, ...partOf(lit, 1, covered), ...(map.outside && { outside: partOf(lit, 0, covered) }) };
}
