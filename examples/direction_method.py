"""A new direction method that keeps state: the gradient plus momentum."""

from collections.abc import Iterator

import numpy as np

import optbench


class Momentum(optbench.Method):
    beta: float = 0.5

    def steps(self, run: optbench.Run) -> Iterator[tuple[np.ndarray, float]]:
        last_step = np.zeros_like(run.x)
        while True:
            d = run.direction() + self.beta * last_step
            if run.slope(d) >= 0:
                d = run.direction()
            t = self.line_search(run, d)
            last_step = t * d
            yield d, t
