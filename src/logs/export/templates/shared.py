@vectors@


def are_finite(*lists):
    return all(isfinite(value) for values in lists for value in values)


class @class@:
    def __init__(self, u_min, u_max):
        """Each limit is a list, with one entry for each input."""
        self.u_min, self.u_max = u_min, u_max
        self.reset()

    def reset(self):
        """Forgets the past."""
@if filter
        self.c, self.goal = [0.0] * len(A), None
@end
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
