import { brightnessLimiter, type Duty } from '../led/power.ts';
import type { Hub75Settings } from '../settings/hub75.ts';

/** How a panel library turns colour bytes into light. */
export interface LightCurve {
  duty: Duty;
  /** The bits of its levels, of which the top `pwmBits` are shown. */
  planes: number;
}

/** rpi-led-matrix has the CIE 1931 curve, with the brightness applied before it. */
const ADDON_CURVE: LightCurve = {
  planes: 11,
  duty(byte, brightness) {
    const lightness = (byte * brightness) / 255;
    return lightness <= 8 ? lightness / 902.3 : ((lightness + 16) / 116) ** 3;
  },
};

/** The smallest byte that lights an LED at all, or undefined when even 255 does not. */
export function dimmestLitByte(
  brightness: number,
  pwmBits: number,
  { duty, planes } = ADDON_CURVE,
): number | undefined {
  for (let byte = 1; byte <= 255; byte++) {
    if (Math.round((2 ** planes - 1) * duty(byte, brightness)) >= 2 ** (planes - pwmBits)) return byte;
  }
  return undefined;
}

/**
 * The library rounds dim colours down to black, which at night would erase dry land from the map. This lifts them,
 * in place and with their hue kept, to the dimmest light there is, and gives the whole brightness that goes with it.
 */
function keepLit(rgb: Uint8Array, wanted: number, pwmBits: number, curve: LightCurve): number {
  let brightness = Math.min(Math.max(Math.round(wanted), 1), 100);
  while (dimmestLitByte(brightness, pwmBits, curve) === undefined) brightness++;
  const floor = dimmestLitByte(brightness, pwmBits, curve)!;
  for (let at = 0; at < rgb.length; at += 3) {
    const peak = Math.max(rgb[at]!, rgb[at + 1]!, rgb[at + 2]!);
    if (peak === 0 || peak >= floor) continue;
    for (let colour = at; colour < at + 3; colour++) rgb[colour] = Math.round((rgb[colour]! * floor) / peak);
  }
  return brightness;
}

/** Makes the function that readies a frame, in place, for a brightness of 0 to 100, and gives the library's 1 to 100. */
export function createDimmer(settings: Hub75Settings, curve = ADDON_CURVE): (rgb: Uint8Array, asked: number) => number {
  // The current limit comes last, so that lifted colours count against it.
  const limit = brightnessLimiter({ ...settings, brightness: 100 }, curve.duty);
  return (rgb, asked) => {
    const wanted = (asked * settings.brightness) / 100;
    const brightness = wanted > 0 ? Math.floor(limit(rgb, keepLit(rgb, wanted, settings.pwmBits, curve))) : 0;
    // The library takes 0 for 1.
    if (brightness === 0) rgb.fill(0);
    return Math.max(brightness, 1);
  };
}
