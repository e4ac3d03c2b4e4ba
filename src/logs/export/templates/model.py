@notes@

U_OP = @u_op@
@if continuous

# The continuous model.
X_OP = @x_op@
A = @A@
B = @B@
@end
@if plant


@vectors@


class Plant:
    """The identified plant. It starts at rest at the operating point."""

    PERIOD = @period@
    DELAY = @delay@
    WHOLE = @whole@
    PART = @part@
    Y_OP = @y_op@
    A = @plant_A@
    B = @plant_B@
    C = @plant_C@

    def __init__(self):
        self.z = [0.0] * len(self.A)
        self.past = [[0.0] * (whole + 2) for whole in self.WHOLE]  # u - u_op, the newest first.

    def output(self):
        return [op + dot(row, self.z) for op, row in zip(self.Y_OP, self.C)]

    def step(self, u):
        """Applies u, and moves on by one period."""
        self.past = [[value] + past[:-1] for value, past in zip(minus(u, U_OP), self.past)]
        v = [(1 - part) * past[-2] + part * past[-1] for part, past in zip(self.PART, self.past)]
        self.z = [dot(a, self.z) + dot(b, v) for a, b in zip(self.A, self.B)]
@end
