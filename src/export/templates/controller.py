@notes@

from math import isfinite

PERIOD = @period@
Y_OP = @y_op@
U_OP = @u_op@
A = @A@
B = @B@
C = @C@
D = @D@
N = @N@
S = @S@
W = @W@
# For a bumpless start: the state that goes with a steady load on the input.
H = @H@
FADE = @fade@


def dot(row, values):
    if len(row) != len(values):
        raise ValueError(f"expected {len(row)} values, but got {len(values)}")
    return sum(entry * value for entry, value in zip(row, values))


def minus(values, others):
    if len(values) != len(others):
        raise ValueError(f"cannot subtract {len(others)} values from {len(values)}")
    return [value - other for value, other in zip(values, others)]


def are_finite(*lists):
    return all(isfinite(value) for values in lists for value in values)


class Controller:
    def __init__(self, u_min, u_max):
        """Each limit is a list, with one entry for each input."""
        self.u_min, self.u_max = u_min, u_max
        self.reset()

    def reset(self):
        """Forgets the past."""
        self.c, self.goal = [0.0] * len(A), None
        self.u = None  # The last input.
        self.gap = [0.0] * len(U_OP)  # What a bumpless start adds to the input. It fades.
        self.started = False
        self.skipped = 0  # Steps skipped in a row: 0 if the last sample was used.

    def start(self, applied):
        """A bumpless start: resets, so that the next step gives the input that is being applied."""
        self.reset()
        if are_finite(minus(applied, U_OP)):
            self.u = list(applied)

    def _limit(self, u):
        return [min(max(value, self.u_min[i]), self.u_max[i]) for i, value in enumerate(u)]

    def _skip(self):
        self.skipped += 1
        return self._limit(self.u or U_OP)

    def step(self, y, setpoint=Y_OP):
        """Returns the inputs to apply."""
        if not are_finite(y, setpoint):
            return self._skip()
        takes_over = self.u is not None and not self.started
        e, r = minus(y, setpoint), minus(setpoint, Y_OP)
        moved = minus(setpoint, self.goal if self.started else y)
        c = minus(self.c, [dot(row, moved) for row in S])
        if takes_over:
            load = minus(self.u, [op + dot(row, minus(y, Y_OP)) for op, row in zip(U_OP, N)])
            c = [value + dot(row, load) for value, row in zip(c, H)]
        v = [U_OP[i] + dot(N[i], r) + dot(C[i], c) + dot(D[i], e) for i in range(len(U_OP))]
        gap = minus(self.u, v) if takes_over else [FADE * value for value in self.gap]
        u = self._limit([value + more for value, more in zip(v, gap)])
        c = [dot(a, c) + dot(b, e) + dot(w, minus(u, v)) for a, b, w in zip(A, B, W)]
        if not are_finite(v, c):
            return self._skip()
        self.c, self.goal = c, list(setpoint)
        self.u, self.gap, self.started, self.skipped = list(u), gap, True, 0
        return u
