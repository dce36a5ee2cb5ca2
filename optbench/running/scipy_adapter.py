"""Lets scipy.optimize.minimize use a method."""

import inspect
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning, approx_fprime

from optbench.common.errors import InputError
from optbench.engine.loop import solve
from optbench.engine.rules import PROTOCOLS, Rules, Stop
from optbench.engine.run import Run
from optbench.engine.solver import Solver
from optbench.engine.status import Status
from optbench.methods.base import Method
from optbench.methods.catalog import UnknownParameterError, build_method, parameters_of
from testfuncs.kernels import Vector, numpy_kernels

_CODES = {  # as SciPy's CG; else 2
    **dict.fromkeys((Status.ITERATION_LIMIT, Status.EVALUATION_LIMIT, Status.TIME_LIMIT), 1),
    Status.DIVERGED: 3,
}
_HALTED = "`callback` raised `StopIteration`."


@dataclass(frozen=True)
class Minimizer:
    """Options: tol, maxiter, disp, a config's protocol, time_limit and stop keys, and the method's own."""

    method: Solver

    def __call__(
        self,
        fun: Callable[..., float],
        x0: Vector,
        args: tuple[Any, ...] = (),
        jac: Callable[..., Vector] | None = None,
        bounds: Any = None,
        constraints: Any = (),
        callback: Callable[..., Any] | None = None,
        **options: Any,
    ) -> OptimizeResult:
        if bounds is not None or constraints:
            raise InputError(f"{self.method.name} handles neither bounds nor constraints")
        for unused in ("hess", "hessp"):
            options.pop(unused, None)
        verbose, rules = options.pop("disp", False), _take_rules(options)
        method, calls = self._method_with(options), 0

        def value(x: Vector) -> float:
            nonlocal calls
            calls += 1  # finite differences included
            return fun(x, *args)

        kernels = numpy_kernels(value, lambda x: jac(x, *args) if jac else approx_fprime(x, value))
        outcome = solve(method, kernels, x0, rules, _observer(callback) if callback else None)
        message = f"{outcome.status}: {outcome.message}".removesuffix(": ")
        status = 0 if outcome.solved else _CODES.get(outcome.status, 2)
        if outcome.message == _HALTED:
            status, message = 99, _HALTED
        if verbose:
            print(f"{message}; f = {outcome.point.f:g} after {outcome.iterations} iterations")
        return OptimizeResult(
            x=outcome.point.x.copy(),
            fun=outcome.point.f,
            jac=outcome.point.g.copy(),
            success=outcome.solved,
            status=status,
            message=message,
            nit=outcome.iterations,
            nfev=calls,
            njev=outcome.gradient_evaluations,
        )

    def _method_with(self, options: dict[str, Any]) -> Solver:
        own, searches, ignored = parameters_of(self.method), [], []
        if isinstance(self.method, Method):
            searches.append(type(self.method.line_search))
            if options.get("line_search", searches[0].name) != searches[0].name:  # its settings go with it
                own = {key: value for key, value in own.items() if key in type(self.method).model_fields}
        while True:
            try:
                method = build_method(type(self.method), own | options, searches)
                break
            except UnknownParameterError as error:
                if error.parameter not in options:
                    raise
                ignored.append(error.parameter)
                del options[error.parameter]
        if ignored:
            warnings.warn(f"Unknown solver options: {', '.join(ignored)}", OptimizeWarning, stacklevel=4)
        return method


def _take_rules(options: dict[str, Any]) -> Rules:
    names = {"tol": "gtol", "maxiter": "max_iterations"} | {
        name: name for name in inspect.signature(Rules).parameters
    }
    given = {field: options.pop(name) for name, field in names.items() if name in options}
    if given.get("protocol", "strict") not in PROTOCOLS:
        raise InputError(f"protocol should be one of {', '.join(PROTOCOLS)}, not {given['protocol']!r}")
    if (norm := given.get("norm")) is not None:
        if norm not in (2, "inf", math.inf):
            raise InputError(f"norm should be 2 or inf, not {norm!r}")
        given["norm"] = 2 if norm == 2 else "inf"
    return Rules.of(
        **{field: value for field, value in given.items() if value is not None or field == "ftol"}
    )


def _observer(callback: Callable[..., Any]) -> Callable[[Run], None]:
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # some built-in callables have no signature
        wants_result = False

    def observe(run: Run) -> None:
        try:
            if run.iterations and wants_result:
                callback(intermediate_result=OptimizeResult(x=np.copy(run.x), fun=float(run.f)))
            elif run.iterations:
                callback(np.copy(run.x))
        except StopIteration:
            raise Stop(Status.ITERATION_LIMIT, _HALTED) from None

    return observe
