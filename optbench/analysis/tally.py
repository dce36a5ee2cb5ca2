"""What some runs of one method add up to.

A `Tally` stands behind each cell of a table: one run, or a function's runs at all its sizes. It gives a
total only if every run has ended and has a value, so that a partial sum never passes for a whole one.
"""

import math
import operator
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, filterfalse
from typing import Any, NamedTuple

from optbench.common.prose import counted, joined, listed, say
from optbench.engine.metrics import FINAL_F, Metric
from optbench.engine.status import CUT_BY_TIME, STATUS_WORDS, Ending, Status
from optbench.results.record import under_rounding

SAME_F = 1e-3  # times 1 + |f|; Andrei compares costs only where f agrees


class RunSummary(NamedTuple):
    status: str
    solved: bool
    columns: Mapping[str, Sequence[float]]  # by the metric's name; many runs share them, which is faster
    place: int = 0  # of this run in those columns
    ending: str | None = None
    reached: str | None = None  # the counts at looser tolerances, as JSON
    reruns: Mapping[str, "RunSummary"] | None = None
    is_own: bool = False  # optbench made it
    cause: str | None = None  # what made it stall, if that was recorded
    weight: float = 1  # less for one of several starts, so that their sum is a mean

    def value(self, name: str) -> float:
        """Gives NaN if it was not measured."""
        return self.columns[name][self.place] if name in self.columns else math.nan

    @property
    def is_silent(self) -> bool:
        """Whether it is the run of a solver that reported no iterates."""
        return (
            self.is_own and math.isnan(self.value("iterations")) and not math.isnan(self.value("evaluations"))
        )


class Tally:
    def __init__(
        self, runs: Sequence[RunSummary], variants: Sequence["Tally"] = (), parts: Sequence["Tally"] = ()
    ) -> None:
        """`parts` are tallies that have the same runs between them, and may have looked up their values."""
        self.runs = runs
        self.variants = variants
        self._parts = parts
        self._values: dict[str, list[float]] = {}
        self._totals: dict[str, tuple[Metric, float | None]] = {}
        if parts:
            self._failures: list[str] = [status for part in parts for status in part._failures]
        else:  # skipped runs share the fate of the run that t_e cut
            self._failures = [
                Status.TIME_LIMIT if r.status in CUT_BY_TIME else r.status for r in runs if not r.solved
            ]
        self.solved = len(runs) - len(self._failures)
        self.is_solved = not self._failures
        self.is_cut = Status.TIME_LIMIT in self._failures
        self.is_unfinished = Status.PENDING in self._failures
        self.roundings: dict[str, Tally] = {}
        if runs and runs[0].reruns:
            names = under_rounding(runs[0].reruns)
            self.roundings = {name: tally for name in names if (tally := self.rerun(name))}

    @cached_property
    def unsolved(self) -> Counter[str]:
        return Counter(self._failures)

    @classmethod
    def of(cls, tallies: Iterable["Tally"]) -> "Tally":
        parts = list(tallies)
        return cls(list(chain.from_iterable(part.runs for part in parts)), parts=parts)

    @classmethod
    def mean_of(cls, variants: Sequence["Tally"]) -> "Tally":
        return cls(
            [run._replace(weight=1 / len(variants), reruns=None) for run in cls.of(variants).runs], variants
        )

    def rerun(self, name: str) -> "Tally | None":
        runs = [run.reruns[name] for run in self.runs if run.reruns and name in run.reruns]
        return Tally(runs) if len(runs) == len(self.runs) else None

    def rounding_range(self, metric: Metric) -> tuple[float, float] | None:
        """Gives the range of this total and those under other rounding, without any that t_e cut."""
        if not self.roundings:
            return None
        totals = [total for tally in self.roundings.values() if (total := tally.total(metric)) is not None]
        own = self.total(metric) if totals else None
        return None if own is None else (min(own, *totals), max(own, *totals))

    def spread(self, metric: Metric) -> tuple[float, float] | None:
        """Gives the range of the variants' totals, if each has one, or else the range under rounding."""
        if not self.variants:
            return self.rounding_range(metric)
        totals = [total for variant in self.variants if (total := variant.total(metric)) is not None]
        return (min(totals), max(totals)) if totals and len(totals) == len(self.variants) else None

    def total(self, metric: Metric) -> float | None:
        """Gives None unless every run has ended and has a value: a partial sum is never given."""
        if self.is_cut or self.is_unfinished:
            return None
        if len(self.runs) == 1:  # as in each cell of a large experiment's profiles
            value = self.runs[0].value(metric.name)
            return None if math.isnan(value) else metric.rounded(value)
        # A metric is slow to hash, and two of one name may combine their values in different ways.
        known_for, total = self._totals.get(metric.name, (None, None))
        if known_for is not metric:
            values = self.values(metric)
            total = None if any(map(math.isnan, values)) else metric.total(values, self._weights)
            self._totals[metric.name] = metric, total
        return total

    def values(self, metric: Metric) -> list[float]:
        """Gives the value of each run, which is NaN where it was not measured."""
        name = metric.name
        if name not in self._values and self._parts:
            self._values[name] = list(chain.from_iterable(part.values(metric) for part in self._parts))
        elif name not in self._values:
            self._values[name] = [run.value(name) for run in self.runs]
        return self._values[name]

    def solved_values(self, metric: Metric) -> list[float]:
        values = self.values(metric)
        if self.is_solved:
            return values
        return [value for run, value in zip(self.runs, values, strict=True) if run.solved]

    @cached_property
    def ends(self) -> dict[int, float]:
        """Gives the final f of each solved run that has one, by the run's position."""
        runs = enumerate(zip(self.runs, self.values(FINAL_F), strict=True))
        return {position: f for position, (run, f) in runs if not math.isnan(f) and run.solved}

    @cached_property
    def _weights(self) -> list[float]:
        if self._parts:
            return list(chain.from_iterable(part._weights for part in self._parts))
        return [run.weight for run in self.runs]

    def at_least(self, metric: Metric) -> float:
        """Gives what the runs had used when they ended or were cut: a lower bound of the total."""
        return sum(filterfalse(math.isnan, map(operator.mul, self.values(metric), self._weights)))

    @property
    def outcome(self) -> str:
        """Says for CSV what became of the unsolved runs, as in "7 of 10 runs diverged, 3 failed"."""
        parts: list[str] = []
        for status, count in self._unsolved_in_order:
            share = str(count) if parts else f"{count} of {counted(len(self.runs), 'run')}"
            parts.append(f"{share} {STATUS_WORDS[status]}{self._endings(status)}")
        return ", ".join(parts)

    @property
    def footnote(self) -> str:
        """Says the same as a sentence without its full stop, as in "Every run diverged"."""
        if self.is_solved:
            return ""
        parts: list[str] = []
        for status, count in self._unsolved_in_order:
            if count == len(self.runs):
                subject = "The run" if count == 1 else "Every run"
            else:
                subject = str(count) if parts else f"{count} of {len(self.runs)} runs"
            verb = status_verb(status, is_plural=1 < count < len(self.runs))
            parts.append(f"{subject} " + verb + self._endings(status))
        return listed(parts) if parts else ""

    @property
    def _unsolved_in_order(self) -> list[tuple[str, int]]:
        return [(s, self.unsolved[s]) for s in STATUS_WORDS if self.unsolved[s]] if self._failures else []

    def _endings(self, status: str) -> str:
        endings = Counter(run.ending for run in self.runs if run.ending and run.status == status)
        if not endings:
            return ""
        if endings.most_common(1)[0][1] == self.unsolved[status]:
            return " (" + ending_text(next(iter(endings))) + ")"
        counts = (f"{endings[ending]} " + ending_text(ending) for ending in Ending if ending in endings)
        return " (" + joined("; ", counts) + ")"


def ending_text(ending: str) -> str:
    return say("at the best known $f$ to rounding") if ending == Ending.AT_BEST else str(ending)


def status_verb(status: str, is_plural: bool) -> str:
    """Gives the predicate of a sentence about unsolved runs, such as "were cut by t_e"."""
    if status == Status.TIME_LIMIT:
        return say("<was> cut by $t_e$", was="were" if is_plural else "was")
    if status == Status.PENDING:
        return "are still to do" if is_plural else "is still to do"
    return "stalled" if status == Status.STALLED else STATUS_WORDS[status]


Row = dict[str, Tally]  # by method


def ends_differ(tallies: Collection[Tally]) -> bool:
    """Whether, on any one problem of a row, solved runs ended at different values of f."""
    if not (ended := [tally for tally in tallies if tally.ends]):
        return False
    most = max(len(tally.runs) for tally in tallies)  # an imported sum has fewer
    ends_by_method = [tally.ends for tally in ended if len(tally.runs) == most]
    for position in range(most):
        ends = [ends[position] for ends in ends_by_method if position in ends]
        if ends and is_higher(max(ends), min(ends)):
            return True
    return False


def is_higher(f: Any, best_f: Any) -> Any:
    """Whether f is too far above the best f to be the same minimum. It takes numbers or columns."""
    return f - best_f > SAME_F * (1 + abs(best_f))
