/**
 * Replaces the lower triangle of a symmetric, positive definite matrix with L, where L·Lᵀ is the matrix, but with
 * the reciprocals on the diagonal, so that solving needs no division. Returns the logarithm of the determinant.
 */
export function factorise(matrix: Float64Array, size: number): number {
  let determinant = 1;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let rest = matrix[row * size + column]!;
      for (let k = 0; k < column; k++) rest -= matrix[row * size + k]! * matrix[column * size + k]!;
      if (column < row) matrix[row * size + column] = rest * matrix[column * size + column]!;
      else {
        // Rounding must not turn a nearly repeated row into the root of a negative number.
        const pivot = Math.max(rest, 1e-10);
        determinant *= pivot;
        matrix[row * size + row] = 1 / Math.sqrt(pivot);
      }
    }
  }
  return Math.log(determinant);
}

/** Applies L⁻¹ in place to the vector that starts at `at`, which turns correlated values into independent ones. */
export function whiten(factor: Float64Array, size: number, vector: Float64Array, at = 0): void {
  for (let row = 0; row < size; row++) {
    let rest = vector[at + row]!;
    for (let k = 0; k < row; k++) rest -= factor[row * size + k]! * vector[at + k]!;
    vector[at + row] = rest * factor[row * size + row]!;
  }
}

/** Applies the inverse of the factorised matrix in place to the vector that starts at `at`. */
export function solve(factor: Float64Array, size: number, vector: Float64Array, at = 0): void {
  whiten(factor, size, vector, at);
  for (let row = size - 1; row >= 0; row--) {
    let rest = vector[at + row]!;
    for (let k = size - 1; k > row; k--) rest -= factor[k * size + row]! * vector[at + k]!;
    vector[at + row] = rest * factor[row * size + row]!;
  }
}

/** `solve` for four vectors that start `stride` apart, whose sums the processor can overlap. */
export function solveFour(factor: Float64Array, size: number, vectors: Float64Array, at: number, stride: number): void {
  const second = at + stride;
  const third = second + stride;
  const fourth = third + stride;
  // Down through L, then up through its transpose.
  for (let turn = 0; turn < 2 * size; turn++) {
    const down = turn < size;
    const row = down ? turn : 2 * size - 1 - turn;
    const end = down ? row : size;
    const step = down ? 1 : size;
    let a = vectors[at + row]!;
    let b = vectors[second + row]!;
    let c = vectors[third + row]!;
    let d = vectors[fourth + row]!;
    for (let k = down ? 0 : row + 1, from = down ? row * size : k * size + row; k < end; k++, from += step) {
      const entry = factor[from]!;
      a -= entry * vectors[at + k]!;
      b -= entry * vectors[second + k]!;
      c -= entry * vectors[third + k]!;
      d -= entry * vectors[fourth + k]!;
    }
    const scale = factor[row * size + row]!;
    vectors[at + row] = a * scale;
    vectors[second + row] = b * scale;
    vectors[third + row] = c * scale;
    vectors[fourth + row] = d * scale;
  }
}

export function dot(a: Float64Array, b: Float64Array, size: number): number {
  let sum = 0;
  for (let i = 0; i < size; i++) sum += a[i]! * b[i]!;
  return sum;
}
