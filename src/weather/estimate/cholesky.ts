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

/** Of the first `size` values of `a`, and those of `b` that start at `at`. */
export function dot(a: Float64Array, b: Float64Array, size: number, at = 0): number {
  let sum = 0;
  for (let i = 0; i < size; i++) sum += a[i]! * b[at + i]!;
  return sum;
}
