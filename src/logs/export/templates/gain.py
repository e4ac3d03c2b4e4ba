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


@shared@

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
