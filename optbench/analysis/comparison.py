"""Runs arranged for comparison: a tally for each method in each row.

A `Comparison` is made from a frame and a choice of methods. Its rows are either the problems, each of which
is a function at one size, or the functions, each summed over its sizes. Everything in this package, and
every table and figure, starts from one.
"""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, wraps
from itertools import repeat
from typing import Any, Concatenate, ParamSpec, TypeVar

import pandas as pd

from optbench.analysis.notes import Note
from optbench.analysis.tally import Row, RunSummary, Tally
from optbench.common.errors import InputError
from optbench.common.names import name_meant, split_at_commas, unknown_name
from optbench.common.prose import labels
from optbench.engine.metrics import (
    BUILT_IN,
    COST,
    COUNTED,
    CPU,
    EVALUATIONS,
    F_GAP,
    FIELDS,
    FINAL_F,
    GRAD_NORM,
    GRADIENTS,
    ITERATIONS,
    Metric,
    cost,
    counter,
    metric_named,
)
from optbench.engine.protocol import STRICT
from optbench.engine.rules import Rules
from optbench.engine.status import Status
from optbench.results.frame import OCTAVE, cost_of, setups_of, with_gradient_weight
from optbench.results.frame_facts import FrameFacts
from optbench.results.record import COUNTS, NO_N
from optbench.results.setup import Setup
from testfuncs.families import family_of

_log = logging.getLogger(__name__)
_ABSENT = RunSummary(Status.PENDING, False, {})
_P = ParamSpec("_P")
_T = TypeVar("_T")


def _require_runs(frame: pd.DataFrame) -> None:
    if missing := [key for key in ("method", "function", "n", "status", "solved") if key not in frame]:
        raise InputError(f"the runs have no column {', '.join(missing)}")
    if frame.empty:
        raise InputError("there are no runs to compare")
    if strangers := set(frame["status"].unique()) - set(Status):
        raise unknown_name("status", str(strangers.pop()), Status)


def _metrics_of(frame: pd.DataFrame, setups: Iterable[Setup]) -> list[Metric]:
    """Gives the built-in metrics, and one for every other numeric column."""
    metrics = {metric.name: metric for metric in BUILT_IN}
    described: dict[str, Metric] = {}
    for metric in (metric for setup in setups for metric in setup.metrics):
        if described.setdefault(metric.name, metric).higher_is_better != metric.higher_is_better:
            raise InputError(f"the experiments disagree on whether a higher {metric.name} is better")
    for name, values in frame.select_dtypes("number", exclude=["timedelta", "complex"]).items():
        if isinstance(name, str) and name not in metrics and name not in FIELDS:
            metrics[name] = described.get(name) or _undescribed(name, values)
    return list(metrics.values())


def _undescribed(name: str, values: pd.Series) -> Metric:
    if name == F_GAP.name:
        return F_GAP
    if pd.api.types.is_integer_dtype(values):
        return counter(name)
    if name.startswith(("min_", "max_")):
        return Metric(name, combine="min" if name.startswith("min_") else "max", has_best=False)
    return Metric(name, combine="sum", format=".15g" if (values.dropna() % 1 == 0).all() else ".6g")


def once(compute: Callable[Concatenate["Comparison", _P], _T]) -> Callable[Concatenate["Comparison", _P], _T]:
    """Keeps a function's result with the comparison, since one output often needs it several times."""

    @wraps(compute)
    def remembering(comparison: "Comparison", /, *arguments: _P.args, **options: _P.kwargs) -> _T:
        key = (compute.__module__, compute.__name__, arguments, *options.items())
        if key not in comparison.computed:
            comparison.computed[key] = compute(comparison, *arguments, **options)
        return comparison.computed[key]

    return remembering


class Comparison:
    """The chosen methods on every problem (function and n) that any of them has."""

    def __init__(self, frame: pd.DataFrame, methods: Sequence[str] = (), starts: str | None = None) -> None:
        _require_runs(frame)
        self.computed: dict[Hashable, Any] = {}
        self._warned_of: set[Note] = set()
        self.facts = FrameFacts.of(frame)
        present = frame["method"].unique().tolist()
        wanted = split_at_commas([methods] if isinstance(methods, str) else methods, present)
        self.methods: list[str] = (
            list(dict.fromkeys(name_meant("method", m, present) for m in wanted)) or present
        )
        self.all_methods: list[str] = list(dict.fromkeys([*self.facts.methods, *present]))
        self.frame = frame if len(self.methods) == len(present) else frame[frame["method"].isin(self.methods)]
        self.setups = setups_of(self.frame)  # each with its methods
        self.setup = next(iter(self.setups))
        self.protocol = self.setup.rules.protocol if self.setup.rules else STRICT
        self.is_fixed_budget = all(setup.rules and setup.rules.budget for setup in self.setups)
        if len({setup.gradient_weight for setup in self.setups}) > 1:
            self.frame = with_gradient_weight(self.frame, self.setup.gradient_weight)
        self.metrics = _metrics_of(self.frame, self.setups)
        identities = zip(*map(self._column, ("method", "function", "n")), strict=True)
        self._runs = dict(zip(identities, self._summaries(), strict=True))
        if len(self._runs) < len(self.frame):
            raise InputError("a method has two runs of one function and n; give them different labels")
        self._starts: dict[str, dict[str, None]] = defaultdict(dict)  # by row; an ordered set
        dimensions = defaultdict(set)
        for function, size in dict.fromkeys(zip(self._column("function"), self._column("n"), strict=True)):
            group = self.groups.get(function, function) if starts == "mean" else function
            self._starts[group][function] = None
            dimensions[group].add(size)
        summed = self.frame[self.frame["summed"].eq(True)] if "summed" in frame else self.frame[:0]
        self.sums = set(zip(summed["method"], summed["function"], strict=True))
        # A sum stands beside the other methods' sums, and is no problem of its own.
        for _, function in self.sums:
            dimensions[function] = dimensions[function] - {NO_N} or {NO_N}
        self.dimensions: dict[str, list[int]] = {name: sorted(sizes) for name, sizes in dimensions.items()}

    def _column(self, name: str) -> list[Any]:
        return self.frame[name].tolist() if name in self.frame else [None] * len(self.frame)

    def _summaries(self) -> list[RunSummary]:
        frame = self.frame
        numbers = frame.reindex(columns=[metric.name for metric in self.metrics]).astype(float)
        if "cost" not in frame:
            numbers["cost"] = cost_of(frame, self.setup.gradient_weight)
        columns = {name: numbers[name].tolist() for name in numbers.columns if numbers[name].notna().any()}
        texts = map(self._column, ("ending", "reached", "stalled_by"))
        endings, reached, causes = (
            [text if isinstance(text, str) else None for text in column] for column in texts
        )
        reruns = (
            self._reruns(stored) if isinstance(stored, dict) else None for stored in self._column("reruns")
        )
        verdicts = frame["status"].tolist(), self._successes(numbers[FINAL_F.name]).tolist()
        is_own = (isinstance(name, str) and name != "" for name in self._column("algorithm"))
        return list(
            map(
                RunSummary,
                *verdicts,
                repeat(columns),
                range(len(frame)),
                endings,
                reached,
                reruns,
                is_own,
                causes,
            )
        )

    def _successes(self, final_f: pd.Series) -> pd.Series:
        """Under a fixed budget, a run counts as solved if it has reached an f that can be compared."""
        if not self.is_fixed_budget:
            return self.frame["solved"]
        is_timed = all(setup.rules and setup.rules.budget == Status.TIME_LIMIT for setup in self.setups)
        failures = [Status.DIVERGED] if is_timed else [Status.DIVERGED, Status.TIME_LIMIT]
        return (final_f.abs() < math.inf) & ~self.frame["status"].isin(failures)

    def _reruns(self, stored: dict[str, Any]) -> dict[str, RunSummary]:
        def summary(status: str, solved: bool, *counts: Any) -> RunSummary:
            if None in counts:
                return RunSummary(status, solved, {})
            paid = cost(counts[1], counts[2], self.setup.gradient_weight)
            values = dict(zip(COUNTS, counts, strict=False), cost=paid)
            return RunSummary(status, solved, {name: [value] for name, value in values.items()})

        return {name: summary(*rerun) for name, rerun in stored.items()}

    def _row(self, group: str, dimensions: Sequence[int], takes_sums: bool = False) -> Row:
        def tally(method: str, function: str) -> Tally:
            sizes = [NO_N] if takes_sums and (method, function) in self.sums else dimensions
            return Tally([self._runs.get((method, function, n), _ABSENT) for n in sizes])

        first, *others = self._starts[group]
        if not others:
            return {method: tally(method, first) for method in self.methods}
        return {m: Tally.mean_of([tally(m, start) for start in self._starts[group]]) for m in self.methods}

    @cached_property
    def by_function(self) -> dict[str, Row]:
        return {function: self._row(function, sizes, True) for function, sizes in self.dimensions.items()}

    @cached_property
    def by_problem(self) -> dict[tuple[str, int], Row]:
        return {(function, n): self._row(function, [n]) for function, n in self.problems}

    @cached_property
    def problems(self) -> list[tuple[str, int]]:
        return [(function, n) for function, sizes in self.dimensions.items() for n in sizes]

    @property
    def has_single_runs(self) -> bool:
        """Whether no cell is a mean or an imported sum, so that `overall` has a run for each problem."""
        return not self.sums and all(len(starts) == 1 for starts in self._starts.values())

    @cached_property
    def usual_metric(self) -> Metric:
        """It is the protocol's own if every method has that, and else the first that most methods have.

        Under a fixed budget it is the gap, or the gradient norm if some f* is not known.
        """
        if self.is_fixed_budget:
            has_gaps = F_GAP in self.metrics and not self.unmeasured(F_GAP) and not self.below_f_star
            return F_GAP if has_gaps and all(self.has(m, F_GAP) for m in self.methods) else GRAD_NORM
        candidates = (metric_named(self.protocol.usual_metric), EVALUATIONS, COST, ITERATIONS, CPU, GRADIENTS)
        for metric in candidates:
            if all(self.has(method, metric) for method in self.methods):
                return metric
        return max(candidates, key=lambda metric: sum(self.has(method, metric) for method in self.methods))

    @cached_property
    def below_f_star(self) -> list[tuple[str, int]]:
        """Names the problems on which a run ended clearly below f*, so that it cannot be the least value."""
        if F_GAP.name not in self.frame:
            return []
        runs = self.frame[self.frame[F_GAP.name] < 0]
        return list(dict.fromkeys(zip(runs["function"], runs["n"], strict=True)))

    def has_best(self, metric: Metric) -> bool:
        """Under a fixed budget, a run that costs less has only ended sooner."""
        if not self.is_fixed_budget:
            return metric.has_best
        return metric == self.usual_metric or (metric.has_best and metric not in (*COUNTED, CPU))

    def metrics_named(self, wanted: Sequence[str | Metric]) -> list[Metric]:
        """A name may be several, as in NI/NF/CPU."""
        parts: list[str | Metric] = []
        for name in wanted:
            parts += name.split("/") if isinstance(name, str) and name not in self.frame else [name]
        return list(dict.fromkeys(map(self.metric, parts)))

    def metric(self, wanted: str | Metric) -> Metric:
        name = wanted.name if isinstance(wanted, Metric) else str(wanted)
        if name in self.frame and name not in FIELDS and all(name != metric.name for metric in self.metrics):
            raise InputError(f"the column '{name}' is no metric, since not all its values are numbers")
        known = metric_named(name, self.metrics)
        return replace(wanted, name=known.name) if isinstance(wanted, Metric) else known

    def unmeasured(self, metric: Metric) -> list[str]:
        """Names the functions that do not have a metric which others have."""
        if metric in BUILT_IN or not (has := set(self.frame["function"][self.frame[metric.name].notna()])):
            return []
        return [row for row, functions in self._starts.items() if has.isdisjoint(functions)]

    def is_measured(self, metric: Metric) -> bool:
        """Whether any run has a value in the metric's column."""
        return metric.name in self.frame and bool(self.frame[metric.name].notna().any())

    def title_of(self, metric: Metric) -> str:
        return f"Cost = NF + {self.setup.gradient_weight:g} NG" if metric == COST else metric.title

    def has(self, method: str, metric: Metric, without: Collection[str] = ()) -> bool:
        """Whether all the method's solved runs have the metric, but for those of some functions."""
        tallies = (row[method] for name, row in self.by_function.items() if name not in without)
        tally = Tally.of(tallies) if without else self.overall[method]
        return not any(map(math.isnan, tally.solved_values(metric)))

    @cached_property
    def overall(self) -> Row:
        return {m: Tally.of(row[m] for row in self.by_function.values()) for m in self.methods}

    @property
    def variants_tried(self) -> int:
        """It is 0 unless some of the runs are fitted to published numbers."""
        return max(setup.variants_tried for setup in self.setups)

    @cached_property
    def rules_by_method(self) -> dict[str, Rules]:
        """An imported method has no entry, since its rules are not known."""
        return {m: setup.rules for setup, methods in self.setups.items() for m in methods if setup.rules}

    def warn_once(self, notes: Iterable[Note]) -> None:
        """An export makes many profiles of one comparison, and each has the same caveats."""
        for note in notes:
            if note not in self._warned_of:
                self._warned_of.add(note)
                _log.warning("%s", note)

    def _texts_by(self, key: str, column: str) -> dict[str, str]:
        texts = dict(zip(self._column(key), self._column(column), strict=True))
        return {name: text for name, text in texts.items() if isinstance(text, str) and text}

    def by_method(self, column: str) -> dict[str, str]:
        """Gives a column of text that describes the methods, for those that have it."""
        return self._texts_by("method", column)

    @cached_property
    def groups(self) -> dict[str, str]:
        """Gives each function the label that its starts share."""
        return self._texts_by("function", "group")

    @cached_property
    def families(self) -> dict[str, str]:
        """Gives each row's family, whose functions are too alike to count as independent trials."""
        stated = self._texts_by("function", "family")
        firsts = {row: next(iter(functions)) for row, functions in self._starts.items()}
        return {row: stated.get(f) or family_of(self.groups.get(f, f)) for row, f in firsts.items()}

    @cached_property
    def silent(self) -> list[str]:
        """Names the solvers that reported no iterates."""
        return [method for method, tally in self.overall.items() if any(run.is_silent for run in tally.runs)]

    @cached_property
    def in_octave(self) -> list[str]:
        return [method for method, language in self.by_method("language").items() if language == OCTAVE]

    def comparable(self, metric: Metric) -> list[list[str]]:
        """Splits the methods into the groups within which the metric compares, the largest group first."""
        if not metric.depends_on_machine or not self.in_octave:
            return [self.methods]
        in_octave = [method for method in self.methods if method in self.in_octave]
        others = [method for method in self.methods if method not in self.in_octave]
        return sorted(filter(None, (others, in_octave)), key=len, reverse=True)

    @cached_property
    def cpus(self) -> list[str]:
        named = self.frame["cpu"].dropna().unique() if "cpu" in self.frame else ()
        return sorted({str(cpu) for cpu in named} - {""})

    @cached_property
    def imported(self) -> list[str]:
        flags = self.frame.get("imported")
        return [] if flags is None else self.frame.loc[flags.eq(True), "method"].unique().tolist()

    @cached_property
    def reused(self) -> Counter[str]:
        """Counts, by method, the runs that came with optbench. They have no CPU time and no trace."""
        flags = self.frame.get("reused")
        if flags is None or flags.dtype.kind not in "bO":  # a user's metric may have this name
            return Counter()
        return Counter(self.frame.loc[flags.eq(True), "method"])

    @property
    def title(self) -> str:
        return f"{len(self.methods)} methods" if len(self.methods) > 4 else labels(self.methods)
