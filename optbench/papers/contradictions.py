"""Checks a published table against itself.

A contradiction is between two printed numbers, and does not tell which of them is wrong. So it is listed
beside the verdicts, and changes none of them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from optbench.engine.metrics import EVALUATIONS, ITERATIONS, Metric
from optbench.engine.status import Status
from optbench.output.tables.model import Table, text_table
from optbench.papers.evidence import Evidence
from optbench.papers.published import Number
from optbench.searches.armijo import Armijo
from optbench.searches.exact import Exact

_SAME_F = 1e-6  # of f at the start
_FEWER_EVALUATIONS = "Every iteration of this method evaluates f."
_SAME_PATH = (
    "In our runs the method takes the same path at both sizes, as it does on identical blocks. "
    "So the larger run can only continue the smaller one."
)


class Contradiction(NamedTuple):
    method: str
    function: str
    printed: str
    reason: str


def contradictions(evidence: Evidence) -> list[Contradiction]:
    return [*_fewer_evaluations(evidence), *_falling_counts(evidence)]


def contradictions_table(found: list[Contradiction]) -> Table:
    rows = [[one.method, one.function, one.printed] for one in found]
    reasons = list(dict.fromkeys(one.reason for one in found))
    headers = ["Method", "Test function", "Printed"]
    return text_table("claims", "Where the paper contradicts itself", headers, rows, reasons)


def _fewer_evaluations(evidence: Evidence) -> Iterator[Contradiction]:
    for number in evidence.numbers:
        evaluations = evidence.printed(number, EVALUATIONS)
        if number.metric != ITERATIONS or number.value is None or evaluations is None:
            continue
        # The start may count as an iteration, and cost nothing.
        uncounted = max(len(evidence.records_of(number)), 1)
        if evaluations + uncounted < number.value and evidence.evaluates_in_each_iteration(number):
            size = f" at n = {number.n}" if number.n else ""
            printed = f"{number.text} iterations with {evaluations:.15g} evaluations{size}"
            yield Contradiction(number.method, number.function, printed, _FEWER_EVALUATIONS)


def _falling_counts(evidence: Evidence) -> Iterator[Contradiction]:
    columns: dict[tuple[str, str], list[Number]] = {}
    for number in evidence.numbers:
        # What is ours to choose in a method may depend on n in the authors' program.
        is_stated = evidence.searches_only_by(number.method, Armijo.name, Exact.name)
        if number.metric == ITERATIONS and number.n and number.is_plain and is_stated:
            columns.setdefault((number.method, number.function), []).append(number)
    for (method, function), numbers in columns.items():
        for small, large in pairwise(sorted(numbers, key=lambda number: number.n or 0)):
            metric = _falling_metric(evidence, small, large)
            if (
                metric
                and _has_same_path(evidence, small, large)
                and _cannot_fall_so(evidence, small, large, metric)
            ):
                printed = f"{_counts_text(evidence, small)}, but {_counts_text(evidence, large)}"
                yield Contradiction(method, function, printed, _SAME_PATH)


def _falling_metric(evidence: Evidence, small: Number, large: Number) -> Metric | None:
    """Evaluations that stay the same while the iterations rise have fallen short too."""
    more_iterations = (large.value or 0) - (small.value or 0)
    if more_iterations < 0:
        return ITERATIONS
    before = evidence.printed(small, EVALUATIONS)
    after = evidence.printed(large, EVALUATIONS)
    # Only backtracking fixes its trials. An exact search may find the same step with fewer at a larger n.
    if before is None or after is None or not evidence.searches_only_by(small.method, Armijo.name):
        return None
    least_rise = more_iterations if evidence.evaluates_in_each_iteration(small) else 0
    return EVALUATIONS if after - before < least_rise else None


def _has_same_path(evidence: Evidence, small: Number, large: Number) -> bool:
    """Compares f for each variable, at the start and at the iterations 1, 2, 4 and so on."""
    paths = []
    for number in (small, large):
        records = evidence.records_of(number)
        if len(records) != 1 or records[0]["status"] == Status.DIVERGED:  # a larger f overflows sooner
            return False
        paths.append([float(f) / records[0]["n"] for f in records[0].get("path", ())])
    pairs = list(zip(*paths, strict=False))
    return len(pairs) > 1 and all(abs(f - g) <= _SAME_F * abs(pairs[0][0]) for f, g in pairs)


def _cannot_fall_so(evidence: Evidence, small: Number, large: Number, metric: Metric) -> bool:
    """Rounding or another reading may make a count fall. Neither must explain the printed fall."""
    smaller, larger = evidence.runs_of(small), evidence.runs_of(large)
    if not smaller or not larger:
        return False
    before, after = smaller.rounding_range(metric), larger.rounding_range(metric)
    if not before or not after:
        return False
    # The ranges of a chaotic run may lie apart by chance, but seldom by more than they are wide.
    if after[0] - before[1] < (before[1] - before[0]) + (after[1] - after[0]):
        return False
    read_before = evidence.under_readings(replace(small, metric=metric), smaller)
    read_after = evidence.under_readings(replace(large, metric=metric), larger)
    kept = ((read_after.get(name) or math.inf) / total for name, total in read_before.items() if total)
    least_kept = min(kept, default=1)
    # A slight fall under a reading explains only a fall as slight, give or take the widths of the ranges.
    leeway = (before[0] / max(before[1], 1)) * (after[0] / max(after[1], 1))
    printed_before, printed_after = (evidence.printed(number, metric) or 0 for number in (small, large))
    return least_kept >= 1 or printed_after < leeway * least_kept * printed_before


def _counts_text(evidence: Evidence, number: Number) -> str:
    evaluations = evidence.printed(number, EVALUATIONS)
    cost = "" if evaluations is None else f" and {evaluations:.15g} evaluations"
    return f"{number.text} iterations{cost} at n = {number.n}"
