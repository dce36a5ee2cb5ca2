"""Tells when a run has stopped getting anywhere."""

from optbench.engine.meter import Position

_MOST_STILL_STEPS = 3
_LEAST_PATIENCE = 300  # iterations


class StallWatch:
    """Progress is a new low of f or of the gradient's 2-norm."""

    def __init__(self, start: Position) -> None:
        self._lowest_f, self._lowest_norm = start.f, start.g_squared
        self._last_low = self._still_steps = 0

    def why_stalled(self, here: Position) -> str | None:
        if here.f < self._lowest_f or here.g_squared < self._lowest_norm:
            if here.f < self._lowest_f:
                self._lowest_f = here.f
            if here.g_squared < self._lowest_norm:
                self._lowest_norm = here.g_squared
            self._last_low, self._still_steps = here.iterations, 0
            return None
        self._still_steps = 0 if here.has_moved else self._still_steps + 1
        if self._still_steps >= _MOST_STILL_STEPS:
            return "the point no longer moves"
        # A nonmonotone method on a hard problem goes without a new low for longer, the longer it has run.
        waited = here.iterations - self._last_low
        if waited >= max(_LEAST_PATIENCE, self._last_low // 10) and not _is_falling(list(here.recent_f)):
            return f"no new low of f or of the gradient norm in {waited} iterations"
        return None


def _is_falling(values: list[float]) -> bool:
    """After an overshoot, f may fall for a long time before it reaches a new low."""
    earlier, later = min(values[: len(values) // 2]), min(values[len(values) // 2 :])
    return later < earlier - 1e-10 * abs(earlier)
