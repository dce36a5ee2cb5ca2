"""Solvers of other libraries, under optbench's counter and stopping tests.

Their own tests use other norms and stop early, so they are switched off or set to ours.
"""

import warnings
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, field_validator

from optbench.engine.run import Run, meter_of
from optbench.engine.solver import Advance, Solver
from testfuncs.kernels import Vector

_NO_LIMIT = 2**31 - 1


class _Bridge:
    """Serves a solver's calls from the run, and reports its iterates without evaluating them again."""

    def __init__(self, run: Run, advance: Advance) -> None:
        self._meter, self._advance, self._latest = meter_of(run), advance, run.point

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        self._evaluate(x)
        return self._latest.f, self._latest.g.copy()

    def reached(self, x: Vector) -> None:
        self._evaluate(x)
        self._advance(replace(self._latest, evaluated=self._latest))

    def _evaluate(self, x: Vector) -> None:
        if not np.array_equal(x, self._latest.x):
            self._latest = self._meter.evaluate(x)


class _OutsideSolver(Solver):
    ends_only_when_stuck: ClassVar[bool] = True


class _ScipySolver(_OutsideSolver):
    def arguments(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError

    def required_modules(self) -> tuple[str, ...]:
        return ("scipy.optimize",)

    def drive(self, run: Run, advance: Advance) -> str:
        from scipy.optimize import minimize

        bridge = _Bridge(run, advance)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            result = minimize(
                bridge.value_and_gradient,
                run.x.copy(),
                jac=True,
                callback=bridge.reached,
                **self.arguments(run),
            )
        return f"SciPy stopped: {result.message}"


class LBFGSB(_ScipySolver):
    """SciPy's L-BFGS-B."""

    name = "L-BFGS-B"
    memory: int = Field(10, ge=1, le=100, description="how many correction pairs are kept")

    def arguments(self, run: Run) -> dict[str, Any]:
        options = {"maxcor": self.memory, "ftol": 0, "gtol": 0, "maxiter": _NO_LIMIT, "maxfun": _NO_LIMIT}
        return {"method": "L-BFGS-B", "options": options}


class ScipyCG(_ScipySolver):
    """SciPy's nonlinear conjugate gradients."""

    name = "SCIPY-CG"

    def arguments(self, run: Run) -> dict[str, Any]:
        # With gtol = 0 its line search would refuse a step that lands on the minimum.
        return {"method": "CG", "options": {"gtol": run.gtol, "norm": float(run.norm), "maxiter": _NO_LIMIT}}


class CGDescent(_OutsideSolver):
    """Hager and Zhang's CG_DESCENT, through the optional pycgdescent."""

    name = "CG_DESCENT"
    memory: int = Field(
        11, ge=0, le=100, description="vectors kept: 0 for the original method, else 3 or more"
    )

    @field_validator("memory")
    @classmethod
    def _require_usable_memory(cls, memory: int) -> int:
        if memory in (1, 2):
            raise ValueError("must be 0, or 3 or more")
        return memory

    def required_modules(self) -> tuple[str, ...]:
        return ("pycgdescent",)

    def drive(self, run: Run, advance: Advance) -> str:
        import pycgdescent

        bridge = _Bridge(run, advance)

        def fill_gradient(g: Vector, x: Vector) -> float:
            f, g[:] = bridge.value_and_gradient(x)
            return f

        def only_gradient(g: Vector, x: Vector) -> None:
            g[:] = run.gradient(x) if run.counts_points else bridge.value_and_gradient(x)[1]

        def reached(info: Any) -> int:
            if info.it > 0:  # it also reports the start point
                bridge.reached(info.x)
            return 1

        options = pycgdescent.OptimizeOptions(memory=self.memory, PrintLevel=0, StopRule=True, StopFac=0.0)
        result = pycgdescent.minimize(
            run.value,
            run.x.copy(),
            jac=only_gradient,
            funjac=fill_gradient,
            tol=0.0,
            options=options,
            callback=reached,
            # Its own workspace would leak when the loop ends the run by raising. It reads the
            # workspace before writing it, so a NaN left in that memory would end the run.
            work=np.zeros(pycgdescent.min_work_size(options, len(run.x))),
        )
        if not np.array_equal(result.x, run.x):
            bridge.reached(result.x)
        return f"CG_DESCENT stopped: {result.message}"
