// What the exported code computes, gathered from a log's result in terms that suit any language.

/** @typedef {import("../../internal.d.ts").LogResult} LogResult */
/** @typedef {number[][]} Matrix */
/** @typedef {{level: string, message: string}} Verdict */

/**
 * With e = y − setpoint: u = clamp(u_op + Cc + De), and c⁺ = Ac + Be + W·(what the clamp changed).
 * c starts at Se, and moves by −S times each move of the set-point.
 * @typedef {object} ControllerLaw
 * @property {string[]} notes Paragraphs for the opening comment.
 * @property {number} period
 * @property {Record<"A" | "B" | "C" | "D" | "W" | "S", Matrix>} matrices
 * @property {number[]} yOp
 * @property {number[]} uOp
 */

/**
 * u = clamp(u_op − K(x − setpoint)), where each state is a signal or a signal's filtered rate.
 * @typedef {object} GainLaw
 * @property {string[]} notes
 * @property {number} period
 * @property {Matrix} K
 * @property {number} signals How many.
 * @property {{signal: number, isRate: boolean}[]} states
 * @property {number | null} pole The rate filter's, if any state is a rate.
 * @property {number[]} xOp
 * @property {number[]} uOp
 */

/**
 * ẋ = A(x − x_op) + B(u − u_op).
 * @typedef {{notes: string[], A: Matrix, B: Matrix, xOp: number[], uOp: number[]}} ModelLaw
 */

const LIMITS = "u stays between u_min and u_max. Signals and inputs are in the units of the log.";

/** @param {string} symbol @param {string[]} names */
const listed = (symbol, names) => `${symbol}: ${names.map((name) => `"${name}"`).join(", ")}`;

/** @param {Verdict} verdict */
const judged = ({ level, message }) => `Verdict: ${level}. ${message}`;

/** @param {LogResult} result */
function operatingPoint({ operating_point: point, names }) {
  return { xOp: point?.x ?? names.states.map(() => 0), uOp: point?.u ?? names.inputs.map(() => 0) };
}

/** @param {LogResult} result @returns {ControllerLaw | null} */
export function controllerLaw({ controller, names }) {
  if (!controller) return null;
  const {
    period,
    signals,
    A,
    B,
    C,
    D,
    anti_windup: W,
    start: S,
    operating_point: point,
    integral,
  } = controller;
  const notes = [
    "A digital controller from offline-lqr, designed on a model that was identified from a log.",
    judged(controller.verdict),
    `Step it every ${period} s. Read y and apply u as the logging loop did: it allows for that loop's delay.`,
    listed("y", signals),
    listed("u", names.inputs),
    ...(integral.length > 0 ? [listed("Integral action on", integral)] : []),
    `The set-point is the wanted y, and should be one at which the plant can rest. ${LIMITS}`,
  ];
  return { notes, period, matrices: { A, B, C, D, W, S }, yOp: point.y, uOp: point.u };
}

/** @param {LogResult} result @returns {GainLaw | null} */
export function gainLaw(result) {
  const { K, names, rate_filter: filter, controller, verdict } = result;
  const { period } = result.config;
  if (!K || !period) return null;
  // A column may itself be called "rate(…)". It is then among the logged signals.
  const sources = names.states.map((name) =>
    filter && !controller?.signals.includes(name) ? /^rate\((.*)\)$/s.exec(name)?.[1] : undefined,
  );
  const signals = names.states.filter((_, i) => sources[i] === undefined);
  let plain = 0;
  const states = sources.map((source) => {
    if (source === undefined) return { signal: plain++, isRate: false };
    if (!signals.includes(source)) signals.push(source);
    return { signal: signals.indexOf(source), isRate: true };
  });
  const notes = [
    "The LQR gain K from offline-lqr, as a digital controller.",
    judged(verdict),
    `Step it every ${period} s.${filter ? " The verdict holds for this period and this rate filter only." : ""}`,
    listed("y", signals),
    listed("x", names.states),
    listed("u", names.inputs),
    `The set-point is the wanted x, and should be one at which the plant can rest. ${LIMITS}`,
  ];
  return {
    notes,
    period,
    K,
    signals: signals.length,
    states,
    pole: filter?.pole ?? null,
    ...operatingPoint(result),
  };
}

/** @param {LogResult} result @returns {ModelLaw | null} */
export function modelLaw(result) {
  const { model, names, config } = result;
  if (!model) return null;
  const delay = [config.delay].flat().join(", ");
  const notes = [
    "A continuous model from offline-lqr, identified from a log: dx/dt = A (x - x_op) + B (u - u_op).",
    ...(config.delay ? [`u acts ${delay} s after it is logged. A and B leave that delay out.`] : []),
    listed("x", names.states),
    listed("u", names.inputs),
  ];
  return { notes, A: model.A, B: model.B, ...operatingPoint(result) };
}
