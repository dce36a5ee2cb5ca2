"""Line searches. Calling one with a run and a direction d gives the length t for x + t d."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import Field, model_validator

from optbench.methods.parameters import Fraction, Parameters
from optbench.methods.rules import Stop
from optbench.methods.run import LONGEST_MEMORY, Run
from optbench.status import Status

if TYPE_CHECKING:
    from testfuncs.function import Vector

_SMALLEST_STEP = sys.float_info.min


class LineSearch(Parameters):
    required_modules: ClassVar[tuple[str, ...]] = ()

    def __call__(self, run: Run, d: Vector, first: float = 1.0) -> float:
        """`first` is the first length tried."""
        slope = float(run.slope(d))
        if not math.isfinite(slope):
            if not run.follows_papers:
                raise Stop(Status.LINE_SEARCH_FAILED, "the slope g.d is not finite")
            run.trial(d, first)
            return first
        return self.search(run, d, slope, float(first))

    def search(self, run: Run, d: Vector, slope: float, first: float) -> float:
        raise NotImplementedError


class Armijo(LineSearch):
    """Backtracking until f(x + t d) <= f + sigma t g.d."""

    name = "armijo"
    sigma: Fraction = Field(1e-4, description="the share of the linear decrease that is required")
    shrink: Fraction = Field(0.8, description="the factor by which t shrinks")

    def search(self, run: Run, d: Vector, slope: float, first: float) -> float:
        return self.backtrack(run, run.trial, d, slope, first, run.follows_papers)

    def backtrack(
        self,
        run: Run,
        trial: Callable[[Vector, float], float],
        d: Vector,
        slope: float,
        t: float,
        accept_nan: bool,
    ) -> float:
        f, sigma, shrink = self.reference_value(run), self.sigma, self.shrink
        while not (value := trial(d, t)) <= f + sigma * t * slope:
            if accept_nan and not value > f + sigma * t * slope:
                break
            t *= shrink
            if not _SMALLEST_STEP <= abs(t) < math.inf:
                raise Stop(Status.LINE_SEARCH_FAILED, "no step length gives a sufficient decrease")
        return t

    def reference_value(self, run: Run) -> float:
        return run.point.f


class Grippo(Armijo):
    """Armijo's test against the largest of the latest values of f (Grippo, Lampariello, Lucidi 1986)."""

    name = "grippo"
    shrink: Fraction = Field(0.5, description="the factor by which t shrinks")
    window: int = Field(10, ge=1, le=LONGEST_MEMORY, description="how many values of f are remembered")

    def reference_value(self, run: Run) -> float:
        return max(islice(reversed(run.recent_f), self.window))


class StrongWolfe(LineSearch):
    """Sufficient decrease, and a slope at most `curvature` times as steep as at t = 0."""

    name = "wolfe"
    sigma: Fraction = Field(1e-4, description="the share of the linear decrease that is required")
    curvature: Fraction = Field(0.1, description="the share of the slope that may remain")
    max_trials: int = Field(100, ge=1, description="after this many trials the best one is taken")

    @model_validator(mode="after")
    def _require_order(self) -> Self:
        if self.sigma >= self.curvature:
            raise ValueError("sigma must be less than curvature")
        return self

    def search(self, run: Run, d: Vector, slope: float, first: float) -> float:
        # An acceptable length lies between `best`, the lowest point so far, and `other`.
        f = best_f = run.point.f
        best, best_slope, other, other_f, t = 0.0, slope, math.inf, math.inf, first
        for _ in range(self.max_trials):
            point = run.evaluate(run.along(d, t))
            new_slope = float(run.dot(point.g, d))
            if not (point.f <= min(f + self.sigma * t * slope, best_f) and math.isfinite(new_slope)):
                other, other_f = t, point.f
            elif abs(new_slope) <= -self.curvature * slope:
                return t
            else:
                if new_slope * (other - best) >= 0:
                    other, other_f = best, best_f
                best, best_f, best_slope = t, point.f, new_slope
            t = 4 * t if other == math.inf else _parabola_minimum(best, best_f, best_slope, other, other_f)
            if t in (best, other):
                break
        return best


def _parabola_minimum(a: float, f_a: float, slope_a: float, b: float, f_b: float) -> float:
    """Kept off both ends of the interval, so that the interval shrinks."""
    linear_change = slope_a * (b - a)
    excess = f_b - f_a - linear_change
    share = -linear_change / (2 * excess) if 0 < excess < math.inf else 0.1
    return a + min(max(share, 0.1), 0.9) * (b - a)


class Exact(LineSearch):
    """Brackets a minimum along d, then refines it by Brent's method."""

    name = "exact"
    required_modules: ClassVar[tuple[str, ...]] = ("scipy.optimize",)
    tolerance: Fraction = Field(1.5e-8, description="the relative accuracy of t")

    def search(self, run: Run, d: Vector, slope: float, first: float) -> float:
        from scipy.optimize import minimize_scalar

        f = run.point.f

        @cache  # Brent's method asks for the bracket's values again
        def value(t: float) -> float:
            trial = run.trial(d, t) if t else f
            return math.inf if math.isnan(trial) else trial

        t = first
        while not value(t) < f:
            t /= 4
            if not f + t * slope < f or t < _SMALLEST_STEP:  # any decrease would be lost in rounding
                return 0.0
        while value(4 * t) < value(t) and t < 1e300:
            t *= 4
        if not -math.inf < value(t) < value(4 * t):
            return t
        # In units of t, because SciPy adds an absolute tolerance of 1e-11.
        found = minimize_scalar(
            lambda u: value(float(u) * t), bracket=(0, 1, 4), method="brent", tol=self.tolerance
        )
        return float(found.x) * t if found.x > 0 and found.fun <= value(t) else t


LINE_SEARCHES: dict[str, type[LineSearch]] = {
    "armijo": Armijo,
    "backtracking": Armijo,
    "wolfe": StrongWolfe,
    "strong-wolfe": StrongWolfe,
    "grippo": Grippo,
    "nonmonotone": Grippo,
    "exact": Exact,
}
