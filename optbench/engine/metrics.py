"""What is measured of a run."""

from collections.abc import Collection, Iterable
from typing import Any

from optbench.common.errors import InputError

METRIC_TITLES = {
    "iterations": "Number of iterations",
    "cpu_seconds": "CPU time",
    "evaluations": "Number of function evaluations",
    "gradient_evaluations": "Number of gradient evaluations",
    "cost": "Cost",
}
GRADIENT_WEIGHT = 3.0  # cost = NF + 3 NG, as Hager and Zhang (2006) weigh them
PAPER_METRICS = ("iterations", "cpu_seconds", "evaluations")
FINAL_TITLES = {"f": "Final f", "grad_norm": "Gradient norm"}  # tables show these too
ABBREVIATIONS = dict(
    zip(METRIC_TITLES | FINAL_TITLES, ("NI", "CPU", "NF", "NG", "Cost", "f", "|g|"), strict=True)
)
# The names of a run's reruns: under other rounding, followed by the seed, and of its first iteration alone.
ROUNDING, FIRST_ITERATION = "rounding ", "first iteration"


def cost(evaluations: Any, gradient_evaluations: Any, gradient_weight: float) -> Any:
    """Of numbers or of columns."""
    return evaluations + gradient_weight * gradient_evaluations


def metric_named(name: str, among: Collection[str] = METRIC_TITLES) -> str:
    from testfuncs.naming import normalized, unknown

    known = {
        "time": "cpu_seconds",
        "cputime": "cpu_seconds",
        "noi": "iterations",
        "nof": "evaluations",
        "gnorm": "grad_norm",
    }
    known |= {
        normalized(spelling): metric for metric in among for spelling in (metric, ABBREVIATIONS[metric])
    }
    if known.get(normalized(name)) not in among:
        raise InputError(unknown("metric", name, among))
    return known[normalized(name)]


def table_metrics(names: Iterable[str]) -> tuple[str, ...]:
    """A name may be several, as in NI/NF/CPU."""
    return tuple(
        dict.fromkeys(metric_named(part, ABBREVIATIONS) for name in names for part in name.split("/"))
    )
