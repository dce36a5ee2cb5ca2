"""A config with every name resolved: exactly which runs are wanted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from optbench.common.names import all_named, unknown_name
from optbench.engine.metrics import Metric
from optbench.engine.rules import Rules
from optbench.engine.status import ARITHMETIC, FIRST_ITERATION, NOISE
from optbench.methods.catalog import built_in_names
from optbench.study.declared import Declared
from optbench.study.sets import member_names
from optbench.study.starts import Start
from optbench.study.table_request import TableRequest
from optbench.supplied.plugins.loader import Source
from testfuncs.applications.impulse_noise import Pictures

_SLOWER_UNDER_ROUNDING = 10  # a running sum takes several times as long as the kernels' own
ORDINARY = "ordinary"  # the name of the run itself, beside its variations and readings
_OPENING = 1000  # the iterations that are watched of a run that t_e cut


@dataclass(frozen=True)
class MethodChoice:
    label: str
    name: str
    parameters: dict[str, Any]
    key: str  # a digest of all that the method contributes to a run, stopping rules included
    stem: str  # the label without the settings that tell the points of a grid apart
    plugin: Source | None = None
    search_plugin: Source | None = None  # if its line search comes from another
    declared_search: str = ""  # empty where only its runs can tell
    idle: dict[str, str] = field(default_factory=dict)  # the parameters that can have no effect, and why
    has_own_search: bool = False  # a class of the user's
    latex: str | None = None
    declared: Declared = field(default_factory=Declared)
    given: tuple[str, ...] = ()  # the constants of a problem that it is known to use
    pool: str = ""  # the label that it shares with its other seeds, if it has any
    is_chosen_from: bool = False  # on each problem, only the best of the settings with its stem is shown

    @property
    def shown_as(self) -> str:
        return self.stem if self.is_chosen_from else self.label

    def as_config(self) -> dict[str, Any]:
        return {"method": self.name, "label": self.label, **self.parameters} | (
            {"latex": self.latex} if self.latex else {}
        )


@dataclass(frozen=True)
class KnownAt:
    """What is known of a function at one n. The vector x* is left to the workers, which compute it."""

    numbers: dict[str, float]
    names: tuple[str, ...]  # of all that a run can have, with those to solve for
    to_solve_for: tuple[str, ...]


NOTHING_KNOWN = KnownAt({}, (), ())


@dataclass(frozen=True)
class FunctionChoice:
    label: str
    name: str
    dimensions: tuple[int, ...]
    key: str  # a digest of the formula and the start point
    start: Start
    group: str | None = None  # the label that several starts share
    formula: str | None = None  # as typed in the config
    plugin: Source | None = None
    undefined: dict[int, str] = field(default_factory=dict)  # dimensions left out, and why
    is_formula: bool = False  # and not code, which optbench cannot see into
    parameters: dict[str, Any] = field(default_factory=dict)  # of an application
    has_own_size: bool = False  # and not the sweep's, so that tables show it
    metrics: tuple[Metric, ...] = ()  # without their code, which stays with the function
    pictures: Pictures | None = field(default=None, compare=False)  # then its final points are kept too
    latex: str | None = None
    declared: Declared = field(default_factory=Declared, compare=False)  # it changes no run
    pool: str = ""  # the label that it shares with its other seeds, and their starts, if it has any
    definition: str = ""  # a digest of the function alone, without the start
    stated: dict[str, Any] = field(default_factory=dict)  # the entry's `known`
    known: dict[int, KnownAt] = field(default_factory=dict)  # by n, where anything is

    def symbols(self, n: int) -> dict[str, float]:
        """Gives the values that an expression may hold."""
        return {"n": n} | self.known.get(n, NOTHING_KNOWN).numbers

    def as_config(self) -> dict[str, Any]:
        dimensions = sorted([*self.dimensions, *self.undefined])
        entry = {"function": self.name, "label": self.label, "dimensions": dimensions, **self.parameters}
        optional = {"group": self.group, "formula": self.formula, "latex": self.latex, "known": self.stated}
        return entry | self.start.as_config() | {key: value for key, value in optional.items() if value}


@dataclass(frozen=True)
class Reading:
    """Another way to understand a paper."""

    name: str
    rules: Rules
    methods: dict[str, MethodChoice]  # by the label of the method that each stands for
    variant: FunctionChoice | None = None  # then it concerns that function's row alone

    def rerun_name(self, method: str, function: str) -> str | None:
        """Under which it is stored, if it concerns this method and function."""
        if method not in self.methods or (self.variant and self.variant.label != function):
            return None
        return self.methods[method].key + (self.variant.key if self.variant else "")


@dataclass(frozen=True)
class Inference:
    """A reading that is fitted to the published numbers."""

    name: str
    methods: tuple[str, ...]
    function: str | None
    evidence: str
    tried: int
    why: str
    changes: dict[str, Any]

    def as_config(self) -> dict[str, Any]:
        entry = {"function": self.function, "evidence": self.evidence, "tried": self.tried, "why": self.why}
        methods = {} if "stop" in self.changes else {"methods": list(self.methods)}
        return methods | {key: value for key, value in entry.items() if value} | self.changes


class Rerun(NamedTuple):
    method: MethodChoice
    rules: Rules
    rounding_seed: int = 0
    function: FunctionChoice | None = None  # in place of the run's own
    is_counted: bool = True  # its counts are kept
    is_watched: bool = False  # its approach to the stopping tests is kept

    def opening(self) -> "Rerun":
        rules = replace(self.rules, max_iterations=min(self.rules.max_iterations, _OPENING))
        return self._replace(rules=rules, is_counted=False)


@dataclass(frozen=True)
class Study:
    name: str
    source: str | None  # what to pass to `optbench run`
    description: str
    rules: Rules
    methods: tuple[MethodChoice, ...]
    functions: tuple[FunctionChoice, ...]
    plugins: tuple[str, ...]
    memory_limit: int | None
    keep_x: bool
    gradient_weight: float
    tables: tuple[TableRequest, ...]
    paired_timing: bool = False
    reuse: bool = False  # it takes the runs that come with optbench
    may_want_papers: bool = False  # it runs the papers' methods, and has not chosen a protocol
    rounding: int | None = None
    published: tuple[tuple[Path, dict[str, Any]], ...] = ()  # each file, with the options of its import
    readings: tuple[Reading, ...] = ()
    metrics: tuple[Metric, ...] = ()  # those of its functions
    is_for_verdicts: bool = False  # then the readings are run too
    inferred: "Study | None" = None  # the same with all of its inferences in force, which has these three:
    is_companion: bool = False  # it stands beside the study as stated, and was not asked for by itself
    inferences: tuple[Inference, ...] = ()
    variants: dict[tuple[str, str], FunctionChoice] = field(default_factory=dict)  # by method and function

    @property
    def pairs(self) -> list[tuple[MethodChoice, FunctionChoice]]:
        return [(m, self.function_for(m, f)) for m in self.methods for f in self.functions]

    def function_for(self, method: MethodChoice, function: FunctionChoice) -> FunctionChoice:
        """The variant that is inferred for this method, or else the function itself."""
        return self.variants.get((method.label, function.label), function)

    @property
    def variants_tried(self) -> int:
        return sum(inference.tried for inference in self.inferences)

    def reruns(
        self, method: MethodChoice, function: FunctionChoice, is_cut: bool = False
    ) -> dict[str, Rerun]:
        """What is to be done beside each of the method's runs, by the name under which it is stored."""
        seeds = range(1, (self.rounding or 0) + 1)
        kind = ARITHMETIC if function.is_formula else NOISE
        patient = replace(self.rules, time_limit=_SLOWER_UNDER_ROUNDING * self.rules.time_limit)
        reruns = {f"{kind}{seed}": Rerun(method, patient, seed) for seed in seeds}
        if not self.is_for_verdicts:
            return {} if is_cut else reruns
        reruns[ORDINARY] = Rerun(method, patient, is_counted=False)
        for reading in self.readings:
            if name := reading.rerun_name(method.label, function.label):
                reruns[name] = Rerun(reading.methods[method.label], reading.rules, function=reading.variant)
        reruns = {name: rerun._replace(is_watched=True) for name, rerun in reruns.items()}
        if is_cut:  # they would be cut too
            reruns = {name: rerun.opening() for name, rerun in reruns.items()}
        return reruns | {FIRST_ITERATION: Rerun(method, replace(self.rules, max_iterations=1))}

    @property
    def largest_n(self) -> int:
        return max((n for function in self.functions for n in function.dimensions), default=1)

    def as_config(self) -> dict[str, Any]:
        """A config that gives this study again, with every default written out."""
        optional: dict[str, Any] = {"rounding": self.rounding} if self.rounding else {}
        if self.paired_timing != self.rules.protocol.paired_timing:
            optional["paired_timing"] = self.paired_timing
        if self.reuse:
            optional["reuse"] = True
        if self.inferences:
            optional |= {
                "readings": {one.name: one.as_config() for one in self.inferences},
                "as_inferred": True,
            }
        return {
            "name": self.name,
            "description": self.description,
            "protocol": self.rules.protocol.name,
            "time_limit": self.rules.time_limit,
            "memory_limit": self.memory_limit,
            "stop": self.rules.stop,
            "plugins": list(self.plugins),
            "methods": _entries(self.methods),
            "functions": [function.as_config() for function in self.functions],
            "undefined_dimensions": "skip" if any(f.undefined for f in self.functions) else "refuse",
            "keep_x": self.keep_x,
            "gradient_weight": self.gradient_weight,
            "tables": [table.as_config() for table in self.tables],
        } | optional

    def methods_named(self, names: Sequence[str]) -> list[MethodChoice]:
        """A name is a label, or else stands for all the settings of a method. No names mean all."""
        return _named("method", names, self.methods, built_in_names)

    def functions_named(self, names: Sequence[str]) -> list[FunctionChoice]:
        """A name is a label, or else stands for all starts of a function or a set. No names mean all."""
        return _named("function", names, self.functions, member_names)


def _entries(methods: Sequence[MethodChoice]) -> list[dict[str, Any]]:
    """The settings that are chosen from become one entry again, with lists of values."""
    entries = []
    for label, group in groupby(methods, lambda method: method.shown_as):
        settings = list(group)
        entry = settings[0].as_config()
        if settings[0].is_chosen_from:
            entry |= _as_grid([setting.parameters for setting in settings]) | {
                "label": label,
                "choose": "best",
            }
        entries.append(entry)
    return entries


def _as_grid(points: list[dict[str, Any]]) -> dict[str, Any]:
    grid = {}
    for key in dict.fromkeys(key for point in points for key in point):
        values = list({repr(point[key]): point[key] for point in points if key in point}.values())
        grid[key] = values if len(values) > 1 else values[0]
    return grid


_Choice = TypeVar("_Choice", bound=MethodChoice | FunctionChoice)


def _named(
    kind: str, names: Sequence[str], choices: Sequence[_Choice], meanings: Callable[[str], list[str]]
) -> list[_Choice]:
    """`meanings` gives the built-in names that a spelling stands for."""
    by_label = [(choice.label, choice) for choice in choices]
    by_label += [(c.group, c) for c in choices if isinstance(c, FunctionChoice) and c.group]
    by_label += [(c.stem, c) for c in choices if isinstance(c, MethodChoice) and c.is_chosen_from]
    by_name = [*by_label, *((choice.name, choice) for choice in choices)]
    labels: set[str] = set()
    for name in names:
        found = all_named(name, by_label)
        found = found or [choice for other in (name, *meanings(name)) for choice in all_named(other, by_name)]
        if not found:
            raise unknown_name(kind, name, [choice.label for choice in choices])
        labels.update(choice.label for choice in found)
    return [choice for choice in choices if choice.label in labels or not names]
