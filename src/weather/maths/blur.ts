import type { Region } from '../../region/region.ts';

type Size = Pick<Region, 'width' | 'height'>;

/** Each pixel's mean over the known values within `radius` pixels along both axes; NaN where there are none. */
export function blur({ width, height }: Size, values: Float32Array, radius: number): Float32Array {
  // Summed-area tables, with a row and a column of zeros before the picture, make the cost the same for any radius.
  const stride = width + 1;
  const sums = new Float64Array(stride * (height + 1));
  const counts = new Int32Array(sums.length);
  for (let y = 0; y < height; y++) {
    let sum = 0;
    let count = 0;
    for (let x = 0, at = (y + 1) * stride + 1; x < width; x++, at++) {
      const value = values[y * width + x]!;
      if (!Number.isNaN(value)) {
        sum += value;
        count++;
      }
      sums[at] = sums[at - stride]! + sum;
      counts[at] = counts[at - stride]! + count;
    }
  }
  const means = new Float32Array(values.length);
  for (let y = 0; y < height; y++) {
    const top = Math.max(y - radius, 0) * stride;
    const bottom = Math.min(y + radius + 1, height) * stride;
    for (let x = 0; x < width; x++) {
      const left = Math.max(x - radius, 0);
      const right = Math.min(x + radius + 1, width);
      const sum = sums[bottom + right]! - sums[bottom + left]! - sums[top + right]! + sums[top + left]!;
      const count = counts[bottom + right]! - counts[bottom + left]! - counts[top + right]! + counts[top + left]!;
      means[y * width + x] = count > 0 ? sum / count : Number.NaN;
    }
  }
  return means;
}
