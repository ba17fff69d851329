// The kind of precipitation at the map's pixels. The outlook and the picture both take it from here.

import { HOUR } from '../../base/clock.ts';
import { type Forecast, readField, readValue, stepAt } from './forecast.ts';
import {
  kindOfNumber,
  numberOfKind,
  type PrecipitationKind,
  plausibleKind,
  precipitationKind,
} from './precipitation.ts';
import { type Series, valueIn } from './series.ts';

/** Radar often sees rain this much earlier or later than a model has it. */
const LONGEST_TIMING_ERROR = 3 * HOUR;

/** Gives the kind for the nth lit pixel from its amounts at `time`. What is the same for all pixels is found once. */
function kindReader(forecast: Forecast, time: number) {
  const { times, fields, pixelCount } = forecast;
  const step = stepAt(forecast, time) ?? times.length - 1;
  const before = Math.max(step - 1, 0);
  const gapTo = (other: number) => Math.abs(times[other]! - times[step]!);
  const nearby = [...times.keys()].filter((other) => gapTo(other) <= LONGEST_TIMING_ERROR);
  const nearestFirst = nearby.sort((a, b) => gapTo(a) - gapTo(b));
  const at = (values: Series | undefined, of: number, n: number) =>
    values ? valueIn(values, of * pixelCount + n) : Number.NaN;

  return (n: number, precipitation: number, snow: number): PrecipitationKind | undefined => {
    if (!(precipitation > 0)) return undefined;
    // Radar cannot see freezing rain, so rain that the model lacks takes the kind of the model's nearest wet hour.
    const wetStep = nearestFirst.find((other) => at(fields.precipitation, other, n) > 0) ?? step;
    const reported = kindOfNumber(at(fields.reportedKind, wetStep, n));
    // The mean of the step, so that a kind holds for all of it.
    const temperature = (at(fields.temperature, before, n) + at(fields.temperature, step, n)) / 2;
    const kind = plausibleKind({ reported, precipitation, snow, temperature });
    // Rain that only the radar has is its own report, which in frost means ice as a provider's would.
    const isOnlySeen = kind === 'rain' && !(at(fields.precipitation, step, n) > 0);
    return isOnlySeen ? precipitationKind({ reported: kind, precipitation, snow: 0, temperature }) : kind;
  };
}

/** What falls on the nth lit pixel at `time`; nothing where it is dry or unknown. */
export function readKind(forecast: Forecast, time: number, n: number): PrecipitationKind | undefined {
  const precipitation = readValue(forecast, 'precipitation', time, n);
  return precipitation > 0
    ? kindReader(forecast, time)(n, precipitation, readValue(forecast, 'snow', time, n))
    : undefined;
}

/** The same for every lit pixel, as numbers for `kindOfNumber`. It writes into `into`, and returns it. */
export function readKinds(forecast: Forecast, time: number, into = new Uint8Array(forecast.pixelCount)): Uint8Array {
  const kindAt = kindReader(forecast, time);
  const precipitation = readField(forecast, 'precipitation', time);
  const snow = readField(forecast, 'snow', time);
  for (let n = 0; n < into.length; n++) into[n] = numberOfKind(kindAt(n, precipitation[n]!, snow[n]!));
  return into;
}
