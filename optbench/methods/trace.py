"""A bounded record of how a run went."""

from optbench.methods.run import Run

Sample = tuple[int, float, float]  # evaluations, f, gradient norm
MOST_SAMPLES = 64


class Trace:
    """Keeps every k-th iterate, and doubles k whenever it is full."""

    def __init__(self) -> None:
        self._samples: list[Sample] = []
        self._stride = 1

    def observe(self, run: Run) -> None:
        if run.iterations % self._stride == 0:
            self._samples.append(_sample(run))
            if len(self._samples) == MOST_SAMPLES:
                del self._samples[1::2]
                self._stride *= 2

    def ending_at(self, run: Run) -> list[Sample]:
        last_is_kept = (len(self._samples) - 1) * self._stride == run.iterations
        return self._samples if last_is_kept else [*self._samples, _sample(run)]


def _sample(run: Run) -> Sample:
    return run.evaluations, float(run.f), float(run.grad_norm)
