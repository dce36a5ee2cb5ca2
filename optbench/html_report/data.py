"""The numbers that the report embeds, from which the browser draws."""

import base64
import gzip
import json
import math
from collections.abc import Callable
from dataclasses import asdict
from itertools import accumulate
from typing import Any

import numpy as np
from pydantic_core import to_json

from optbench.analysis import levels
from optbench.analysis.comparison import Comparison
from optbench.analysis.convergence import Curve, Curves
from optbench.analysis.costs import Matrix, Problem, cost_range, problem_index, totals
from optbench.analysis.tally import Tally
from optbench.common.errors import InputError
from optbench.engine.metrics import COUNTED, Metric
from optbench.engine.status import STATUS_WORDS
from optbench.html_report.digits import to_digits
from optbench.output.figures.palette import COLOURS, DASHES
from optbench.output.tables.cells import GAPS, WITHIN_ROUNDING, total_text
from optbench.results.experiment import Experiment

_CHOSEN_AT_FIRST = 8  # methods; more curves than this cannot be told apart


def _finite(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    return int(value) if value % 1 == 0 and abs(value) < 1e15 else value


def _cell(tally: Tally, metric: Metric) -> list[Any]:
    """Gives the text, the value, and the totals under other rounding."""
    total = tally.total(metric)
    if total is None:
        return [total_text(tally, total, metric)]
    value = _finite(total) if math.isfinite(total) else json.dumps(total)  # "Infinity"
    if not tally.rounding_range(metric):
        return [metric.text(total), value]
    totals = {name: rounding.total(metric) for name, rounding in tally.roundings.items()}
    return [total_text(tally, total, metric), value, totals]


def _run(tally: Tally, metrics: list[Metric]) -> list[Any]:
    (run,) = tally.runs
    ending = "" if run.solved else STATUS_WORDS[next(iter(tally.unsolved))]
    ending += f" ({run.ending})" if run.ending else ""
    return [run.status, int(run.solved), ending, *(_cell(tally, metric) for metric in metrics)]


def _by_method(matrix: Matrix, comparison: Comparison, methods: list[str]) -> list[list[float | None] | None]:
    """Gives None for a method that has no such values, and for a level that was not reached."""
    aligned = matrix.values.reindex(problem_index(comparison)).round(3)
    return [list(map(_finite, aligned[m].tolist())) if m in aligned else None for m in methods]


def _or_reason(compute: Callable[[], Any]) -> Any:
    try:
        return compute()
    except InputError as error:
        return str(error)


def _levels(comparison: Comparison, methods: list[str]) -> dict[str, Any]:
    reached = levels.Levels(comparison)
    return {
        f"{tolerance:g}": {
            metric.name: {
                "costs": _by_method(reached.costs(metric, tolerance), comparison, methods),
                "exactTo": _finite(reached.exact_to(metric, tolerance)),
            }
            for metric in COUNTED
        }
        for tolerance in levels.TOLERANCES
    }


def _described(metric: Metric, comparison: Comparison, methods: list[str]) -> dict[str, Any]:
    return asdict(metric) | {
        "title": metric.with_unit(comparison.title_of(metric)),
        "has_best": comparison.has_best(metric),
        "costRange": _or_reason(lambda: cost_range(comparison, metric)),
        "unmeasured": comparison.unmeasured(metric),
        "comparable": [list(map(methods.index, group)) for group in comparison.comparable(metric)],
    }


def _samples(curves: list[Curve | None]) -> dict[str, list[Any]]:
    """Joins the curves' columns, since a few long lists are much faster to write than many short ones."""
    present = [curve.columns for curve in curves if curve]
    counts, gaps, norms = (
        np.concatenate([[], *(columns[name] for columns in present)])
        for name in ("evaluations", "gap", "grad_norm")
    )
    lengths = (len(curve.columns["gap"]) if curve else 0 for curve in curves)
    return {
        "starts": list(accumulate(lengths, initial=0)),
        "columns": [counts.astype(np.int64).tolist(), to_digits(gaps, 4).tolist(), norms.tolist()],
    }


def _traces(curves: dict[Problem, dict[str, Curve]], comparison: Comparison, methods: list[str]) -> str:
    """The traces are gzipped, as they are most of the page and few readers open them."""
    by_method = ([curves.get(problem, {}).get(m) for problem in comparison.problems] for m in methods)
    texts = (to_json(_samples(own), inf_nan_mode="null") for own in by_method)
    packed = gzip.compress(b"[%b]" % b",".join(texts), 1, mtime=0)
    return base64.b64encode(packed).decode()


def embedded(
    experiment: Experiment, comparison: Comparison, methods: list[str], shown: Metric
) -> dict[str, Any]:
    """`comparison` has the runs' history. Lists are by method, in the order of `methods`, then by problem."""
    functions = {name: k for k, name in enumerate(comparison.dimensions)}
    metrics = [m for m in comparison.metrics if m == shown or totals(comparison, m).notna().any(axis=None)]
    stored = Curves(experiment, comparison)
    curves = {p: stored.of(*p, is_dense=False) for p in comparison.by_problem if stored.traced(*p)}
    sums = comparison.by_function
    return {
        "methods": [
            f"{method} (imported)" if method in comparison.imported else method for method in methods
        ],
        "colours": COLOURS,
        "dashes": DASHES,
        "chosenAtFirst": _CHOSEN_AT_FIRST if len(methods) > _CHOSEN_AT_FIRST + 1 else len(methods),
        "functions": list(functions),
        "problems": [[functions[function], n] for function, n in comparison.by_problem],
        "metrics": [_described(metric, comparison, methods) for metric in metrics],
        "metric": shown.name,
        "success": "finished" if comparison.is_fixed_budget else "solved",
        "gaps": GAPS,
        "withinRounding": WITHIN_ROUNDING,
        "runs": [
            [_run(row[method], metrics) for row in comparison.by_problem.values()] for method in methods
        ],
        "sums": {f"{methods.index(m)} {functions[f]}": _run(sums[f][m], metrics) for m, f in comparison.sums},
        "levels": _or_reason(lambda: _levels(comparison, methods)),
        "digits": _or_reason(lambda: _by_method(levels.digits_gained(comparison), comparison, methods)),
        "traced": [int(problem in curves) for problem in comparison.by_problem],
        "traces": _traces(curves, comparison, methods),
    }
