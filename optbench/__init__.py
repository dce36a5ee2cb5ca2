"""Benchmarks gradient methods on large unconstrained problems. See docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from optbench.api import import_runs, load, minimizer, profile, run, table
from optbench.errors import InputError, OptbenchError
from optbench.version import __version__

if TYPE_CHECKING:
    from optbench.methods.base import Method, StepRule
    from optbench.methods.linesearch import Armijo, Exact, Grippo, LineSearch, StrongWolfe
    from optbench.methods.run import Run
    from optbench.plugins.function import Function

# These load on first use, so that the command line starts quickly.
_LAZY = {
    **dict.fromkeys(("Method", "StepRule"), "methods.base"),
    **dict.fromkeys(("Armijo", "Exact", "Grippo", "LineSearch", "StrongWolfe"), "methods.linesearch"),
    "Run": "methods.run",
    "Function": "plugins.function",
}
__all__ = [
    "Armijo",
    "Exact",
    "Function",
    "Grippo",
    "InputError",
    "LineSearch",
    "Method",
    "OptbenchError",
    "Run",
    "StepRule",
    "StrongWolfe",
    "__version__",
    "import_runs",
    "load",
    "minimizer",
    "profile",
    "run",
    "table",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'optbench' has no attribute {name!r}")
    return getattr(import_module(f"optbench.{_LAZY[name]}"), name)
