"""What each method paid on each problem: the matrix that profiles and the ranking start from."""

import math
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from optbench.analysis.comparison import Comparison, once
from optbench.analysis.notes import MOST_LISTED, Kind, Note
from optbench.analysis.tally import Tally
from optbench.common.errors import InputError
from optbench.common.prose import counted, labels, say
from optbench.engine.metrics import COUNTED, CPU, Metric
from optbench.engine.status import CUT_BY_TIME, Status

Problem = tuple[str, int]


class Matrix(NamedTuple):
    values: pd.DataFrame  # with a row for each problem, and a column for each method
    left_out: list[Note]


def by_problem(comparison: Comparison, columns: Iterable[Any], dtype: type = float) -> pd.DataFrame:
    """Gives a frame with a row for each problem, from a column for each method."""
    return pd.DataFrame(
        np.array(list(columns), dtype).T, problem_index(comparison), comparison.methods, copy=False
    )


@once
def problem_index(comparison: Comparison) -> pd.MultiIndex:
    return pd.MultiIndex.from_tuples(comparison.problems, names=["function", "n"])


@once
def _failed_with(comparison: Comparison, statuses: Collection[str]) -> pd.DataFrame:
    """Marks where a run was not solved, and has one of these statuses."""

    def marks(tally: Tally) -> list[bool]:
        if tally.is_solved:
            return [False] * len(tally.runs)
        return [not run.solved and run.status in statuses for run in tally.runs]

    if comparison.has_single_runs:
        return by_problem(comparison, map(marks, comparison.overall.values()), bool)
    rows = comparison.by_problem.values()
    return by_problem(comparison, ([any(marks(row[m])) for row in rows] for m in comparison.methods), bool)


def matrix(
    comparison: Comparison, lacking: dict[str, str], values: pd.DataFrame, without: Collection[str] = ()
) -> Matrix:
    """Keeps the rows of the problems that every method has run, except those of the functions in `without`.

    `lacking` has the methods that get no column, each with the reason.
    """
    idle = [m for m, tally in comparison.overall.items() if tally.unsolved[Status.PENDING] == len(tally.runs)]
    lacking = dict.fromkeys(idle, "it has not been run") | lacking
    methods = [method for method in comparison.methods if method not in lacking]
    if not methods:
        reasons = [f"{method}: {why}" for method, why in lacking.items()]
        raise InputError(f"no method can be compared: {'; '.join(reasons[:3])}")
    is_wanted = ~values.index.isin(without, level="function")
    is_finished = is_wanted & ~_failed_with(comparison, (Status.PENDING,))[methods].to_numpy().any(axis=1)
    if not is_finished.any():
        raise InputError("no problem has been run by every method")
    left_out = _notes_on(lacking)
    if unfinished := int(is_wanted.sum() - is_finished.sum()):
        text = f"Left out, as not every method has been run there: {counted(unfinished, 'problem')}."
        left_out.append(Note(Kind.PROBLEMS_LEFT_OUT, text))
    if without:
        text = f"Left out, as they do not have this metric: {counted(len(without), 'function')}."
        left_out.append(Note(Kind.PROBLEMS_LEFT_OUT, text))
    return Matrix(values.loc[is_finished, methods], left_out)


def _notes_on(lacking: dict[str, str]) -> list[Note]:
    """The methods that are left out for one reason share a note."""
    notes = []
    for why in dict.fromkeys(lacking.values()):
        methods = [method for method in lacking if lacking[method] == why]
        names = labels(methods) if len(methods) <= MOST_LISTED else f"{len(methods)} methods"
        subject = names if len(methods) == 1 else "Each of " + names
        notes.append(Note(Kind.METHOD_LEFT_OUT, subject + f" is left out: {why}."))
    return notes


def cost_range(comparison: Comparison, metric: Metric) -> tuple[float, float]:
    """Gives what a value of zero and an infinite one count as, so that each has a ratio to the others."""
    if comparison.is_fixed_budget and metric in (*COUNTED, CPU):
        cause = f"these runs had a fixed budget, so they are compared by accuracy and not by {metric.name}"
        raise InputError(cause, advice="to compare costs, give `stop` a target, or draw a data profile")
    values = np.concatenate([tally.solved_values(metric) for tally in comparison.overall.values()])
    if (values < 0).any():
        raise InputError(f"{metric.name} has negative values, so it has no ratios to rank or profile by")
    positive = values[(values > 0) & (values < math.inf)]
    least, greatest = (float(positive.min()), float(positive.max())) if positive.size else (1.0, 1.0)
    return metric.smallest or least / 2, 2 * greatest


@once
def costs(comparison: Comparison, metric: Metric) -> Matrix:
    """A cost is infinite where a run was not solved. If higher is better, the cost is the reciprocal."""
    without = set(comparison.unmeasured(metric))
    lowest, highest = cost_range(comparison, metric)
    why = f"some of its solved runs have no {metric.name}"
    lacking = {method: why for method in comparison.methods if not comparison.has(method, metric, without)}
    reused = [method for method in lacking if method in comparison.reused and metric == CPU]
    lacking |= dict.fromkeys(reused, "its reused runs have no CPU time")
    if len(lacking) == len(comparison.methods):
        advice = "reused runs have none, until `optbench run --force`" if reused else ""
        raise InputError(f"no method has {metric.name} for all of its solved runs", advice=advice)
    _, *apart = comparison.comparable(metric)
    why = "times from Octave and from Python do not compare"
    lacking |= {method: why for group in apart for method in group}
    paid = totals(comparison, metric).fillna(0).clip(lower=lowest).replace(math.inf, highest)
    paid = 1 / paid if metric.higher_is_better else paid
    return matrix(
        comparison, lacking, paid.mask(_failed_with(comparison, frozenset(Status)), math.inf), without
    )


@once
def totals(comparison: Comparison, metric: Metric) -> pd.DataFrame:
    """Gives the metric of every run, solved or not. It is NaN where a run was cut, or has no such value."""
    if not comparison.has_single_runs:
        rows = comparison.by_problem.values()
        return by_problem(comparison, ([row[m].total(metric) for row in rows] for m in comparison.methods))
    # A large experiment has too many runs to make a tally of each, but few values that differ.
    values = np.array([tally.values(metric) for tally in comparison.overall.values()])
    distinct, places = np.unique(values, return_inverse=True)
    rounded = np.array([metric.rounded(value) for value in distinct.tolist()], float)[places]
    return by_problem(comparison, rounded).mask(_failed_with(comparison, (*CUT_BY_TIME, Status.PENDING)))


def ratios_to_best(paid: pd.DataFrame) -> pd.DataFrame:
    return paid.div(paid.min(axis=1), axis=0).fillna(np.inf)


def timed_apart_notes(comparison: Comparison, metric: Metric) -> list[Note]:
    if len(comparison.comparable(metric)) == 1:
        return []
    text = say(
        "Times from Octave (<methods>) are compared only with each other.",
        methods=labels(comparison.in_octave),
    )
    return [Note(Kind.TIMED_APART, text)]
