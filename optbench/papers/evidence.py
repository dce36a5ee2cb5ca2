"""What a published number is judged by: our runs, the paper's other numbers, and what the config states."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from optbench.analysis.comparison import Comparison
from optbench.analysis.tally import Tally
from optbench.engine.metrics import EVALUATIONS, Metric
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

_SCALED_BY_US = (BB, BFGS, LBFGS, TN)  # no config states how they scale their first step


@dataclass
class Evidence:
    study: Study
    comparison: Comparison  # with the reruns
    records: Sequence[Record]  # of the same runs
    numbers: Sequence[Number]

    def __post_init__(self) -> None:
        self._printed = {(n.function, n.n, n.method, n.metric): n.value for n in self.numbers}
        self.undefined = {(function, n): why for function, n, why in self.comparison.facts.undefined}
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
        return number.method in self._always_evaluating

    @cached_property
    def _always_evaluating(self) -> set[str]:
        least = 1 if self.study.rules.protocol.counts_points else 2  # else each iterate is counted unasked
        counted = [record for record in self.records if record["iterations"]]
        sparing = {r["method"] for r in counted if (r["evaluations"] or 0) < least * r["iterations"]}
        return {record["method"] for record in counted} - sparing

    def under_readings(self, number: Number, runs: Tally) -> dict[str, float | None]:
        """Our number under each reading that applies to the method and has been run."""
        names = {r.name: r.rerun_name(number.method, number.function) for r in self.study.readings}
        reruns = {name: runs.rerun(stored) for name, stored in names.items() if stored}
        return {name: rerun.total(number.metric) for name, rerun in reruns.items() if rerun}

    def distance(self, number: Number) -> Distance | None:
        names = (reading.rerun_name(number.method, number.function) for reading in self.study.readings)
        if self.study.rules.budget:  # then there is no test to be far from
            return None
        return Distance.of(self.records_of(number), [name for name in names if name])

    def leaves_no_freedom(self, method: str) -> bool:
        if self.searches_only_by(method, Armijo.name):
            return True
        if not self.searches_only_by(method, Armijo.name, Exact.name):
            return False
        # No search is quite exact. Conjugate directions and extrapolation magnify its error.
        kind = class_of(self._methods[method])
        return kind is SD or issubclass(kind, StepRule)
