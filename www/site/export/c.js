// C99 for a microcontroller: one header, in float, with no heap and no library.

import { comment, float } from "./source-text.js";

/** The shortest literal of the nearest float. @param {number} value */
function single(value) {
  const rounded = Math.fround(value);
  if (!Number.isFinite(rounded)) {
    throw new Error(
      `${value} does not fit in a float. Log the signals in units that bring them nearer to 1.`,
    );
  }
  // Compilers warn of a literal below the least normal float.
  if (Math.abs(rounded) < 2 ** -126) return "0.0f";
  const near = (/** @type {number} */ digits) => Number(rounded.toPrecision(digits));
  return `${float([6, 7, 8].map(near).find((short) => Math.fround(short) === rounded) ?? near(9))}f`;
}

/** @param {number[]} values */
const braced = (values) => `{${values.map(single).join(", ")}}`;

/** @param {string} declaration @param {number[]} values */
const vector = (declaration, values) => `    static const float ${declaration} = ${braced(values)};`;

/** @param {string} declaration @param {number[][]} rows */
const matrix = (declaration, rows) =>
  `    static const float ${declaration} = {\n${rows.map((row) => `        ${braced(row)},\n`).join("")}    };`;

/**
 * @param {string} name
 * @param {string[]} notes
 * @param {Record<string, string | number>} constants
 * @param {string} body
 */
function header(name, notes, constants, body) {
  // A name must not close the comment, open another, or form a trigraph.
  const safe = notes.map((note) => note.replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, "$& "));
  const guard = `${name.toUpperCase()}_H`;
  const defines = Object.entries(constants).map(([key, value]) => `#define ${key} ${value}\n`);
  return `/*\n${comment(safe, " *")}\n */\n#ifndef ${guard}\n#define ${guard}\n\n${defines.join("")}\n${body}\n\n#endif\n`;
}

/**
 * @param {string} name
 * @param {string} wanted The length of the set-point.
 */
function stepOpening(name, wanted) {
  const [prefix, indent] = [name.toUpperCase(), " ".repeat(8)];
  return `/* Start from a state that is all zero. A null setpoint means the operating point. */
static inline void ${name}_step(
${indent}${name}_state *state, const float y[${prefix}_SIGNALS], const float *setpoint /* [${wanted}] */,
${indent}const float u_min[${prefix}_INPUTS], const float u_max[${prefix}_INPUTS], float u[${prefix}_INPUTS])
{`;
}

const CLAMP = "u[i] = wanted < u_min[i] ? u_min[i] : wanted > u_max[i] ? u_max[i] : wanted;";

/** @param {import("./laws.js").ControllerLaw} law */
export function controller({ notes, period, matrices: { A, B, C, D, W, S }, yOp, uOp }) {
  const constants = { LQR_PERIOD: single(period), LQR_SIGNALS: yOp.length, LQR_INPUTS: uOp.length };
  // C has no empty arrays, so a controller without memory gets one state that stays zero.
  const zeros = [yOp.map(() => 0)];
  if (A.length === 0) [A, B, C, W, S] = [[[0]], zeros, uOp.map(() => [0]), [uOp.map(() => 0)], zeros];
  const change = A.map((row, i) => row.map((entry, j) => (i === j ? entry - 1 : entry)));
  const body = `typedef struct {
    float c[LQR_STATES], goal[LQR_SIGNALS];
    int started;
} lqr_state;

${stepOpening("lqr", "LQR_SIGNALS")}
${vector("y_op[LQR_SIGNALS]", yOp)}
${vector("u_op[LQR_INPUTS]", uOp)}
    /* A less the identity: a float would round away the digits that place a slow pole. */
${matrix("dA[LQR_STATES][LQR_STATES]", change)}
${matrix("B[LQR_STATES][LQR_SIGNALS]", B)}
${matrix("C[LQR_INPUTS][LQR_STATES]", C)}
${matrix("D[LQR_INPUTS][LQR_SIGNALS]", D)}
    /* Tells the state what the limits cut off, so that it does not wind up. */
${matrix("W[LQR_STATES][LQR_INPUTS]", W)}
    /* Moves the state with the set-point, so that a new one is not taken for a violent motion. */
${matrix("S[LQR_STATES][LQR_SIGNALS]", S)}
    float e[LQR_SIGNALS], cut[LQR_INPUTS], dc[LQR_STATES];

    for (int j = 0; j < LQR_SIGNALS; j++) {
        const float goal = setpoint ? setpoint[j] : y_op[j];
        const float moved = goal - (state->started ? state->goal[j] : y[j]);
        for (int i = 0; i < LQR_STATES; i++) state->c[i] -= S[i][j] * moved;
        state->goal[j] = goal;
        e[j] = y[j] - goal;
    }
    state->started = 1;
    for (int i = 0; i < LQR_INPUTS; i++) {
        float wanted = 0.0f;
        for (int j = 0; j < LQR_STATES; j++) wanted += C[i][j] * state->c[j];
        for (int j = 0; j < LQR_SIGNALS; j++) wanted += D[i][j] * e[j];
        wanted += u_op[i];
        ${CLAMP}
        cut[i] = u[i] - wanted;
    }
    for (int i = 0; i < LQR_STATES; i++) {
        dc[i] = 0.0f;
        for (int j = 0; j < LQR_STATES; j++) dc[i] += dA[i][j] * state->c[j];
        for (int j = 0; j < LQR_SIGNALS; j++) dc[i] += B[i][j] * e[j];
        for (int j = 0; j < LQR_INPUTS; j++) dc[i] += W[i][j] * cut[j];
    }
    for (int i = 0; i < LQR_STATES; i++) state->c[i] += dc[i];
}`;
  return header("lqr", notes, { ...constants, LQR_STATES: A.length }, body);
}

/** @param {import("./laws.js").GainLaw} law */
export function gain({ notes, period, K, signals, states, pole, xOp, uOp }) {
  const constants = {
    GAIN_PERIOD: single(period),
    GAIN_SIGNALS: signals,
    GAIN_INPUTS: uOp.length,
    GAIN_STATES: states.length,
  };
  const memory = "float rate[GAIN_SIGNALS], last[GAIN_SIGNALS];\n    int started;";
  const filter = `    const float pole = ${single(pole ?? 0)};

    for (int j = 0; j < GAIN_SIGNALS; j++) {
        const float slope = state->started ? (y[j] - state->last[j]) / GAIN_PERIOD : 0.0f;
        state->rate[j] = pole * state->rate[j] + (1.0f - pole) * slope;
        state->last[j] = y[j];
    }
    state->started = 1;`;
  const x = states.map(({ signal, isRate }) => `${isRate ? "state->rate" : "y"}[${signal}]`);
  const body = `typedef struct {
    ${pole === null ? "char unused; /* This gain needs no memory. */" : memory}
} gain_state;

${stepOpening("gain", "GAIN_STATES")}
${vector("x_op[GAIN_STATES]", xOp)}
${vector("u_op[GAIN_INPUTS]", uOp)}
${matrix("K[GAIN_INPUTS][GAIN_STATES]", K)}
${pole === null ? "    (void)state;" : filter}

    const float x[GAIN_STATES] = {${x.join(", ")}};
    for (int i = 0; i < GAIN_INPUTS; i++) {
        float wanted = u_op[i];
        for (int j = 0; j < GAIN_STATES; j++) wanted -= K[i][j] * (x[j] - (setpoint ? setpoint[j] : x_op[j]));
        ${CLAMP}
    }
}`;
  return header("gain", notes, constants, body);
}

/** @param {import("./laws.js").ModelLaw} law */
export function model({ notes, A, B, xOp, uOp }) {
  const body = `static inline void model_derivative(
        const float x[MODEL_STATES], const float u[MODEL_INPUTS], float dx[MODEL_STATES])
{
${vector("x_op[MODEL_STATES]", xOp)}
${vector("u_op[MODEL_INPUTS]", uOp)}
${matrix("A[MODEL_STATES][MODEL_STATES]", A)}
${matrix("B[MODEL_STATES][MODEL_INPUTS]", B)}

    for (int i = 0; i < MODEL_STATES; i++) {
        dx[i] = 0.0f;
        for (int j = 0; j < MODEL_STATES; j++) dx[i] += A[i][j] * (x[j] - x_op[j]);
        for (int j = 0; j < MODEL_INPUTS; j++) dx[i] += B[i][j] * (u[j] - u_op[j]);
    }
}`;
  return header("model", notes, { MODEL_STATES: xOp.length, MODEL_INPUTS: uOp.length }, body);
}
