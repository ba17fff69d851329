// A column is an array of numbers packed without loss:
//   numbers -> 32-bit integers -> differences -> zigzag -> four planes of bytes -> (zlib and base64, by the caller)
// Neighbours are alike, so the upper planes are nearly all zero and compress to almost nothing.

const UNKNOWN = -(2 ** 31);
const MOST_DECIMALS = 4;

/** The number of decimal places that the integers count in, or null when they are the bits of 32-bit floats. */
export type Decimals = number | null;

/** The fewest decimal places that hold every value exactly, or null when no small number of them does. */
export function exactDecimals(values: Float32Array): Decimals {
  let decimals = 0;
  let scale = 1;
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if (Math.abs(value) >= -UNKNOWN / 10 ** MOST_DECIMALS) return null;
    while (!Number.isNaN(value) && Math.fround(Math.round(value * scale) / scale) !== value) {
      if (++decimals > MOST_DECIMALS) return null;
      scale *= 10;
    }
  }
  return decimals;
}

function toIntegers(values: ArrayLike<number>, decimals: Decimals): Int32Array {
  if (decimals === null) return new Int32Array(Float32Array.from(values).buffer);
  const scale = 10 ** decimals;
  const integers = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    integers[i] = Number.isNaN(values[i]) ? UNKNOWN : Math.floor(values[i]! * scale + 0.5);
  }
  return integers;
}

export function packColumn(values: ArrayLike<number>, decimals: Decimals): Uint8Array {
  const integers = toIntegers(values, decimals);
  const count = integers.length;
  const bytes = new Uint8Array(count * 4);
  for (let i = 0, previous = 0; i < count; previous = integers[i++]!) {
    const difference = (integers[i]! - previous) | 0;
    const zigzag = (difference << 1) ^ (difference >> 31);
    bytes[i] = zigzag;
    bytes[count + i] = zigzag >> 8;
    bytes[2 * count + i] = zigzag >> 16;
    bytes[3 * count + i] = zigzag >> 24;
  }
  return bytes;
}

function integersOf(bytes: Uint8Array, count: number): Int32Array {
  const integers = new Int32Array(count);
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const zigzag = bytes[i]! | (bytes[count + i]! << 8) | (bytes[2 * count + i]! << 16) | (bytes[3 * count + i]! << 24);
    sum = (sum + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
    integers[i] = sum;
  }
  return integers;
}

/** Fills `into` from four bytes for each of its entries, and returns it. */
export function unpackColumn<Values extends Float32Array | Float64Array | Uint8Array>(
  bytes: Uint8Array,
  decimals: Decimals,
  into: Values,
): Values {
  const count = into.length;
  const integers = integersOf(bytes, count);
  if (decimals === null) {
    into.set(new Float32Array(integers.buffer));
    return into;
  }
  const scale = 10 ** decimals;
  for (let i = 0; i < count; i++) into[i] = integers[i] === UNKNOWN ? Number.NaN : integers[i]! / scale;
  return into;
}
