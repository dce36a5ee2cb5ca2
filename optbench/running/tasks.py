"""What a worker is asked to do. A task prepares itself off the clock and returns plain data."""

import base64
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from optbench.engine.loop import Observer, Outcome, load_ahead, solve
from optbench.engine.rounding import varied
from optbench.engine.rules import Rules
from optbench.engine.solver import Solver
from optbench.engine.status import Status
from optbench.methods.catalog import build_method, method_class
from optbench.results.lows import packed
from optbench.searches.catalog import RESERVED
from optbench.study.plugins.function import is_users_code, typed_function
from optbench.study.plugins.gradient_check import gradient_fault, size_to_check
from optbench.study.plugins.loader import load_plugin
from optbench.study.study import FunctionChoice, MethodChoice
from testfuncs import Objective, get
from testfuncs.kernels import Vector
from testfuncs.naming import normalized

Result = dict[str, Any]
_MOST_TIMINGS, _ENOUGH_SECONDS = 5, 0.02


_typed = lru_cache(maxsize=100)(typed_function)


def _objective(choice: FunctionChoice) -> Objective:
    if choice.formula:
        return _typed(choice.name, choice.formula)
    if not choice.plugin:
        return get(choice.name)
    return next(function for function in load_plugin(choice.plugin).functions if function.name == choice.name)


def _builder(choice: MethodChoice) -> Callable[[], Solver]:
    methods = {kind.name: kind for kind in load_plugin(choice.plugin).methods} if choice.plugin else {}
    source = choice.search_plugin or choice.plugin
    searches = load_plugin(source).searches if source else []
    own_searches = [kind for kind in searches if normalized(kind.name) not in map(normalized, RESERVED)]
    return partial(build_method, method_class(choice.name, methods), choice.parameters, own_searches)


def _call_once(function: Objective, x: Vector) -> None:
    """Code under JAX or Numba compiles in its first call, and under JAX again for each n."""
    with np.errstate(all="ignore"):
        function.value_and_gradient(x)


@dataclass(frozen=True)
class RunTask:
    method: MethodChoice
    function: FunctionChoice
    n: int
    rules: Rules
    keep_x: bool = False
    rounding_seed: int = 0
    is_rerun: bool = False  # of which only the counts are wanted

    @property
    def time_limit(self) -> float:
        return self.rules.time_limit

    def warm_up(self) -> None:
        if is_users_code(objective := _objective(self.function)):
            _call_once(objective, self.function.start.point(objective, self.n))

    def solver(self) -> Callable[[Observer | None], Outcome]:
        """Loads and compiles everything, and returns the call that does the run."""
        new_method, objective = _builder(self.method), _objective(self.function)
        load_ahead(new_method())
        kernels, start = objective.kernels, self.function.start
        if self.rounding_seed:
            kernels = varied(kernels, self.n, self.rounding_seed)
        # A new method each time, as it may keep state.
        return lambda observer: solve(
            new_method(), kernels, start.point(objective, self.n), self.rules, observer
        )

    def prepare(self) -> Callable[[], Result]:
        run = self.solver()

        def work() -> Result:
            if self.is_rerun:
                return _counts(run(None))
            outcome = _best_timed(run) if self.rules.protocol.repeats_short_runs else run(None)
            result = _as_result(outcome)
            if self.keep_x:
                result["x"] = base64.b64encode(outcome.point.x.astype("<f8").data).decode()
            return result

        return work


def _best_timed(run: Callable[[Observer | None], Outcome]) -> Outcome:
    """A short run is repeated and keeps its least time, since whatever disturbs a run adds to it."""
    outcome = run(None)
    times = [outcome.cpu_seconds]
    while len(times) < _MOST_TIMINGS and sum(times) < _ENOUGH_SECONDS and outcome.status != Status.TIME_LIMIT:
        again = run(None)
        if (again.evaluations, again.status) != (outcome.evaluations, outcome.status):
            break  # a random method: that was another run
        times.append(again.cpu_seconds)
    return replace(outcome, cpu_seconds=min(times))


def _counts(outcome: Outcome) -> Result:
    return {
        "status": outcome.status,
        "solved": bool(outcome.solved),
        "iterations": outcome.iterations,
        "evaluations": outcome.evaluations,
        "gradient_evaluations": outcome.gradient_evaluations,
        "cpu_seconds": round(outcome.cpu_seconds, 6),
    }


def _as_result(outcome: Outcome) -> Result:
    return _counts(outcome) | {
        "f": outcome.point.f,
        "grad_norm": outcome.grad_norm,
        "message": outcome.message,
        "trace": outcome.trace,
        "lows": packed(outcome.lows),
    }


@dataclass(frozen=True)
class GradientCheck:
    function: FunctionChoice
    time_limit: float

    def prepare(self) -> Callable[[], Result]:
        objective = _objective(self.function)
        if not is_users_code(objective):
            return lambda: {"fault": None}
        return lambda: {"fault": gradient_fault(objective, self.function.dimensions[0])}

    def warm_up(self) -> None:
        if is_users_code(objective := _objective(self.function)):
            _call_once(objective, objective.x0(size_to_check(objective, self.function.dimensions[0])))


Task = RunTask | GradientCheck
