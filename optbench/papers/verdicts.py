"""Gives each published count one measured verdict.

The verdicts are a ladder, and a count gets the first that holds: exact, within rounding, exact under
another reading, impossible as stated, and else unexplained. docs/verdicts.md defines each.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from optbench.analysis.comparison import Comparison
from optbench.analysis.tally import Tally
from optbench.engine.metrics import EVALUATIONS, ITERATIONS, Metric
from optbench.engine.status import FIRST_ITERATION
from optbench.methods.barzilai_borwein import BB
from optbench.methods.base import StepRule
from optbench.methods.bfgs import BFGS
from optbench.methods.lbfgs import LBFGS
from optbench.methods.newton import TN
from optbench.methods.steepest import SD
from optbench.papers.distance import Distance
from optbench.papers.published import Number
from optbench.results.record import Record
from optbench.running.tasks import class_of
from optbench.searches.armijo import Armijo
from optbench.searches.exact import Exact
from optbench.study.study import Study


class Verdict(StrEnum):
    EXACT = "exact"
    INFERRED = "exact as inferred"
    CONSISTENT = "consistent with"
    ROUNDING = "within rounding"
    OTHER_READING = "other reading"
    IMPOSSIBLE = "impossible as stated"
    UNEXPLAINED = "unexplained"
    NOT_COMPARABLE = "not comparable"


VERDICT_NOTE = (
    'Brackets hold our range under variations of rounding. After "unexplained" stands the paper\'s number '
    "divided by ours. Distance: after the printed iterations, every variation of our runs was still that "
    "many times above the tolerance. CPU times come from other hardware and are not judged."
)
_TOO_FAR = (
    "After that many iterations, we measured over 100 times the tolerance under every variation and reading"
)
_TOO_FAR_TO_PAY_FOR = "Each iteration costs an evaluation. " + _TOO_FAR
_SCALED_BY_US = (BB, BFGS, LBFGS, TN)  # no config states how they scale their first step
INFERRED_NOTE = (
    "As stated is what the paper's text gives. As inferred is the best-supported account of what was run: we "
    "infer it, we do not know it. Exact as inferred: exact with variants on strong or fair evidence. "
    "Consistent with: the same number with a variant on weak evidence, which proves little."
)


@dataclass(frozen=True)
class Check:
    """One published number, with our runs."""

    number: Number
    runs: Tally | None
    verdict: Verdict | None  # None for a CPU time
    reason: str = ""
    distance: int = 0  # for iterations, as `Distance.after` gives it


@dataclass
class Judge:
    study: Study
    comparison: Comparison  # with the reruns
    records: Sequence[Record]  # of the same runs
    numbers: Sequence[Number]

    def __post_init__(self) -> None:
        self._printed = {(n.function, n.n, n.method, n.metric): n.value for n in self.numbers}
        self._undefined = {(function, n): why for function, n, why in self.comparison.facts.undefined}
        self._records: dict[tuple[str, str], list[Record]] = {}
        self._searches: dict[str, set[str]] = {}
        for record in self.records:
            self._records.setdefault((record["method"], record["function"]), []).append(record)
            if "searches" in record:
                self._searches.setdefault(record["method"], set()).update(
                    s["name"] for s in record["searches"]
                )
        for method in self.study.methods:  # older records do not say which searches were called
            search = method.parameters.get("line_search")
            self._searches.setdefault(method.shown_as, {search} if isinstance(search, str) else set())
        self._methods = {method.shown_as: method for method in self.study.methods}

    def printed(self, number: Number, metric: Metric) -> float | None:
        """Gives the paper's figure for the same runs in another metric."""
        return self._printed.get((number.function, number.n, number.method, metric))

    def runs_of(self, number: Number) -> Tally | None:
        if number.n:
            row = self.comparison.by_problem.get((number.function, number.n))
        else:
            row = self.comparison.by_function.get(number.function)
        return row[number.method] if row else None

    def records_of(self, number: Number) -> list[Record]:
        records = self._records.get((number.method, number.function), [])
        return [record for record in records if number.n in (None, record["n"])]

    def searches_only_by(self, method: str, *searches: str) -> bool:
        """Never true of a method that is tuned or random, or whose details are our own or inferred."""
        used = self._searches[method]
        choice = self._methods[method]
        if not used or not used <= set(searches) or self.study.inferences:
            return False
        is_drawn = choice.is_chosen_from or "seed" in choice.parameters
        return not is_drawn and not issubclass(class_of(choice), _SCALED_BY_US)

    def evaluates_in_each_iteration(self, number: Number) -> bool:
        """Whether the method itself needs f so often, in the paper's runs behind this number."""
        # An exact step may come from a formula or from slopes. Then f is needed only at the run's ends.
        at_the_ends = 2 * max(len(self.records_of(number)), 1)
        if (
            Exact.name in self._searches[number.method]
            and (self.printed(number, EVALUATIONS) or 0) <= at_the_ends
        ):
            return False
        least = 1 if self.study.rules.protocol.counts_points else 2  # else each iterate is counted unasked
        counted = [r for r in self.records if r["method"] == number.method and r["iterations"]]
        return bool(counted) and all(r["evaluations"] >= least * r["iterations"] for r in counted)

    def check(self, number: Number) -> Check:
        runs = self.runs_of(number)
        if number.metric.depends_on_machine:
            return Check(number, runs, None)
        if runs:
            verdict, reason = self._verdict(number, runs)
            distance = self._distance(number) if number.metric == ITERATIONS and number.is_plain else None
            return Check(number, runs, verdict, reason, distance.after(number.value or 0) if distance else 0)
        if why := self._undefined.get((number.function, number.n or 0)):
            return Check(number, None, Verdict.IMPOSSIBLE, why)
        return Check(number, None, Verdict.NOT_COMPARABLE, "not in the config")

    def under_readings(self, number: Number, runs: Tally) -> dict[str, float | None]:
        """Our number under each reading that applies to the method and has been run."""
        names = {r.name: r.rerun_name(number.method, number.function) for r in self.study.readings}
        reruns = {name: runs.rerun(stored) for name, stored in names.items() if stored}
        return {name: rerun.total(number.metric) for name, rerun in reruns.items() if rerun}

    def check_as_inferred(self, stated: Check) -> Check:
        """This judge's study is the inferred one. Weak evidence never makes a count exact."""
        number = stated.number
        check = self.check(stated.number)
        variants = [
            i
            for i in self.study.inferences
            if number.method in i.methods and i.function in (None, number.function)
        ]
        weak = [inference.name for inference in variants if inference.evidence == "weak"]
        if check.verdict == stated.verdict == Verdict.EXACT:
            return check
        if check.verdict in (Verdict.EXACT, Verdict.ROUNDING):
            if weak:
                return replace(check, verdict=Verdict.CONSISTENT, reason=weak[0])
            return replace(check, verdict=Verdict.INFERRED) if check.verdict == Verdict.EXACT else check
        if stated.verdict in (Verdict.OTHER_READING, Verdict.IMPOSSIBLE):
            return replace(check, verdict=stated.verdict, reason=stated.reason)
        return check

    def _verdict(self, number: Number, runs: Tally) -> tuple[Verdict, str]:
        printed = number.value
        ours = runs.total(number.metric)
        if printed is None:
            return Verdict.NOT_COMPARABLE, "" if runs.is_solved else "both unsolved"
        if ours == printed:
            return Verdict.EXACT, ""
        if (ends := runs.rounding_range(number.metric)) and ends[0] <= printed <= ends[1]:
            return Verdict.ROUNDING, ""
        if names := [name for name, total in self.under_readings(number, runs).items() if total == printed]:
            return Verdict.OTHER_READING, names[0]
        if number.is_plain and (
            reason := self._too_few_for_one_iteration(number, runs)
            or self._too_far_from_the_tests(number, runs)
        ):
            return Verdict.IMPOSSIBLE, reason
        if ours is not None:
            return Verdict.UNEXPLAINED, _factor(printed, ours) + ("" if ends else ", rounding not measured")
        if (used := runs.at_least(number.metric)) > printed:
            return Verdict.UNEXPLAINED, f"under {_factor(printed, used)}"
        return Verdict.NOT_COMPARABLE, "cut by our t_e" if runs.is_cut else runs.outcome

    def _too_few_for_one_iteration(self, number: Number, runs: Tally) -> str:
        printed = self.printed(number, EVALUATIONS)
        # Its stated constants fix the trials of a backtracking search; those of other searches are our own.
        if printed is None or not self.searches_only_by(number.method, Armijo.name):
            return ""
        firsts = (Tally([run]).rerun(FIRST_ITERATION) for run in runs.runs)
        measured = [(first and first.total(EVALUATIONS)) or 0 for first in firsts]
        if self.study.rules.protocol.has_fixed_counts:  # it counts the start, the trials and the new point
            needed = sum(count or 3 for count in measured)
        else:  # a paper may count the trials alone
            needed = sum(max(count - 2, 0) for count in measured)
        # The iterations share the fault only if they leave room for nothing but first iterations.
        has_only_firsts = number.metric == ITERATIONS and number.value == len(runs.runs)
        if (number.metric == EVALUATIONS or has_only_firsts) and printed < needed:
            return f"{printed:g} evaluations are printed, but the first iterations take at least {needed}"
        return ""

    def _distance(self, number: Number) -> Distance | None:
        names = (reading.rerun_name(number.method, number.function) for reading in self.study.readings)
        if self.study.rules.budget:  # then there is no test to be far from
            return None
        return Distance.of(self.records_of(number), [name for name in names if name])

    def _leaves_no_freedom(self, method: str) -> bool:
        if self.searches_only_by(method, Armijo.name):
            return True
        if not self.searches_only_by(method, Armijo.name, Exact.name):
            return False
        # No search is quite exact. Conjugate directions and extrapolation magnify its error.
        kind = class_of(self._methods[method])
        return kind is SD or issubclass(kind, StepRule)

    def _may_have_used_up_evaluations(self, number: Number, runs: Tally) -> bool:
        """When that limit ends a run depends on how a program counts, and it may count each point twice."""
        limit = self.study.rules.max_evaluations
        printed = self.printed(number, EVALUATIONS)
        return limit is not None and 2 * (runs.at_least(EVALUATIONS) if printed is None else printed) >= limit

    def _too_far_from_the_tests(self, number: Number, runs: Tally) -> str:
        if not self._leaves_no_freedom(number.method) or self._may_have_used_up_evaluations(number, runs):
            return ""
        distance = self._distance(number)
        if not distance or not distance.rules_out(number.value or 0):
            return ""
        if number.metric == EVALUATIONS and self.evaluates_in_each_iteration(number):
            return _TOO_FAR_TO_PAY_FOR
        return _TOO_FAR if number.metric == ITERATIONS else ""


def _factor(printed: float, ours: float) -> str:
    if not ours:
        return f"{printed:g} more"
    factor = printed / ours
    if abs(factor - 1) < 1e-3:
        return f"{printed - ours:+g}"
    if abs(factor - 1) < 0.01:
        return f"x{factor:.4g}"
    return f"x{factor:.0f}" if factor >= 100 else f"x{factor:.3g}"
