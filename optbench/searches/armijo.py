"""Armijo's backtracking."""

from collections.abc import Callable
from functools import cached_property
from math import inf, isfinite

from pydantic import Field

from optbench.engine.meter import read_only
from optbench.engine.parameters import Fraction
from optbench.engine.run import Run
from optbench.engine.search import SMALLEST_STEP, LineSearch, Sigma
from optbench.engine.status import Status, Stop
from testfuncs.kernels import Vector

_Trial = Callable[[Vector, float], float]


class Armijo(LineSearch):
    """Backtracking until f(x + t d) <= f + sigma t g.d."""

    name = "armijo"
    sigma: Sigma = 1e-4
    shrink: Fraction = Field(0.8, description="the factor by which t shrinks")

    def __call__(self, run: Run, d: Vector, first: float | None = None) -> float:
        """Goes straight to the loop where nothing is to be chosen: at n = 1000 the detour is two trials."""
        constants, protocol = self._plain_constants, run.protocol
        if constants and first is None and isfinite(slope := float(run.slope(d))):
            d = read_only(d) if protocol.counts_points else d
            return _backtrack(run.trial, d, 1.0, run.plain_f, slope, constants, protocol.ignores_overflow)
        return super().__call__(run, d, first)

    @cached_property
    def _plain_constants(self) -> tuple[float, float] | None:
        """None if a setting or a subclass makes the search another."""
        is_plain = type(self) is Armijo and self.first_step in ("auto", "unit")
        return (self.sigma, self.shrink) if is_plain else None

    def search(self, run: Run, d: Vector, slope: float, first: float) -> float:
        return self.backtrack(run, run.trial, d, slope, first, run.protocol.ignores_overflow)

    def backtrack(
        self, run: Run, trial: _Trial, d: Vector, slope: float, t: float, accept_nan: bool
    ) -> float:
        f = self.reference_value(run)
        return _backtrack(trial, d, t, f, slope, (self.sigma, self.shrink), accept_nan)

    def reference_value(self, run: Run) -> float:
        return run.plain_f


def _backtrack(
    trial: _Trial,
    d: Vector,
    t: float,
    f: float,
    slope: float,
    constants: tuple[float, float],
    accept_nan: bool,
) -> float:
    sigma, shrink = constants
    while True:
        value, required = trial(d, t), f + sigma * t * slope
        if not value > required and (accept_nan or value <= required):  # NaN fails both comparisons
            return t
        t *= shrink
        if not (SMALLEST_STEP <= t < inf or SMALLEST_STEP <= -t < inf):
            raise Stop(Status.LINE_SEARCH_FAILED, "no step length gives a sufficient decrease")
