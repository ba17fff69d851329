import { channels } from '../../../src/render/colour/colour.ts';

// A colour here is linear light: red, green and blue, each from 0 to 1.

export const onScreen = (colour) =>
  channels(colour).map((byte) => (byte <= 10 ? byte / 3294.6 : ((byte / 255 + 0.055) / 1.055) ** 2.4));

/** The 11-bit level that a HUB75 panel gives a byte at a brightness in percent, after its CIE 1931 curve. */
export function panelLevel(byte, brightness) {
  const lightness = (byte * brightness) / 255;
  return Math.round(2047 * (lightness <= 8 ? lightness / 902.3 : ((lightness + 16) / 116) ** 3));
}

/** A panel at 10% brightness, to an eye that has adapted to it. */
export const atNight = (colour) => channels(colour).map((byte) => panelLevel(byte, 10) / panelLevel(255, 10));

const times = (matrix, vector) => matrix.map((row) => row.reduce((sum, weight, i) => sum + weight * vector[i], 0));

/** Machado, Oliveira and Fernandes (2009), at full severity. */
// biome-ignore format: matrices
const DEFICIENCIES = {
  protanopia: [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
  deuteranopia: [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
  tritanopia: [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.3039]],
};

export const COLOUR_BLIND_EYES = Object.entries(DEFICIENCIES).map(([name, matrix]) => [
  name,
  (colour) => times(matrix, onScreen(colour)).map((light) => Math.min(Math.max(light, 0), 1)),
]);

/** Björn Ottosson's Oklab, times 100: a difference of about 2 is just noticeable. */
// biome-ignore format: matrices
export function oklab(light) {
  const cones = times([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.63]], light);
  return times([[21.05, 79.36, -0.41], [197.8, -242.86, 45.06], [2.59, 78.28, -80.87]], cones.map(Math.cbrt));
}

export function difference(a, b, eye = onScreen) {
  const other = oklab(eye(b));
  return Math.hypot(...oklab(eye(a)).map((part, i) => part - other[i]));
}
