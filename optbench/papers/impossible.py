"""The reasons for which our runs show a count to be impossible as stated."""

from dataclasses import replace

from optbench.analysis.tally import Tally
from optbench.engine.metrics import EVALUATIONS, ITERATIONS
from optbench.engine.status import FIRST_ITERATION
from optbench.papers.evidence import Evidence
from optbench.papers.published import Number
from optbench.searches.armijo import Armijo

_TOO_FAR = (
    "After that many iterations, we measured over 100 times the tolerance under every variation and reading"
)
_TOO_FAR_TO_PAY_FOR = "Each iteration costs an evaluation. " + _TOO_FAR


def why_impossible(evidence: Evidence, number: Number, runs: Tally) -> str:
    """Gives nothing if the count may be possible."""
    if not number.is_plain:
        return ""
    reason = _too_few_for_one_iteration(evidence, number, runs)
    return reason or _too_far_from_the_tests(evidence, number, runs)


def _too_few_for_one_iteration(evidence: Evidence, number: Number, runs: Tally) -> str:
    printed = evidence.printed(number, EVALUATIONS)
    # Its stated constants fix the trials of a backtracking search; those of other searches are our own.
    if printed is None or not evidence.searches_only_by(number.method, Armijo.name):
        return ""
    read = evidence.under_readings(replace(number, metric=EVALUATIONS), runs).values()
    if any(total is not None and total <= printed for total in read):
        return ""
    firsts = (Tally([run]).rerun(FIRST_ITERATION) for run in runs.runs)
    measured = [(first and first.total(EVALUATIONS)) or 0 for first in firsts]
    if evidence.study.rules.protocol.has_fixed_counts:  # it counts the start, the trials and the new point
        needed = sum(count or 3 for count in measured)
    else:  # a paper may count the trials alone
        needed = sum(max(count - 2, 0) for count in measured)
    # The iterations share the fault only if they leave room for nothing but first iterations.
    has_only_firsts = number.metric == ITERATIONS and number.value == len(runs.runs)
    if (number.metric == EVALUATIONS or has_only_firsts) and printed < needed:
        return f"{printed:g} evaluations are printed, but the first iterations take at least {needed}"
    return ""


def _may_have_used_up_evaluations(evidence: Evidence, number: Number, runs: Tally) -> bool:
    """When that limit ends a run depends on how a program counts, and it may count each point twice."""
    limit = evidence.study.rules.max_evaluations
    printed = evidence.printed(number, EVALUATIONS)
    return limit is not None and 2 * (runs.at_least(EVALUATIONS) if printed is None else printed) >= limit


def _too_far_from_the_tests(evidence: Evidence, number: Number, runs: Tally) -> str:
    if not evidence.leaves_no_freedom(number.method) or _may_have_used_up_evaluations(evidence, number, runs):
        return ""
    distance = evidence.distance(number)
    if not distance or not distance.rules_out(number.value or 0):
        return ""
    if number.metric == EVALUATIONS and evidence.evaluates_in_each_iteration(number):
        return _TOO_FAR_TO_PAY_FOR
    return _TOO_FAR if number.metric == ITERATIONS else ""
