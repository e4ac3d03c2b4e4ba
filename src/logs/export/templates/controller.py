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


@shared@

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
