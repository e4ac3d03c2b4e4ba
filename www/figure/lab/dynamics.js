// What a simulated rig needs: an integrator, random draws, and a digital controller that runs.

import { clamp } from "../format.js";

/** @typedef {number[][]} Matrix */

/** @type {(a: number[], b: number[]) => number} */
export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
/** @type {(matrix: Matrix, vector: number[]) => number[]} */
export const times = (matrix, vector) => matrix.map((row) => dot(row, vector));
/** @type {(a: number[], b: number[], scale?: number) => number[]} */
export const plus = (a, b, scale = 1) => a.map((value, i) => value + scale * b[i]);
/** @type {(matrix: Matrix) => number} */
export const norm = (matrix) => Math.sqrt(matrix.reduce((sum, row) => sum + dot(row, row), 0));

/** `advance` is accurate for steps up to this share of the fastest time scale. */
export const STEP_SHARE = 0.25;

/**
 * One step of the classical Runge–Kutta rule.
 * @param {(state: number[]) => number[]} slope
 * @param {number[]} state
 * @param {number} step
 */
export function advance(slope, state, step) {
  const k1 = slope(state);
  const k2 = slope(plus(state, k1, step / 2));
  const k3 = slope(plus(state, k2, step / 2));
  const k4 = slope(plus(state, k3, step));
  return state.map((value, i) => value + (step / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
}

/**
 * Seeded draws, since `Math.random` takes no seed: a Weyl sequence through MurmurHash3's finaliser.
 * @param {number} seed
 */
export function randomDraws(seed) {
  const mix = (/** @type {number} */ bits) => {
    const once = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
    return (twice ^ (twice >>> 16)) >>> 0;
  };
  let counter = mix(seed);
  /** Between 0 and 1, and never either. */
  function uniform() {
    counter = (counter + 0x9e3779b9) >>> 0;
    return (mix(counter) + 0.5) / 2 ** 32;
  }
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

/** @typedef {(signals: number[]) => number[]} Law Called once a period, for the inputs to hold. */

/**
 * u = u* − K(x − x*).
 * @param {Matrix} gain
 * @param {{x: number[], u: number[]} | null} [point] Zero, if there is none.
 * @returns {Law}
 */
export function gainLaw(gain, point) {
  const { x, u } = point ?? { x: gain[0].map(() => 0), u: gain.map(() => 0) };
  return (signals) => plus(u, times(gain, plus(signals, x, -1)), -1);
}

/**
 * Runs a log's `controller` as its documentation says to.
 * @param {import("../../internal.d.ts").Controller} controller
 * @param {number} [limit] The largest input that the actuator gives.
 * @returns {Law}
 */
export function controllerLaw({ A, B, C, D, operating_point: point, anti_windup, start }, limit = Infinity) {
  /** @type {number[] | undefined} */
  let memory;
  return (signals) => {
    const y = plus(signals, point.y, -1);
    memory ??= times(start, y);
    const wanted = plus(point.u, plus(times(C, memory), times(D, y)));
    const applied = wanted.map((input) => clamp(input, -limit, limit));
    memory = plus(plus(times(A, memory), times(B, y)), times(anti_windup, plus(applied, wanted, -1)));
    return applied;
  };
}
