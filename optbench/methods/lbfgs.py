"""Limited-memory BFGS."""

import math
from collections import deque
from collections.abc import Iterator, Sequence

from pydantic import Field

from optbench.engine.run import Run
from optbench.engine.search import LineSearch
from optbench.engine.solver import Step
from optbench.methods.base import Method
from optbench.methods.restarts import Fallback, fall_back
from optbench.searches.wolfe import StrongWolfe
from testfuncs.kernels import Vector

Pair = tuple[Vector, Vector, float]  # s, y and s.y


class LBFGS(Method):
    """Limited-memory BFGS (Liu, Nocedal 1989)."""

    name = "L-BFGS"
    line_search: LineSearch = StrongWolfe(curvature=0.9)
    memory: int = Field(10, ge=1, le=100, description="how many correction pairs are kept")
    fallback: Fallback = True

    def steps(self, run: Run) -> Iterator[Step]:
        pairs: deque[Pair] = deque(maxlen=self.memory)
        scale = 1.0
        while True:
            d = _two_loops(run, pairs, scale)
            if pairs and not -math.inf < (slope := run.slope(d)) < 0:
                fall_back(run, slope, self.fallback)
                pairs.clear()
                continue
            t = self.line_search(run, d, first=1.0 if pairs or not run.grad_norm else 1 / run.grad_norm)
            yield d, t
            sy, yy = run.dot(run.s, run.y), run.dot(run.y, run.y)
            if t == 0:
                if pairs:  # else it was -g already
                    fall_back(run, run.slope(d), self.fallback)
                pairs.clear()
            elif sy > 0 and yy > 0:  # else the update would not be positive definite
                pairs.append((run.s, run.y, sy))
                scale = sy / yy


def _two_loops(run: Run, pairs: Sequence[Pair], scale: float) -> Vector:
    """-H g, where H updates `scale` times the identity with the pairs."""
    d, alphas = -run.g, []
    if not pairs:
        return d
    for s, y, sy in reversed(pairs):
        alphas.append(run.dot(s, d) / sy)
        d = run.combine(1, d, -alphas[-1], y)
    d = scale * d
    for (s, y, sy), alpha in zip(pairs, reversed(alphas), strict=True):
        d = run.combine(1, d, alpha - run.dot(y, d) / sy, s)
    return d
