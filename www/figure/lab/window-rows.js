// The window equation of a plant with one state and one input:
//
//   Δ(x²)·P − ∫2R(u + K_k x)x·K = −∫Q_k x²,   Q_k = Q + R K_k²
//
// The learner keeps only sums over its own windows. The reader may put a window anywhere, so its row
// is worked out here, from the same samples.

/**
 * @typedef {object} Products Each is a mean over the episodes, sample by sample.
 * @property {number} step Seconds between samples.
 * @property {number[]} x
 * @property {number[]} u
 * @property {number[]} xx
 * @property {number[]} xu
 *
 * @typedef {{square: number[], input: number[], cost: number[]}} Terms What a window's row is made from.
 * @typedef {{change: number, input: number, cost: number}} Row change·P − input·K = −cost
 */

/**
 * @param {string} log As `simulate` writes it.
 * @returns {Products}
 */
export function meanProducts(log) {
  const [header, ...lines] = log.trimEnd().split("\n");
  const [episode, time, state, input] = ["episode", "t", "x1", "u1"].map((name) =>
    header.split(",").indexOf(name),
  );
  const cell = (/** @type {number} */ line, /** @type {number} */ column) =>
    Number(lines[line].split(",")[column]);
  const episodes = cell(lines.length - 1, episode);
  const samples = lines.length / episodes;
  const [x, u, xx, xu] = Array.from({ length: 4 }, () => new Array(samples).fill(0));
  lines.forEach((line, index) => {
    const cells = line.split(",");
    const [k, xk, uk] = [index % samples, Number(cells[state]), Number(cells[input])];
    x[k] += xk / episodes;
    u[k] += uk / episodes;
    xx[k] += (xk * xk) / episodes;
    xu[k] += (xk * uk) / episodes;
  });
  return { step: cell(1, time) - cell(0, time), x, u, xx, xu };
}

/**
 * @param {Products} products
 * @param {{q: number, r: number, gain: number}} policy The weights, and the gain K_k that is evaluated.
 * @returns {Terms}
 */
export function termsOf({ xx, xu }, { q, r, gain }) {
  return {
    square: xx,
    input: xx.map((square, k) => 2 * r * (xu[k] + gain * square)),
    cost: xx.map((square) => (q + r * gain * gain) * square),
  };
}

/**
 * The row of the window from sample `from` to sample `to`. The integrals are Simpson's, with a
 * trapezium for an odd last step.
 * @param {Terms} terms
 * @param {number} step
 * @param {number} from
 * @param {number} to
 * @returns {Row}
 */
export function rowOf({ square, input, cost }, step, from, to) {
  /** @param {number[]} values */
  function integral(values) {
    let sum = (to - from) % 2 === 1 ? (values[to - 1] + values[to]) / 2 : 0;
    for (let k = from; k + 2 <= to; k += 2) sum += (values[k] + 4 * values[k + 1] + values[k + 2]) / 3;
    return step * sum;
  }
  return { change: square[to] - square[from], input: integral(input), cost: integral(cost) };
}

/**
 * Two points on a row's line, far enough apart to span the box from the origin to `corner`.
 * @param {Row} row
 * @param {[number, number]} corner P and K.
 * @returns {{x: number[], y: number[]}} Empty for a row of zeros, which says nothing.
 */
export function lineOf({ change, input, cost }, [width, height]) {
  const [a, b] = [change * width, -input * height];
  const length = Math.hypot(a, b);
  if (!(length > 0)) return { x: [], y: [] };
  const [across, up, distance] = [a / length, b / length, -cost / length];
  return {
    x: [-2, 2].map((along) => width * (distance * across - along * up)),
    y: [-2, 2].map((along) => height * (distance * up + along * across)),
  };
}

/**
 * The gain K_k that the learner evaluated at an iteration, and the P_k and K_{k+1} that it got. Where it
 * has none, the optimal gain is evaluated, so that the windows still have something to say.
 * @param {import("../../internal.d.ts").ExperimentResult} result
 * @param {number | null} iteration `null` for the last.
 */
export function stepOf({ iterations, K, K0, truth }, iteration) {
  const index = iteration ?? iterations.length - 1;
  const evaluated = iterations[index - 1]?.K ?? K0;
  if (!K || !evaluated || !iterations[index]) return { gain: truth.K[0][0], learned: null };
  return { gain: evaluated[0][0], learned: { P: iterations[index].P[0][0], K: iterations[index].K[0][0] } };
}
