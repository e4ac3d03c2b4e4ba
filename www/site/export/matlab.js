// MATLAB that needs no toolbox, and runs in Octave too.

import { comment, float } from "./source-text.js";

/** @param {number[]} values */
const column = (values) => `[${values.map(float).join("; ")}]`;

/** @param {string} name @param {number[][]} rows @param {number} width */
function matrix(name, rows, width) {
  if (rows.length === 0 || width === 0) return `${name} = zeros(${rows.length}, ${width});`;
  const indent = " ".repeat(name.length + 4);
  return `${name} = [${rows.map((row) => row.map(float).join(" ")).join(`;\n${indent}`)}];`;
}

/** @param {string} name @param {string[]} notes */
const opening = (name, notes) => `function [u, state] = ${name}(state, y, setpoint, u_min, u_max)
${comment([...notes, `Save this as ${name}.m. Start from state = []. A setpoint of [] means the operating point.`], "%")}
`;

const CLAMP = "u = min(max(wanted, u_min(:)), u_max(:));";

/** @param {import("./laws.js").ControllerLaw} law */
export function controller({ notes, matrices: { A, B, C, D, W, S }, yOp, uOp }) {
  return `${opening("lqr_step", notes)}
y_op = ${column(yOp)};
u_op = ${column(uOp)};
${matrix("A", A, A.length)}
${matrix("B", B, yOp.length)}
${matrix("C", C, A.length)}
${matrix("D", D, yOp.length)}
${matrix("W", W, uOp.length)}
${matrix("S", S, yOp.length)}

if isempty(state), state = struct('c', zeros(${A.length}, 1), 'goal', y(:)); end
if isempty(setpoint), setpoint = y_op; end
e = y(:) - setpoint(:);
% S moves the state with the set-point, so that a new one is not taken for a violent motion.
c = state.c - S * (setpoint(:) - state.goal);
state.goal = setpoint(:);
wanted = u_op + C * c + D * e;
${CLAMP}
% W tells the state what the limits cut off, so that it does not wind up.
state.c = A * c + B * e + W * (u - wanted);
end
`;
}

/** @param {import("./laws.js").GainLaw} law */
export function gain({ notes, period, K, signals, states, pole, xOp, uOp }) {
  const filter = `period = ${float(period)};
pole = ${float(pole ?? 0)};

if isempty(state), state = struct('rate', zeros(${signals}, 1), 'last', y(:)); end
state.rate = pole * state.rate + (1 - pole) * (y(:) - state.last) / period;
state.last = y(:);`;
  const x = states.map(({ signal, isRate }) => `${isRate ? "state.rate" : "y"}(${signal + 1})`);
  return `${opening("gain_step", notes)}
x_op = ${column(xOp)};
u_op = ${column(uOp)};
${matrix("K", K, xOp.length)}
${pole === null ? "" : filter}
if isempty(setpoint), setpoint = x_op; end
x = [${x.join("; ")}];
wanted = u_op - K * (x - setpoint(:));
${CLAMP}
end
`;
}

/** @param {import("./laws.js").ModelLaw} law */
export const model = ({ notes, A, B, xOp, uOp }) => `${comment(notes, "%")}

x_op = ${column(xOp)};
u_op = ${column(uOp)};
${matrix("A", A, xOp.length)}
${matrix("B", B, uOp.length)}
`;
