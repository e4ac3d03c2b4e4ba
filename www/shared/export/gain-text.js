// A gain as source text for the reader's own tools.

/** @typedef {"MATLAB" | "NumPy" | "Julia"} Language */

/** @type {readonly Language[]} */
export const LANGUAGES = ["MATLAB", "NumPy", "Julia"];

/**
 * The shortest text that reads back as the same double, and as a float rather than an integer.
 * @param {number} value
 */
export function float(value) {
  const text = String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/**
 * Text from a log's header, kept to one line so that it cannot leave its comment, and without the
 * invisible marks that make code read otherwise than it runs.
 * @param {string} text
 */
function oneLine(text) {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]+/gu, " ");
}

/** @param {number[][]} rows @param {string} indent */
function bracketed(rows, indent) {
  return `[${rows.map((row) => row.map(float).join(" ")).join(`;\n${indent}`)}]`;
}

/** @typedef {(name: string, values: number[]) => string} VectorSyntax */
/** @type {Record<Language, {comment: string, head: string[], gain: (K: number[][]) => string, vector: VectorSyntax, times: string}>} */
const SYNTAX = {
  MATLAB: {
    comment: "%",
    head: [],
    gain: (K) => `K = ${bracketed(K, "     ")};`,
    vector: (name, values) => `${name} = [${values.map(float).join("; ")}];`,
    times: "*",
  },
  NumPy: {
    comment: "#",
    head: ["import numpy as np", ""],
    gain: (K) => {
      const rows = K.map((row) => `[${row.map(float).join(", ")}]`);
      return `K = np.array([${rows.join(",\n              ")}])`;
    },
    vector: (name, values) => `${name} = np.array([${values.map(float).join(", ")}])`,
    times: "@",
  },
  Julia: {
    comment: "#",
    head: [],
    // Julia reads one column in brackets as a vector, not a matrix.
    gain: (K) =>
      K[0].length === 1 ? `K = hcat(${bracketed(K, "          ")})` : `K = ${bracketed(K, "     ")}`,
    vector: (name, values) => `${name} = [${values.map(float).join(", ")}]`,
    times: "*",
  },
};

/**
 * Code that defines `K`, and the operating point if the run estimated one.
 * @param {{K: number[][], names: {states: string[], inputs: string[]},
 *   operating_point?: {x: number[], u: number[]} | null}} run
 * @param {Language} language
 */
export function gainText({ K, names, operating_point: point }, language) {
  const { comment, head, gain, vector, times } = SYNTAX[language];
  return [
    ...head,
    `${comment} ${point ? `u = u_op - K ${times} (x - x_op)` : `u = -K ${times} x`}`,
    `${comment} x: ${names.states.map(oneLine).join(", ")}`,
    `${comment} u: ${names.inputs.map(oneLine).join(", ")}`,
    gain(K),
    ...(point ? [vector("x_op", point.x), vector("u_op", point.u)] : []),
    "",
  ].join("\n");
}
