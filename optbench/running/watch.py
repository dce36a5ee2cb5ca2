"""Watches how near a run comes to its stopping tests, so that a published count can be set against it."""

import math
from typing import Any

import numpy as np

from optbench.engine.rules import Rules
from optbench.engine.run import Run, gradient_test_of
from optbench.results.approach import FARTHEST_POWER, Approach
from optbench.results.record import strict


class Watch:
    """An observer of one run. It changes no count."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._arrivals: list[int] = []
        self._first_f = math.nan
        self._last_f = math.nan
        self.path: list[Any] = []  # f at the iterations 0, 1, 2, 4, 8 and so on

    def __call__(self, run: Run) -> None:
        k = run.iterations
        f = run.plain_f
        if k == 0:
            self._first_f = f
        if k.bit_count() <= 1:
            self.path.append(strict(float(f"{f:.9g}")))
        distance = self._distance(run)
        while (power := FARTHEST_POWER - len(self._arrivals)) >= 0 and distance <= 10**power:
            self._arrivals.append(k)
        self._last_f = f

    def approach(self, status: str, iterations: int | None) -> Approach:
        return Approach(str(status), iterations or 0, self._arrivals)

    def _distance(self, run: Run) -> float:
        """Gives the factor by which the nearest test would have to be loosened to end the run here."""
        rules = self._rules
        f = run.plain_f
        gtol = gradient_test_of(run).gtol
        if rules.scale:
            gtol = max(gtol, rules.gtol * float(np.linalg.norm(run.x, 2 if rules.norm == 2 else np.inf)))
        tests = [(run.tested_norm, gtol)]
        if rules.ftol is not None and run.iterations:
            tests.append((abs(f - self._last_f) / (1 + abs(self._last_f)), rules.ftol))
        if rules.target:
            tests.append((f - run.known.f_star, rules.target * (self._first_f - run.known.f_star)))
        factors = [value / bound for value, bound in tests if bound > 0 and not math.isnan(value)]
        return min(factors, default=math.inf)
