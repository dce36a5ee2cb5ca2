"""A bounded record of how a run went."""

import math

from optbench.engine.run import Run

Sample = tuple[int, float, float]  # evaluations, f, gradient norm
MOST_SAMPLES = 64
# A low is an iterate with a lower f than any before it. Once there are too many, each replaces the last.
Low = tuple[int, int, int, float]
LOW_FIELDS = ("iterations", "evaluations", "gradient_evaluations", "f")
MOST_LOWS = 20_000
LOOSER_GTOLS = (1e-3, 1e-4, 1e-5)  # a run keeps the counts at which it first met each


class Sampler:
    """Keeps iterates at geometrically growing intervals, to suit a log axis, and thins them when full."""

    def __init__(self) -> None:
        self._samples: list[Sample] = []
        self._growth, self._last_kept = 1.05, -1

    def observe(self, run: Run) -> int:
        """Gives the iteration before which it will keep nothing."""
        if run.iterations >= self._growth * self._last_kept:
            if len(self._samples) == MOST_SAMPLES - 1:  # one place is reserved for the last iterate
                del self._samples[1::2]
                self._growth **= 2
            self._samples.append(_sample(run))
            self._last_kept = run.iterations
        return math.ceil(self._growth * self._last_kept)

    def ending_at(self, run: Run) -> list[Sample]:
        return self._samples if self._last_kept == run.iterations else [*self._samples, _sample(run)]


def _sample(run: Run) -> Sample:
    return run.evaluations, run.plain_f, run.tested_norm
