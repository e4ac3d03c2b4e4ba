// Python 3 that imports nothing.

import { comment, float } from "./source-text.js";

/** @param {number[]} values */
const list = (values) => `[${values.map(float).join(", ")}]`;

/** @param {Record<string, number[][]>} matrices */
const assigned = (matrices) =>
  Object.entries(matrices)
    .map(([name, rows]) => `${name} = [\n${rows.map((row) => `    ${list(row)},\n`).join("")}]`)
    .join("\n");

const HELPERS = `def dot(row, values):
    if len(row) != len(values):
        raise ValueError(f"expected {len(row)} values, but got {len(values)}")
    return sum(entry * value for entry, value in zip(row, values))


def minus(values, others):
    if len(values) != len(others):
        raise ValueError(f"cannot subtract {len(others)} values from {len(values)}")
    return [value - other for value, other in zip(values, others)]`;

const CLAMP = "[min(max(value, self.u_min[i]), self.u_max[i]) for i, value in enumerate(wanted)]";

/** @param {import("./laws.js").ControllerLaw} law */
export const controller = ({ notes, period, matrices, yOp, uOp }) => `${comment(notes, "#")}

PERIOD = ${float(period)}
Y_OP = ${list(yOp)}
U_OP = ${list(uOp)}
${assigned(matrices)}


${HELPERS}


class Controller:
    def __init__(self, u_min, u_max):
        """Each limit is a list, with one entry for each input."""
        self.u_min, self.u_max = u_min, u_max
        self.c, self.goal = [0.0] * len(A), None

    def step(self, y, setpoint=Y_OP):
        """Returns the inputs to apply."""
        e = minus(y, setpoint)
        # S moves the state with the set-point, so that a new one is not taken for a violent motion.
        moved = minus(setpoint, self.goal or y)
        self.c, self.goal = [c - dot(s, moved) for c, s in zip(self.c, S)], list(setpoint)
        wanted = [op + dot(c, self.c) + dot(d, e) for op, c, d in zip(U_OP, C, D)]
        u = ${CLAMP}
        # W tells the state what the limits cut off, so that it does not wind up.
        cut = minus(u, wanted)
        self.c = [dot(a, self.c) + dot(b, e) + dot(w, cut) for a, b, w in zip(A, B, W)]
        return u
`;

/** @param {import("./laws.js").GainLaw} law */
export function gain({ notes, period, K, signals, states, pole, xOp, uOp }) {
  const ifRates = (/** @type {string} */ text) => (pole === null ? "" : text);
  const x = states.map(({ signal, isRate }) => `${isRate ? "self.rate" : "y"}[${signal}]`);
  return `${comment(notes, "#")}

PERIOD = ${float(period)}${ifRates(`\nPOLE = ${float(pole ?? 0)}`)}
X_OP = ${list(xOp)}
U_OP = ${list(uOp)}
${assigned({ K })}


${HELPERS}


class Gain:
    def __init__(self, u_min, u_max):
        """Each limit is a list, with one entry for each input."""
        self.u_min, self.u_max = u_min, u_max${ifRates(`\n        self.rate, self.last = [0.0] * ${signals}, None`)}

    def step(self, y, setpoint=X_OP):
        """Returns the inputs to apply."""${ifRates(`
        changes = minus(y, self.last or y)
        self.rate = [POLE * rate + (1 - POLE) * change / PERIOD for rate, change in zip(self.rate, changes)]
        self.last = list(y)`)}
        e = minus([${x.join(", ")}], setpoint)
        wanted = [op - dot(k, e) for op, k in zip(U_OP, K)]
        return ${CLAMP}
`;
}

/** @param {import("./laws.js").ModelLaw} law */
export const model = ({ notes, A, B, xOp, uOp }) => `${comment(notes, "#")}

X_OP = ${list(xOp)}
U_OP = ${list(uOp)}
${assigned({ A, B })}
`;
