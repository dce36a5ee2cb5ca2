"""The one loop: it takes a method's steps, decides when to stop and judges the result."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from optbench.common.errors import InputError
from optbench.engine.clock import Clock, tick
from optbench.engine.meter import Point
from optbench.engine.rules import Rules
from optbench.engine.run import Run, meter_of
from optbench.engine.stall import StallWatch
from optbench.engine.status import Status, Stop
from optbench.engine.trace import MOST_LOWS, Low, Sample, Sampler
from testfuncs.compiler import JIT_NEEDED

if TYPE_CHECKING:
    import pandas as pd

    from optbench.engine.solver import Solver, Step
    from testfuncs.kernels import Kernels, Vector

Observer = Callable[[Run], None]


@dataclass(frozen=True)
class Outcome:
    status: Status
    solved: bool
    iterations: int
    evaluations: int
    gradient_evaluations: int
    cpu_seconds: float
    point: Point
    grad_norm: float
    message: str
    trace: list[Sample]
    lows: list[Low] = field(default_factory=list, repr=False)
    metrics: dict[str, float] = field(default_factory=dict)  # those that are not built in
    recorded: pd.DataFrame | None = field(default=None, repr=False, compare=False)  # a row per iteration


def require_compiler() -> None:
    if os.environ.get("NUMBA_DISABLE_JIT", "").strip().lstrip("0").isdigit():  # Numba reads it as a number
        raise InputError(JIT_NEEDED)


def load_ahead(method: Solver) -> None:
    """Imports and compiles what a run would otherwise pay for with its own CPU time."""
    require_compiler()
    tick()
    for module in ("testfuncs.compiler.vectors", *method.required_modules()):
        import_module(module)


def solve(
    method: Solver, kernels: Kernels, x0: Vector, rules: Rules, observer: Observer | None = None
) -> Outcome:
    """Runs a method from x0. The observer sees the start and every iterate, off the clock."""
    load_ahead(method)
    with np.errstate(all="ignore"):
        run = Run(kernels, np.asarray(x0, dtype=np.float64), rules)
        loop = _Loop(run, rules, observer)
        try:
            loop.begin()
            reason = method.drive(run, loop.advance)
        except Stop as stop:
            return loop.outcome(stop)
        return loop.end_of_method(reason, method)


class _Loop:
    def __init__(self, run: Run, rules: Rules, observer: Observer | None) -> None:
        self._run, self._rules, self._protocol, self._observer = run, rules, rules.protocol, observer
        self._meter = meter_of(run)
        self._here = self._meter.position
        self._sampler, self._next_look = Sampler(), 0
        self._stall_watch = StallWatch(self._here) if rules.protocol.watches_progress else None
        self._f0, self._grad_norm0 = run.plain_f, float(run.grad_norm)
        # Above this |g|^2 the gradient test fails in either norm, which saves a pass.
        self._too_steep = max(1.001 * run.gtol * run.gtol * len(run.x), 1e-300)
        self._passed = run.tested_norm <= run.gtol
        self._lowest, self._lows = self._f0, [(0, run.evaluations, run.gradient_evaluations, self._f0)]

    def begin(self) -> None:
        self._observe()
        if not self._protocol.ignores_overflow and not self._is_finite():
            raise Stop(Status.DIVERGED, "f or its gradient is not finite at the start point")
        if self._passed and not self._protocol.tests_late:
            raise Stop(Status.CONVERGED)
        if self._rules.max_iterations <= 0:
            raise Stop(Status.ITERATION_LIMIT)

    def advance(self, step: Step | Point) -> None:
        """Written for speed: at n = 1000 it takes as long as a trial."""
        meter, here, rules = self._meter, self._here, self._rules
        old_f, old_g_squared, had_passed = here.f, here.g_squared, self._passed
        if isinstance(step, tuple):
            d, t = step
            meter.step_to(d, t)
        elif isinstance(step, Point):
            meter.move_to(step)
        else:
            raise TypeError(f"a method must yield a pair (direction, length), not a {type(step).__name__}")
        self._passed = here.g_squared <= self._too_steep and self._run.tested_norm <= self._run.gtol
        if here.iterations >= self._next_look:
            self._observe()
        if here.f < self._lowest:
            self._lowest = here.f
            if len(self._lows) == MOST_LOWS:
                self._lows.pop()
            self._lows.append((here.iterations, meter.evaluations, meter.gradient_evaluations, here.f))

        change = abs(here.f - old_f) / (1.0 + abs(old_f))
        if self._protocol.ignores_overflow:
            if math.isnan(change) or math.isnan(old_g_squared):
                raise Stop(Status.DIVERGED)
        elif not self._is_finite():
            raise Stop(Status.DIVERGED)
        if had_passed if self._protocol.tests_late else self._passed:
            raise Stop(Status.CONVERGED)
        if rules.ftol is not None and change <= rules.ftol:
            raise Stop(Status.STALLED)
        if self._stall_watch:
            if reason := self._stall_watch.why_stalled(here):
                raise Stop(Status.STALLED, reason)
        elif change == 0.0 and not here.has_moved:
            raise Stop(Status.STALLED, "the point no longer moves")
        if here.iterations >= rules.max_iterations:
            raise Stop(Status.ITERATION_LIMIT)

    def end_of_method(self, reason: str | None, method: Solver) -> Outcome:
        # It may end at a small gradient before the papers' late test has seen it.
        status = Status.CONVERGED if self._passed else Status.STALLED
        has_quit = not method.ends_only_when_stuck and not self._protocol.accepts_quitting
        return self.outcome(Stop(status, reason or "the method offered no further step"), has_quit)

    def outcome(self, stop: Stop, has_quit: bool = False) -> Outcome:
        run, status, cpu_seconds = self._run, stop.status, self._meter.clock.seconds()
        if status == Status.TIME_LIMIT or cpu_seconds > self._rules.time_limit:
            status = Status.TIME_LIMIT
        elif not self._is_finite():
            status = Status.DIVERGED
        elif status == Status.LINE_SEARCH_FAILED and self._stall_watch:  # as for an outside solver's search
            status = Status.STALLED
        return Outcome(
            status=status,
            solved=self._is_solved(status, has_quit),
            iterations=run.iterations,
            evaluations=run.evaluations,
            gradient_evaluations=run.gradient_evaluations,
            cpu_seconds=cpu_seconds,
            point=run.point,
            grad_norm=run.tested_norm,
            message=stop.message,
            trace=self._sampler.ending_at(run),
            lows=self._lows,
            metrics=self._meter.logbook.metrics,
        )

    def _observe(self) -> None:
        next_sample = self._sampler.observe(self._run)
        if self._observer:
            watching = Clock()
            self._observer(self._run)
            self._meter.clock.exclude(watching)
        else:
            self._next_look = next_sample

    def _is_finite(self) -> bool:
        return math.isfinite(self._here.f) and math.isfinite(self._here.g_squared)

    def _is_solved(self, status: Status, has_quit: bool) -> bool:
        f = self._here.f
        if not self._protocol.accepts_stalls:
            # Near a minimum f is flat to rounding, so a start close to one may have the lower value.
            return status == Status.CONVERGED and self._passed and f <= self._f0 + 1e-10 * abs(self._f0)
        if status == Status.STALLED and not has_quit:
            reached = self._run.grad_norm <= min(1e-4 * max(1, self._grad_norm0), 1e-3 * (1 + abs(f)))
        else:
            reached = status == Status.CONVERGED
        return bool(reached and f <= self._f0)
