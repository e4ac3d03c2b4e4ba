@notes@

from math import isfinite

PERIOD = @period@
@if rates
POLE = @pole@
@end
X_OP = @x_op@
U_OP = @u_op@
K = @K@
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


class Gain:
    def __init__(self, u_min, u_max):
        """Each limit is a list, with one entry for each input."""
        self.u_min, self.u_max = u_min, u_max
        self.reset()

    def reset(self):
        """Forgets the past."""
@if rates
        self.rate, self.last = [0.0] * @signals@, None
@end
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

    def step(self, y, setpoint=X_OP):
        """Returns the inputs to apply."""
        if not are_finite(y, setpoint):
            return self._skip()
        takes_over = self.u is not None and not self.started
@if rates
        elapsed = PERIOD * (self.skipped + 1)
        changes = minus(y, self.last if self.started else y)
        rate = [POLE * old + (1 - POLE) * change / elapsed for old, change in zip(self.rate, changes)]
@end
        e = minus(@x@, setpoint)
        v = [op - dot(row, e) for op, row in zip(U_OP, K)]
        gap = minus(self.u, v) if takes_over else [FADE * value for value in self.gap]
        u = self._limit([value + more for value, more in zip(v, gap)])
        if not are_finite(v):
            return self._skip()
@if rates
        self.rate, self.last = rate, list(y)
@end
        self.u, self.gap, self.started, self.skipped = list(u), gap, True, 0
        return u
