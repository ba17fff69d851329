import type { PowerSettings } from '../settings/led-keys.ts';

/** The share of its full current, 0 to 1, that one colour of an LED draws for a colour byte at a brightness. */
export type Duty = (value: number, brightness: number) => number;

const HALVINGS = 12;

/**
 * Makes the function that gives the brightness at which a device may show `values`, its colour bytes: its share of
 * the brightness asked for, lowered until the estimated current is inside the limit.
 */
export function brightnessLimiter(settings: PowerSettings, duty: Duty, bytesPerLed = 3) {
  const { maxMilliamps, milliampsPerLed } = settings;
  const counts = new Uint32Array(256);
  const milliampsAt = (brightness: number) => {
    let total = 0;
    for (let value = 1; value < 256; value++) if (counts[value]) total += counts[value]! * duty(value, brightness);
    return (total * milliampsPerLed) / bytesPerLed;
  };
  return (values: Uint8Array, asked: number): number => {
    let tooBright = (asked * settings.brightness) / 100;
    if (maxMilliamps === undefined) return tooBright;
    counts.fill(0);
    for (let at = 0; at < values.length; at++) counts[values[at]!]!++;
    if (milliampsAt(tooBright) <= maxMilliamps) return tooBright;
    let allowed = 0;
    for (let halving = 0; halving < HALVINGS; halving++) {
      const middle = (allowed + tooBright) / 2;
      if (milliampsAt(middle) <= maxMilliamps) allowed = middle;
      else tooBright = middle;
    }
    return allowed;
  };
}
