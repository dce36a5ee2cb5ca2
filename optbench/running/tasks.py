"""What a worker is asked to do: make one run, or check one function's gradient.

A task travels to another process, so it holds only names and settings. There it loads the method and the
function, and prepares them off the clock. It announces each stage that it begins, so that a task that hangs
can be stopped. It returns plain data, which become a record.
"""

import json
import math
import typing
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache, partial
from typing import Any

import numpy as np
from pydantic_core import to_json

from optbench.common.errors import InputError
from optbench.common.names import is_among
from optbench.engine.algorithm import Algorithm
from optbench.engine.given import in_order
from optbench.engine.logbook import as_number
from optbench.engine.loop import Observer, Outcome, load_ahead, solve
from optbench.engine.meter import GiveWay
from optbench.engine.noise import noisy
from optbench.engine.rules import Rules
from optbench.engine.used_searches import UsedSearch
from optbench.engine.variations import variation
from optbench.methods.catalog import build_method, method_class
from optbench.methods.expressions import Symbols, as_typed
from optbench.methods.solver import Solver
from optbench.results.packing import packed_curve, packed_lows, packed_vector
from optbench.running.watch import Watch
from optbench.searches.catalog import RESERVED, SEARCHES
from optbench.study.declared import citation_keys
from optbench.study.starts import Start
from optbench.study.study import FunctionChoice, MethodChoice
from optbench.supplied.known import with_stated
from optbench.supplied.octave.plugin import OctaveFunction
from optbench.supplied.octave.process import octave_version
from optbench.supplied.octave.source import OctaveSource
from optbench.supplied.plugins.function import formula_of, is_users_code, typed_function
from optbench.supplied.plugins.gradient_check import gradient_fault, sizes_to_check
from optbench.supplied.plugins.loader import load_plugin
from testfuncs import Objective, get
from testfuncs.kernels import Kernels, Vector
from testfuncs.known import Known

Result = dict[str, Any]
_typed = lru_cache(maxsize=100)(typed_function)


class Stage(StrEnum):
    """What a worker is doing once it has loaded a task. Each has its own allowance of time."""

    FIRST_CALL = "first call"
    RUN = "run"
    METRICS = "metrics"


def objective_of(choice: FunctionChoice) -> Objective:
    if choice.formula:
        return _typed(choice.name, choice.formula)
    if not choice.plugin:
        return get(choice.name)
    return next(function for function in load_plugin(choice.plugin).functions if function.name == choice.name)


def class_of(choice: MethodChoice) -> type[Algorithm]:
    methods = {kind.name: kind for kind in load_plugin(choice.plugin).methods} if choice.plugin else {}
    return method_class(choice.name, methods)


def _builder(choice: MethodChoice, symbols: Symbols) -> Callable[[], Algorithm]:
    source = choice.search_plugin or choice.plugin
    searches = load_plugin(source).searches if source else []
    own_searches = [kind for kind in searches if not is_among(kind.name, RESERVED)]
    return partial(build_method, class_of(choice), choice.parameters, own_searches, symbols)


def _kernels(function: Objective, n: int, rounding_seed: int) -> Kernels:
    if not rounding_seed:
        return function.kernels
    if formula := formula_of(function):
        from optbench.engine.arithmetic import varied  # importing it compiles

        return varied(formula, n, variation(rounding_seed))
    return noisy(function.kernels, n, rounding_seed)


def _call_once(function: Objective, x: Vector) -> None:
    """Makes the first call at an n, which may compile, as under JAX, or set up the function's data."""
    if isinstance(function, OctaveFunction):
        function.start_afresh()
    with np.errstate(all="ignore"):
        function.value_and_gradient(x)


@dataclass(frozen=True)
class RunTask:
    """One run of a method on a function at one n."""

    method: MethodChoice
    function: FunctionChoice
    n: int
    rules: Rules
    keep_x: bool = False
    rounding_seed: int = 0
    is_rerun: bool = False  # of which only the counts are wanted
    is_watched: bool = False  # and of such a run, its approach to the stopping tests
    found: Known | None = None  # by a reference solve
    curve_points: int = 0

    @property
    def time_limit(self) -> float:
        return self.rules.time_limit

    def warm_up(self) -> None:
        objective = objective_of(self.function)
        _call_once(objective, self.function.start.point(objective, self.n))

    def solver(self) -> Callable[..., Outcome]:
        """Loads and compiles everything, and returns the call that does the run."""
        new_method = _builder(self.method, self.function.symbols(self.n))
        objective = objective_of(self.function)
        method = new_method()
        load_ahead(method)
        kernels = _kernels(objective, self.n, self.rounding_seed)
        has_own_thread = isinstance(method, Solver)
        known = with_stated(objective.known(self.n), self.function.stated, self.n)
        if self.found:
            known = Known(**self.found.stated | known.stated)  # type: ignore[arg-type]

        def run(observer: Observer | None = None, give_way: GiveWay | None = None) -> Outcome:
            """Makes the run with a new method object, since an old one may have kept state."""
            x0 = self.function.start.point(objective, self.n)
            turns = None if has_own_thread else give_way
            return solve(
                new_method(),
                kernels,
                x0,
                self.rules,
                observer,
                turns,
                known=known,
                curve_points=self.curve_points,
            )

        return run

    def measured(self, outcome: Outcome) -> Outcome:
        """Returns the outcome with the function's own metrics of the final point added."""
        metrics = dict(outcome.metrics)
        x = outcome.point.x
        for metric in objective_of(self.function).metrics:
            if metric.name in metrics:
                raise InputError(
                    f"the method counts or records '{metric.name}', which is a metric of the function"
                )
            try:
                with np.errstate(all="ignore"):
                    value = metric.measure(x.copy()) if np.isfinite(x).all() else math.nan
            except Exception as error:
                raise RuntimeError(
                    f"the metric {metric.name} raised {type(error).__name__}: {error}"
                ) from error
            metrics[metric.name] = as_number(metric.name, value)
        return replace(outcome, metrics=metrics)

    def carry_out(self, begin: Callable[[Stage], None]) -> Result:
        run = self.solver()
        begin(Stage.FIRST_CALL)
        self.warm_up()
        begin(Stage.RUN)
        if self.is_watched:
            outcome = run(watch := Watch(self.rules))
            approach = watch.approach(outcome.status, outcome.iterations)
            return _counts(outcome) | {"approach": list(approach), "path": watch.path}
        outcome = run()
        if self.is_rerun:
            return _counts(outcome)
        begin(Stage.METRICS)
        result = _as_result(self.measured(outcome))
        if given := in_order([*self.method.given, *outcome.given]):
            result["given"] = given
        if any(isinstance(choice.plugin, OctaveSource) for choice in (self.method, self.function)):
            result["octave"] = octave_version()
        if self.keep_x:
            result["x"] = packed_vector(outcome.point.x)
        return result


def _counts(outcome: Outcome) -> Result:
    return {
        "status": outcome.status,
        "solved": bool(outcome.solved),
        "iterations": outcome.iterations,
        "evaluations": outcome.evaluations,
        "gradient_evaluations": outcome.gradient_evaluations,
        "cpu_seconds": round(outcome.cpu_seconds, 6),
    }


def _search_entry(used: UsedSearch) -> Result:
    """Describes a search for the record. Parameters at the default of its class are left out."""
    kind = type(used.search)
    entry: Result = {"name": kind.name}
    for name, field in kind.model_fields.items():
        value = as_typed(used.search)[name]
        # A user's parameter may be anything: an array, which `!=` cannot compare, or a function.
        if name != "first_step" and repr(value) != repr(field.get_default(call_default_factory=True)):
            text = to_json(value, fallback=lambda other: type(other).__name__)
            entry[name] = json.loads(text, parse_constant=lambda word: repr(float(word)))  # inf as "inf"
    if isinstance(description := vars(kind).get("description"), str):
        entry["description"] = description
    if kind not in SEARCHES and (keys := vars(kind).get("cite")):
        with suppress(ValueError):  # a run must not fail over a citation
            entry["cite"] = list(citation_keys(keys))
    return entry | {"first_step": used.first_steps, "built_in": kind in SEARCHES}


def _as_result(outcome: Outcome) -> Result:
    result = _counts(outcome) | {
        "f": outcome.point.f,
        "grad_norm": outcome.grad_norm,
        "message": outcome.message,
        "stalled_by": outcome.stalled_by,
        "searches": [_search_entry(used) for used in outcome.searches],
    }
    if outcome.metrics:
        result["metrics"] = outcome.metrics
    if outcome.reached is not None:
        result["reached"] = {
            f"{gtol:g}": ("nan" if outcome.iterations is None and iterations else iterations, *evaluations)
            for gtol, (iterations, *evaluations) in outcome.reached.items()
        }
    if outcome.curve:
        result["curve"] = packed_curve(outcome.curve)
    return result | {
        "ending": outcome.ending or "",
        "trace": outcome.trace,
        "lows": packed_lows(outcome.lows),
    }


@dataclass(frozen=True)
class GradientCheck:
    """A comparison of the gradient in a user's code with differences of its f."""

    function: FunctionChoice
    time_limit: float

    def carry_out(self, begin: Callable[[Stage], None]) -> Result:
        objective = objective_of(self.function)
        n = self.function.dimensions[0]
        if not is_users_code(objective):
            return {"fault": None}
        begin(Stage.FIRST_CALL)
        start = self.function.start if isinstance(objective, OctaveFunction) else Start()
        small, large = sizes_to_check(objective, n)
        try:
            _call_once(objective, x0 := start.point(objective, small))
        except Exception:  # it may need the n that it is run at
            _call_once(objective, x0 := start.point(objective, large := n))
        begin(Stage.RUN)
        fault = gradient_fault(objective, x0)
        if not fault and large > len(x0):  # a mistake may begin at some later component
            begin(Stage.FIRST_CALL)
            _call_once(objective, x0 := start.point(objective, large))
            fault = gradient_fault(objective, x0, most_components=5)
        return {"fault": fault}


class Task(typing.Protocol):
    """What a worker needs of any task."""

    @property
    def time_limit(self) -> float: ...

    def carry_out(self, begin: Callable[[Stage], None]) -> Result: ...
