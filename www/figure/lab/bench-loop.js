// The oracle's bench under any digital controller: sampled, delayed, and read in encoder counts.
//
// The oracle itself runs only a gain. A controller with a memory of its own is run here.

import { advance, norm, plus, randomDraws, STEP_SHARE, times } from "./dynamics.js";

/** @typedef {import("../../internal.d.ts").ResolvedConfig} Config */
/** @typedef {Pick<Config, "A" | "B" | "x0" | "delay" | "encoder" | "sensor_noise" | "seed">} Bench */
/** @typedef {import("./dynamics.js").Law} Law */
/** @typedef {{t: number[], x: number[][], u: number[][]}} Run Indexed [sample][channel]. */

/** These limit the work on a stiff plant, or a short period. The run then ends early. */
const [MAX_PERIODS, MAX_STEPS] = [2000, 20_000];
/** A run ends when its state has grown by this factor. */
const RUNAWAY = 1e6;

/**
 * The bench under a law, from the state `start` and with no disturbance.
 * @param {Bench} bench
 * @param {number[]} start
 * @param {Law} law
 * @param {number} period
 * @param {number} seconds
 * @returns {Run}
 */
export function drive({ A, B, delay = 0, encoder = 0, sensor_noise, seed }, start, law, period, seconds) {
  const { normal } = randomDraws(seed);
  /** @param {number} value */
  function sense(value) {
    const noisy = value + sensor_noise * normal();
    return encoder > 0 ? encoder * Math.round(noisy / encoder) : noisy;
  }
  const steps = Math.ceil((period * norm(A)) / STEP_SHARE) || 1;
  const periods = Math.min(Math.round(seconds / period), MAX_PERIODS, Math.floor(MAX_STEPS / steps));
  // Whole periods of the delay shift the inputs. The rest of it splits each period in two.
  const lag = Math.floor(delay / period);
  const early = delay - lag * period;
  let state = start;
  const limit = RUNAWAY * (norm([start]) || 1);
  /** @type {Run} */
  const run = { t: [], x: [], u: [] };
  /** @type {(input: number[] | undefined, duration: number) => void} */
  function hold(input, duration) {
    const push = input ? times(B, input) : state.map(() => 0);
    for (let step = 0; step < steps; step++)
      state = advance((x) => plus(times(A, x), push), state, duration / steps);
  }
  for (let k = 0; k <= periods && norm([state]) < limit; k++) {
    run.t.push(k * period);
    run.x.push(state);
    run.u.push(law(state.map(sense)));
    hold(run.u[k - lag - 1], early);
    hold(run.u[k - lag], period - early);
  }
  return run;
}

/**
 * The bench, let go from `x0`, or from a first state of 1 if that is zero.
 * @type {(bench: Bench, law: Law, period: number, seconds: number) => Run}
 */
export function release(bench, law, period, seconds) {
  const { x0 } = bench;
  const start = x0.some((value) => value !== 0) ? x0 : x0.map((_, i) => Number(i === 0));
  return drive(bench, start, law, period, seconds);
}

/**
 * Whether the bench's motion dies away with exact sensors. The run is long, so that a slow growth shows.
 * @param {Bench} bench
 * @param {Law} law
 * @param {number} period
 */
export function settles(bench, law, period) {
  const { x } = release({ ...bench, encoder: 0, sensor_noise: 0 }, law, period, Number.POSITIVE_INFINITY);
  // Steps, and not distances from zero: an estimated operating point leaves a small steady error.
  const moves = x.slice(1).map((state, k) => norm([plus(state, x[k], -1)]));
  const quarter = (/** @type {number} */ index) =>
    Math.max(...moves.slice((index * moves.length) / 4, ((index + 1) * moves.length) / 4));
  return quarter(3) < Math.max(quarter(2), quarter(0) / RUNAWAY);
}

/**
 * The plant under a gain that acts at once and at all times, as the Riccati equation assumes.
 * @param {Bench} bench
 * @param {number[][]} gain
 * @param {number} step
 * @param {number} seconds
 * @returns {Run}
 */
export function onPaper(bench, gain, step, seconds) {
  const A = bench.A.map((row, i) =>
    gain.reduce((sum, entries, j) => plus(sum, entries, -bench.B[i][j]), row),
  );
  const run = release({ ...bench, A, delay: 0 }, () => gain.map(() => 0), step, seconds);
  return { ...run, u: run.x.map((state) => times(gain, state).map((input) => -input)) };
}
