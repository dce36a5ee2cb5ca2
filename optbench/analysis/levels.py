"""How far runs got in f, on the scale from f0 to the least f that any of them reached.

Data and accuracy profiles judge runs by this, and not by whether they were solved. They need the traces in
an experiment's folder, which imported, reused and reference runs do not have.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from optbench.analysis.comparison import Comparison
from optbench.analysis.costs import Matrix, Problem, by_problem, matrix
from optbench.common.errors import InputError
from optbench.engine.metrics import COST, COUNTED, ITERATIONS, Metric, cost
from optbench.engine.status import Status
from optbench.engine.trace import LOW_FIELDS, MOST_LOWS
from optbench.results.packing import unpacked_lows

TOLERANCES = (1e-1, 1e-3, 1e-5, 1e-7)
MOST_DIGITS = 16.0
_NO_LOWS = "its runs have no record of when f reached each level"


def _runs(comparison: Comparison, *columns: str) -> list[Any]:
    wanted = comparison.frame.reindex(columns=["method", "function", "n", "status", *columns])
    return list(zip(*(column.tolist() for _, column in wanted.items()), strict=True))


class _FirstLows(NamedTuple):
    """Each run's first low at one level."""

    lows: np.ndarray  # by field, method and problem; NaN where the level was not reached
    before_gaps: list[np.ndarray]  # the low before such a one, where a gap lies between them


class Levels:
    """Needs the column `lows`. A run that overflowed reaches no level and sets none."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._lacking: dict[str, str] = {}
        if "lows" not in comparison.frame:
            raise InputError(
                "a data profile needs the traces in one experiment's folder, so not a joined frame"
            )
        runs = _runs(comparison, "lows", "f", "imported")
        for method, _, _, _, lows, f, is_imported in runs:
            if not isinstance(lows, str) and (is_imported is True or not pd.isna(f)):
                self._lacking[method] = (
                    "its reused runs have no trace" if method in comparison.reused else _NO_LOWS
                )
        self._packed: dict[Problem, dict[str, str]] = {}
        for method, function, n, status, lows, _, _ in runs:
            if isinstance(lows, str) and status != Status.DIVERGED and method not in self._lacking:
                self._packed.setdefault((function, n), {})[method] = lows
        self._found: dict[float, _FirstLows] = {}

    def _first_lows(self, tolerance: float) -> _FirstLows:
        if tolerance not in self._found:
            # Unpacking is the slow part, so the usual tolerances are found along the way.
            self._find(list({tolerance, *TOLERANCES} - set(self._found)))
        return self._found[tolerance]

    def _find(self, tolerances: list[float]) -> None:
        methods, problems = self._comparison.methods, self._comparison.problems
        found = np.full((len(methods), len(problems), len(tolerances), len(LOW_FIELDS)), math.nan)
        before_gaps: list[list[np.ndarray]] = [[] for _ in tolerances]
        shares = np.array(tolerances)
        for row, problem in enumerate(problems):
            runs = {
                methods.index(m): unpacked_lows(text) for m, text in self._packed.get(problem, {}).items()
            }
            least = min((lows[-1, -1] for lows in runs.values()), default=math.nan)
            for column, lows in runs.items():
                f = lows[:, -1]
                firsts = (-f).searchsorted(-(least + shares * (f[0] - least)))  # f falls
                for level, k in enumerate(firsts.tolist()):
                    if k < len(lows):
                        found[column, row, level] = lows[k]
                        if k == MOST_LOWS - 1:
                            before_gaps[level].append(lows[k - 1])
        for level, tolerance in enumerate(tolerances):
            self._found[tolerance] = _FirstLows(found[:, :, level].transpose(2, 0, 1), before_gaps[level])

    def _price(self, low: np.ndarray, metric: Metric) -> Any:
        """It takes one low, or many with the fields along the first axis."""
        if metric not in COUNTED:
            names = ", ".join(metric.name for metric in COUNTED)
            raise InputError(f"a data profile counts {names}; {metric.title} at each level is not kept")
        if metric == COST:
            return cost(low[1], low[2], self._comparison.setup.gradient_weight)
        return low[LOW_FIELDS.index(metric.name)]

    def costs(self, metric: Metric, tolerance: float) -> Matrix:
        """Gives the cost at the first iterate with f <= least + tolerance (f0 - least), if there is one."""
        prices = by_problem(self._comparison, self._price(self._first_lows(tolerance).lows, metric))
        lacking = dict(self._lacking)
        if metric == ITERATIONS:
            for method, _, _, _, lows, iterations in _runs(self._comparison, "lows", ITERATIONS.name):
                if isinstance(lows, str) and pd.isna(iterations):
                    lacking[method] = "it reports no iterates"
        return matrix(self._comparison, lacking, prices.fillna(math.inf))

    def exact_to(self, metric: Metric, tolerance: float) -> float:
        """Gives the budget below which `costs` is exact."""
        gaps = (float(self._price(before, metric)) for before in self._first_lows(tolerance).before_gaps)
        return min(gaps, default=math.inf)


def digits_gained(comparison: Comparison) -> Matrix:
    """Gives -log10((f - least)/(f0 - least)) of the final f, from 0 to 16. Needs the column `f0`."""
    starts: dict[Problem, float] = {}
    ends: dict[Problem, dict[str, float]] = {}
    lacking = {}
    for method, function, n, status, f0, f, is_solved in _runs(comparison, "f0", "f", "solved"):
        if not pd.isna(f0):
            starts[function, n] = f0
        if not pd.isna(f) and math.isfinite(f) and status != Status.DIVERGED:
            ends.setdefault((function, n), {})[method] = f
        elif is_solved:
            lacking[method] = "some of its solved runs have no final f"
    if unknown := [problem for problem in ends if problem not in starts]:
        raise InputError(
            f"f at the start of {unknown[0][0]} is not known; imported, "
            "reused and reference runs have no trace"
        )

    def digits(method: str, problem: Problem) -> float:
        if method in lacking or method not in ends.get(problem, ()):
            return -math.inf
        least = min(f for m, f in ends[problem].items() if m not in lacking)
        left = ends[problem][method] - least
        whole = starts[problem] - least
        if left > whole:  # it ended above its start
            return -math.inf
        return -math.log10(max(left / whole, 10**-MOST_DIGITS)) if left else MOST_DIGITS

    columns = ([digits(m, problem) for problem in comparison.problems] for m in comparison.methods)
    return matrix(comparison, lacking, by_problem(comparison, columns))
