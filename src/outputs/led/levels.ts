/** Gamma crushes the dark end, so that is kept above a straight line with this many steps from black to white. */
const DARK_STEPS = 11;

/**
 * Makes the function that gives a device's level for a colour byte, at a brightness from 0 to 100.
 * Levels never fall as the byte rises, and a byte that is not black gets at least `faintest`, the first that lights.
 */
export function levelCurve(gamma: number, faintest = 1): (value: number, brightness: number) => number {
  const light = Float64Array.from({ length: 256 }, (_, value) => (value / 255) ** gamma);
  return (value, brightness) => {
    if (value === 0 || brightness <= 0) return 0;
    const white = (255 * Math.min(brightness, 100)) / 100;
    const darkEnd = (value / 255) * Math.min(white, DARK_STEPS);
    return Math.max(Math.round(Math.max(light[value]! * white, darkEnd)), faintest);
  };
}
