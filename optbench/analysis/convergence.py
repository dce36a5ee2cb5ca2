"""How f, the gradient norm and the distance to x* fell along each run."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from optbench.analysis.comparison import Comparison
from optbench.analysis.costs import Problem
from optbench.engine.curve import CURVE_FIELDS
from optbench.engine.metrics import COST, EVALUATIONS, GRAD_NORM, ITERATIONS, cost
from optbench.engine.rules import AT_F_STAR
from optbench.engine.status import Ending, Status
from optbench.results.experiment import Experiment
from optbench.results.frame import smallest_gap
from optbench.results.packing import unpacked_curve
from optbench.results.record import Record
from testfuncs.kernels import Vector

# By the name that a user gives, the column of a curve that is drawn.
SHOWN_COLUMNS = {"f": "gap", "gradient": GRAD_NORM.name, "distance": "distance"}
_POINTS_OF_A_MEDIAN = 2000


class Curve(NamedTuple):
    columns: dict[str, Vector]  # by the name of a metric, or one of SHOWN_COLUMNS; only those that are known
    ending: str  # empty if the run used up its fixed budget


@dataclass(frozen=True)
class Panel:
    """The curves of one function at one n. Those of a method's seeds and a function's starts are pooled."""

    function: str
    n: int
    curves: dict[str, list[Curve]]  # by method; empty for one without a trace
    styled_as: dict[str, str]  # by method, the label of its first seed
    knows_f_star: bool  # otherwise the gap is from the best f of these runs

    def has(self, column: str) -> bool:
        return any(column in curve.columns for curves in self.curves.values() for curve in curves)


class Curves:
    """Reads the curves of an experiment, one problem at a time, since unpacking them is slow."""

    def __init__(self, experiment: Experiment, comparison: Comparison) -> None:
        self._experiment = experiment
        self._comparison = comparison
        self._records: dict[Problem, list[Record]] = defaultdict(list)
        for record in experiment.records:
            if (record["method"], record["function"], record["n"]) in experiment.trace_lines:
                self._records[record["function"], record["n"]].append(record)

    @cached_property
    def pools(self) -> dict[str, list[str]]:
        """Gives the functions that are drawn together, under the label that they share."""
        stored = self._experiment.manifest.functions
        pools = defaultdict(list)
        for function in self._comparison.dimensions:
            pools[(function in stored and stored[function].pool) or function].append(function)
        return dict(pools)

    def usual_panels(self) -> list[Callable[[], Panel]]:
        """Gives a way to make the panel of each pool that has curves, at its usual size."""
        sizes = {label: self.usual_size(functions) for label, functions in self.pools.items()}
        return [
            partial(self.panel, label, functions, sizes[label])
            for label, functions in self.pools.items()
            if self.traced(functions[0], sizes[label])
        ]

    def traced(self, function: str, n: int) -> int:
        """Counts the compared methods that have a curve."""
        return sum(r["method"] in self._comparison.methods for r in self._records.get((function, n), ()))

    def usual_size(self, functions: Sequence[str]) -> int:
        """It is the largest n that the most methods ran."""
        return max(self._comparison.dimensions[functions[0]], key=lambda n: (self.traced(functions[0], n), n))

    def panel(self, label: str, functions: Sequence[str], n: int) -> Panel:
        stored = self._experiment.manifest.methods
        by_function = [self.of(function, n) for function in functions]
        curves: dict[str, list[Curve]] = defaultdict(list)
        styled_as: dict[str, str] = {}
        for method in self._comparison.methods:
            if method in self._comparison.reused and not any(method in found for found in by_function):
                continue  # so many would crowd the legend
            pool = (method in stored and stored[method].pool) or method
            styled_as.setdefault(pool, method)
            curves[pool] += [found[method] for found in by_function if method in found]
        knows_f_star = all(self._f_star(function, n) is not None for function in functions)
        return Panel(label, n, dict(curves), styled_as, knows_f_star)

    def of(self, function: str, n: int, is_dense: bool = True) -> dict[str, Curve]:
        """Gives a problem's curves by method. Without `is_dense`, they are the few samples of the traces."""
        records = self._records.get((function, n), [])
        runs = [(record, self._columns(record, is_dense)) for record in records]
        f_star = self._f_star(function, n)
        least = _least_f(runs) if f_star is None else f_star
        with np.errstate(over="ignore", invalid="ignore"):
            for _, columns in runs:
                gap = columns["f"] - least
                columns["gap"] = gap if f_star is None else np.maximum(gap, smallest_gap(f_star))
        return {record["method"]: Curve(columns, self._ending(record)) for record, columns in runs}

    def _f_star(self, function: str, n: int) -> float | None:
        stored = self._experiment.manifest.functions.get(function)
        is_wrong = (function, n) in self._comparison.below_f_star
        return stored.constants(n).get("f_star") if stored and not is_wrong else None

    def _columns(self, record: Record, is_dense: bool) -> dict[str, Vector]:
        line = self._experiment.trace_lines[record["method"], record["function"], record["n"]]
        if not is_dense or "curve" not in line:
            trace = line["trace"]
            return {EVALUATIONS.name: trace[:, 0], "f": trace[:, 1], GRAD_NORM.name: trace[:, 2]}
        columns = dict(zip(CURVE_FIELDS, unpacked_curve(line["curve"]).T, strict=True))
        weight = self._comparison.setup.gradient_weight
        columns[COST.name] = cost(columns["evaluations"], columns["gradient_evaluations"], weight)
        if record["iterations"] is None:
            del columns[ITERATIONS.name]
        if np.isnan(columns["distance"][0]):
            del columns["distance"]
        return columns

    def _ending(self, record: Record) -> str:
        rules = self._comparison.setup.rules
        if rules and record["status"] == rules.budget:
            return ""
        if record.get("stalled_by") == AT_F_STAR:
            return "reached f*"
        return "solved" if record["solved"] else record["status"].replace("_", " ")


def _least_f(runs: list[tuple[Record, dict[str, Vector]]]) -> float:
    """Gives the least f of the runs that did not run away."""
    kept = [columns["f"] for record, columns in runs if not _ran_away(record)]
    values = np.concatenate(kept or [columns["f"] for _, columns in runs] or [np.empty(0)])
    return float(np.min(values[np.isfinite(values)], initial=np.finfo(float).max))


def _ran_away(record: Record) -> bool:
    return record["status"] == Status.DIVERGED or record.get("ending") == Ending.UNBOUNDED


def median_and_range(lines: Sequence[tuple[Vector, Vector]]) -> tuple[Vector, Vector, Vector, Vector]:
    """Gives x, and there the median, least and greatest y. A run that has ended keeps its last value."""
    grid = np.unique(np.concatenate([x for x, _ in lines]))
    kept = np.unique(np.linspace(0, len(grid) - 1, _POINTS_OF_A_MEDIAN).astype(int))
    grid = grid[kept]
    values = np.array([y[np.maximum(np.searchsorted(x, grid, side="right") - 1, 0)] for x, y in lines])
    values[np.isnan(values)] = np.inf  # it has overflowed
    return grid, np.median(values, axis=0), values.min(axis=0), values.max(axis=0)
