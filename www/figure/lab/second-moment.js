// The mean of |x|² under noise that grows with the state, dx = (A − BK)x dt + Dx dw.
//
// By Itô's rule the second moment S = E[xxᵀ] obeys dS/dt = FS + SFᵀ + DSDᵀ, with F = A − BK. No paths
// are drawn: a loop that is unstable in mean square owes that to paths so rare that a sample misses them.

import { advance, dot, norm, plus, STEP_SHARE, times } from "./dynamics.js";

/** @typedef {number[][]} Matrix */

/** Limits the work on a stiff plant, in multiplications. The curve then ends early. */
const MAX_WORK = 2e7;

/** @type {(matrix: Matrix) => Matrix} */
const transposed = (matrix) => matrix[0].map((_, j) => matrix.map((row) => row[j]));
/** The product abᵀ. @type {(a: Matrix, b: Matrix) => Matrix} */
const timesTransposed = (a, b) => a.map((row) => times(b, row));

/**
 * E|x|² at evenly spaced times, from a first state that is of unit size and as likely to point any way.
 * @param {{A: Matrix, B: Matrix, D: Matrix}} plant
 * @param {Matrix} gain
 * @param {number} horizon In seconds.
 * @param {number} count The intervals in it.
 */
export function meanSquare({ A, B, D }, gain, horizon, count) {
  const n = A.length;
  const F = timesTransposed(B, transposed(gain)).map((row, i) => plus(A[i], row, -1));
  /** @param {number[]} entries Of S, which is symmetric. */
  function slope(entries) {
    const S = A.map((_, i) => entries.slice(i * n, (i + 1) * n));
    const [FS, DSD] = [timesTransposed(F, S), timesTransposed(timesTransposed(D, S), D)];
    return FS.flatMap((row, i) => row.map((value, j) => value + FS[j][i] + DSD[i][j]));
  }
  const interval = horizon / count;
  const steps = Math.ceil((interval * (2 * norm(F) + norm(D) ** 2)) / STEP_SHARE) || 1;
  const affordable = Math.min(count, Math.floor(MAX_WORK / (12 * Math.max(n, 4) ** 3 * steps)));
  const identity = A.flatMap((row, i) => row.map((_, j) => Number(i === j)));
  let moment = identity.map((entry) => entry / n);
  const [x, y] = [[0], [1]];
  for (let k = 1; k <= affordable && Number.isFinite(y[k - 1]); k++) {
    for (let step = 0; step < steps; step++) moment = advance(slope, moment, interval / steps);
    x.push(k * interval);
    y.push(dot(identity, moment));
  }
  return { x, y };
}
