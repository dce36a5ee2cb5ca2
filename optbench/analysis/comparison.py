"""Runs arranged for comparison: a tally for each method in each row."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from optbench.common.errors import InputError
from optbench.engine.metrics import FINAL_TITLES, GRADIENT_WEIGHT, METRIC_TITLES, ROUNDING, cost
from optbench.engine.status import CUT_BY_TIME, ENDINGS, Status
from optbench.results.frame import cost_of
from optbench.results.record import NO_N
from testfuncs.naming import unknown

_METRIC_POSITIONS = {metric: position for position, metric in enumerate(METRIC_TITLES)}


class RunSummary(NamedTuple):
    status: str
    solved: bool
    metrics: tuple[float, ...]  # NaN where nothing was measured
    f: float = math.nan
    is_short: bool = False  # solved, as a stall near a stationary point, without meeting gtol
    grad_norm: float = math.nan
    reruns: Mapping[str, "RunSummary"] | None = None


_ABSENT = RunSummary(Status.PENDING, False, (math.nan,) * len(METRIC_TITLES))


class Tally:
    """What some runs of one method add up to."""

    def __init__(self, runs: Sequence[RunSummary], variants: Sequence["Tally"] = ()) -> None:
        self.runs, self.variants = runs, variants
        # Skipped runs share the fate of the run that t_e cut.
        self.unsolved = Counter(
            Status.TIME_LIMIT if r.status in CUT_BY_TIME else r.status for r in runs if not r.solved
        )
        self.solved = len(runs) - sum(self.unsolved.values())
        self.short = sum(run.is_short for run in runs)
        self.is_solved = not self.unsolved
        self.is_cut = Status.TIME_LIMIT in self.unsolved
        self.is_unfinished = Status.PENDING in self.unsolved

    @classmethod
    def of(cls, tallies: Iterable["Tally"]) -> "Tally":
        return cls([run for tally in tallies for run in tally.runs])

    @classmethod
    def mean_of(cls, variants: Sequence["Tally"]) -> "Tally":
        """Each run has its share of the weight, so that totals are means."""
        if len(variants) == 1:
            return variants[0]
        runs = cls.of(variants).runs
        shares = [
            run._replace(metrics=tuple(value / len(variants) for value in run.metrics), reruns=None)
            for run in runs
        ]
        return cls(shares, variants)

    def rerun(self, name: str) -> "Tally | None":
        runs = [run.reruns[name] for run in self.runs if run.reruns and name in run.reruns]
        return Tally(runs) if len(runs) == len(self.runs) else None

    @cached_property
    def roundings(self) -> list["Tally"]:
        names = (name for name in (self.runs and self.runs[0].reruns) or () if name.startswith(ROUNDING))
        return list(filter(None, map(self.rerun, names)))

    def rounding_range(self, metric: str) -> tuple[float, float] | None:
        """Of this total and those under other rounding. A variation that t_e cut has none."""
        totals = [total for tally in self.roundings if (total := tally.total(metric)) is not None]
        own = self.total(metric) if totals else None
        return None if own is None else (min(own, *totals), max(own, *totals))

    def spread(self, metric: str) -> tuple[float, float] | None:
        """The least and greatest total of the variants, if each has one; without variants, of rounding."""
        if not self.variants:
            return self.rounding_range(metric)
        totals = [total for variant in self.variants if (total := variant.total(metric)) is not None]
        return (min(totals), max(totals)) if totals and len(totals) == len(self.variants) else None

    def total(self, metric: str) -> float | None:
        """None unless every run has ended and has a value: a partial sum is never given.

        Of f and the gradient norm it is the greatest, and not the sum.
        """
        if metric in FINAL_TITLES:
            ends = [getattr(run, metric) for run in self.runs]
            return None if self.is_cut or self.is_unfinished or any(map(math.isnan, ends)) else max(ends)
        position = _METRIC_POSITIONS[metric]
        total = sum(run.metrics[position] for run in self.runs)
        if self.is_cut or self.is_unfinished or math.isnan(total):
            return None
        total = round(total, 6)
        return int(total) if metric != "cpu_seconds" and total == int(total) else total

    def at_least(self, metric: str) -> float:
        """What the runs had used when they ended or were cut: a lower bound of the total."""
        values = (run.metrics[_METRIC_POSITIONS[metric]] for run in self.runs)
        return sum(value for value in values if not math.isnan(value))

    @property
    def outcome(self) -> str:
        """What became of the unsolved runs, such as "10 of 10 runs diverged"; empty if there are none."""
        endings = [
            (self.unsolved[status], ending) for status, ending in ENDINGS.items() if status in self.unsolved
        ]
        whole = f" of {len(self.runs)} run{'s' * (len(self.runs) > 1)}"
        return ", ".join(f"{count}{whole * (k == 0)} {ending}" for k, (count, ending) in enumerate(endings))


Row = dict[str, Tally]  # by method
SAME_F = 1e-3  # times 1 + |f|; Andrei compares costs only where f agrees


def ends_differ(tallies: Iterable[Tally]) -> bool:
    """Whether, on any one problem of a row, solved runs ended at different values of f."""
    runs_by_method = [tally.runs for tally in tallies]
    most = max(map(len, runs_by_method))  # an imported sum has fewer
    for runs in zip(*(runs for runs in runs_by_method if len(runs) == most), strict=True):
        ends = [run.f for run in runs if run.solved and not math.isnan(run.f)]
        if ends and max(ends) - min(ends) > SAME_F * (1 + abs(min(ends))):
            return True
    return False


def _summaries(frame: pd.DataFrame) -> list[RunSummary]:
    numbers = frame.reindex(columns=[*METRIC_TITLES, "f", "grad_norm"]).astype(float)
    if "cost" not in frame:
        numbers["cost"] = cost_of(frame, frame.attrs.get("gradient_weight", GRADIENT_WEIGHT))
    metrics = zip(*(numbers[metric].tolist() for metric in METRIC_TITLES), strict=True)
    met_gtol = numbers["grad_norm"] <= frame.attrs.get("stop", {}).get("gtol", 0)
    is_short = frame["solved"].astype(bool) & (frame["status"] == Status.STALLED) & ~met_gtol
    status, solved = frame["status"].tolist(), frame["solved"].tolist()
    f, norms = numbers["f"].tolist(), numbers["grad_norm"].tolist()
    weight = frame.attrs.get("gradient_weight", GRADIENT_WEIGHT)
    reruns = [_reruns(kept, weight) for kept in frame["reruns"]] if "reruns" in frame else [None] * len(frame)
    return list(map(RunSummary, status, solved, metrics, f, is_short.tolist(), norms, reruns))


def _reruns(stored: Any, gradient_weight: float) -> dict[str, RunSummary] | None:
    def summary(status: str, solved: bool, *counts: float | None) -> RunSummary:
        ni, nf, ng = (math.nan if count is None else count for count in counts[:3])
        return RunSummary(status, solved, (ni, math.nan, nf, ng, cost(nf, ng, gradient_weight)))

    return {name: summary(*rerun) for name, rerun in stored.items()} if isinstance(stored, dict) else None


class Comparison:
    """The chosen methods on every problem (function and n) that any of them has."""

    def __init__(
        self, frame: pd.DataFrame, methods: Sequence[str] = (), mean_over_starts: bool = False
    ) -> None:
        if missing := [key for key in ("method", "function", "n", "status", "solved") if key not in frame]:
            raise InputError(f"the runs have no column {', '.join(missing)}")
        if frame.empty:
            raise InputError("there are no runs to compare")
        if strangers := set(frame["status"].unique()) - set(Status):
            raise InputError(unknown("status", str(strangers.pop()), Status))
        labels = frame["method"].unique().tolist()
        wanted = [methods] if isinstance(methods, str) else methods
        self.methods: list[str] = list(dict.fromkeys(_label(name, labels) for name in wanted)) or labels
        self.frame = frame if len(self.methods) == len(labels) else frame[frame["method"].isin(self.methods)]
        self.attrs = frame.attrs
        identities = zip(*(self.frame[key].tolist() for key in ("method", "function", "n")), strict=True)
        self._runs = dict(zip(identities, _summaries(self.frame), strict=True))
        if len(self._runs) < len(self.frame):
            raise InputError("a method has two runs of one function and n; give them different labels")
        functions = self.frame["function"]
        groups = self.frame["group"].fillna(functions) if mean_over_starts and "group" in frame else functions
        self._starts: dict[str, dict[str, None]] = defaultdict(dict)  # by row; an ordered set
        dimensions = defaultdict(set)
        for (_, function, size), group in zip(self._runs, groups.tolist(), strict=True):
            self._starts[group][function] = None
            dimensions[group].add(size)
        summed = self.frame[self.frame["summed"].eq(True)] if "summed" in frame else self.frame[:0]
        self.sums = set(zip(summed["method"], summed["function"], strict=True))
        # A sum stands beside the other methods' sums, and is no problem of its own.
        for _, function in self.sums:
            dimensions[function] = dimensions[function] - {NO_N} or {NO_N}
        self.dimensions: dict[str, list[int]] = {name: sorted(sizes) for name, sizes in dimensions.items()}

    def _row(self, group: str, dimensions: Sequence[int], takes_sums: bool = False) -> Row:
        def tally(method: str, function: str) -> Tally:
            sizes = [NO_N] if takes_sums and (method, function) in self.sums else dimensions
            return Tally([self._runs.get((method, function, n), _ABSENT) for n in sizes])

        return {m: Tally.mean_of([tally(m, start) for start in self._starts[group]]) for m in self.methods}

    @cached_property
    def by_function(self) -> dict[str, Row]:
        return {function: self._row(function, sizes, True) for function, sizes in self.dimensions.items()}

    @cached_property
    def by_problem(self) -> dict[tuple[str, int], Row]:
        problems = [(function, n) for function, sizes in self.dimensions.items() for n in sizes]
        return {(function, n): self._row(function, [n]) for function, n in problems}

    def has(self, method: str, metric: str) -> bool:
        """Whether all the method's solved runs have the metric."""
        position = _METRIC_POSITIONS[metric]
        return not any(run.solved and math.isnan(run.metrics[position]) for run in self.overall[method].runs)

    @cached_property
    def usual_metric(self) -> str:
        """The first of these that the most methods have."""
        metrics = ("evaluations", "cost", "iterations", "cpu_seconds", "gradient_evaluations")
        return max(metrics, key=lambda metric: sum(self.has(method, metric) for method in self.methods))

    @cached_property
    def overall(self) -> Row:
        return {m: Tally.of(row[m] for row in self.by_function.values()) for m in self.methods}

    @cached_property
    def notes(self) -> list[str]:
        """What every table of these runs has to say."""
        solved = "; ".join(f"{m} {tally.solved} of {len(tally.runs)}" for m, tally in self.overall.items())
        notes = [f"Runs solved: {solved}."]
        protocol, time_limit = self.attrs.get("protocol"), self.attrs.get("time_limit")
        if protocol == "fair" and self.attrs.get("stop"):
            notes.append(f"Protocol: fair. {_stopping_text(self.attrs['stop'])}; t_e = {time_limit:g} s.")
        elif time_limit:
            notes.append(f"t_e = {time_limit:g} s of CPU time per run; protocol: {protocol}.")
        return notes + self.warnings

    def notes_for(self, metrics: Sequence[str]) -> list[str]:
        return [f"{cost_text(self.attrs)}."] * ("cost" in metrics) + self.notes

    @cached_property
    def caveats(self) -> list[str]:
        """Why solved runs may not be equally solved, or who is solved may not be the same elsewhere."""
        notes = []
        if self.attrs.get("protocol") == "fair":
            own = [tally for method, tally in self.overall.items() if method not in self.imported]
            if cut := sum(tally.unsolved[Status.TIME_LIMIT] for tally in own):
                notes.append(
                    f"WARNING: t_e cut or skipped {cut} runs, so these results depend on the machine; "
                    "raise time_limit."
                )
        if short := [f"{m} {t.short} of {t.solved}" for m, t in self.overall.items() if t.short]:
            notes.append(f"Solved runs that stalled short of gtol: {'; '.join(short)}.")
        return notes

    @cached_property
    def imported(self) -> list[str]:
        flags = self.frame.get("imported")
        return [] if flags is None else self.frame.loc[flags.eq(True), "method"].unique().tolist()

    @property
    def title(self) -> str:
        return f"{len(self.methods)} methods" if len(self.methods) > 4 else listed(self.methods)

    @cached_property
    def warnings(self) -> list[str]:
        notes = list(self.caveats)
        if pending := sum(tally.unsolved[Status.PENDING] for tally in self.overall.values()):
            notes.append(f"Incomplete: {pending} runs have no result, and sums that need them are not shown.")
        if self.imported:
            notes.append(
                f"Imported and unverified, with CPU times from elsewhere: {', '.join(self.imported)}."
            )
        if not set(self.attrs.get("interpreted", ())).isdisjoint(self.frame["function"].unique()):
            notes.append(
                "CUTEst's problems of fixed size are evaluated by S2MPJ in Python: their CPU times are not "
                "comparable with the others'."
            )
        if "cpu" in self.frame and len(cpus := sorted(set(self.frame["cpu"].dropna().unique()) - {""})) > 1:
            notes.append(
                f"Warning: CPU times come from different CPUs and are not comparable: {'; '.join(cpus)}."
            )
        return notes


def listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def cost_text(attrs: Mapping[Any, Any]) -> str:
    return f"Cost = NF + {attrs.get('gradient_weight', GRADIENT_WEIGHT):g} NG"


def _stopping_text(stop: Mapping[str, Any]) -> str:
    norm = "|g|_2" if stop["norm"] == 2 else "|g|_inf"
    bound = f"max({stop['gtol']:g}, {stop['rtol']:g} |g0|)" if stop["rtol"] else f"{stop['gtol']:g}"
    budget = f" within {stop['max_evaluations']} evaluations" if stop["max_evaluations"] else ""
    return f"Solved: {norm} <= {bound}{budget}"


def _label(name: str, labels: list[str]) -> str:
    if name in labels:
        return name
    for label in labels:
        if label.casefold() == name.casefold():
            return label
    raise InputError(unknown("method", name, labels))
