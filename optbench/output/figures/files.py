"""Chooses an experiment's figures of convergence, cost and pictures, and writes them."""

import logging
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from optbench.analysis.comparison import Comparison
from optbench.analysis.convergence import SHOWN_COLUMNS, Curves
from optbench.analysis.selection import metric_meant
from optbench.common.errors import InputError
from optbench.common.ignored import warn_if_given
from optbench.common.names import is_among, name_meant
from optbench.output.figures import cost_plot, curve_plot, drawing, images
from optbench.output.figures.picture_plot import picture_figures
from optbench.results.experiment import Experiment
from optbench.study.table_request import PLOT_KINDS
from testfuncs.registry import find

Drawings = dict[str, Callable[[], Figure]]  # by the name of each figure
_log = logging.getLogger(__name__)


def drawings_of(
    experiment: Experiment | None,
    comparison: Comparison,
    look: drawing.Look,
    kind: str | None = None,
    function: str | None = None,
    n: int | None = None,
    metric: str | None = None,
    show: str | None = None,
) -> Drawings:
    """Without a kind, it gives all that there are. Only the cost needs no experiment."""
    kind = kind and name_meant("kind of plot", kind, PLOT_KINDS)
    if kind in ("cost", "pictures"):
        warn_if_given("it is for the plot of the convergence", n=n, show=show)
    if kind == "pictures":
        warn_if_given("pictures have no curves", metric=metric, style=look.style_name, axis=look.axis)
    look = look.for_runs(comparison)
    drawings: Drawings = {}
    curves = Curves(experiment, comparison) if experiment and kind in (None, "convergence") else None
    pools = curves.pools if curves else {}
    label = function and _function_label([*pools, *comparison.dimensions], function)
    if experiment and curves:
        # Without a kind, the metric is also that of the cost, which may be one that no curve has.
        is_axis = kind or (metric and comparison.metric(metric) in curve_plot.AXES)
        show = show and name_meant("kind of curve", show, SHOWN_COLUMNS)
        options = {
            "comparison": comparison,
            "look": look,
            "metric": metric if is_axis else None,
            "show": show,
        }
        for name, functions in ({label: pools.get(label, [label])} if label else pools).items():
            size = n or curves.usual_size(functions)
            if any(curves.traced(one, size) for one in functions):
                drawings[f"convergence-{name}-{size}"] = partial(
                    _convergence, curves, name, functions, size, options
                )
        if not drawings and (kind or n):
            wanted = (label or "any run") + (f" at n = {n}" if n else "")
            raise InputError(
                f"{experiment.folder} has no trace of {wanted}; imported, reused and reference runs have none"
            )
        if drawings and comparison.reused:
            _log.warning("reused runs have no curves; `optbench run --force` makes them here")
    has_cost = not comparison.is_fixed_budget and label in (None, *comparison.dimensions)
    if kind == "cost" or (not kind and has_cost):
        paid = metric_meant(comparison, metric)
        drawings[f"cost-{paid.name}-{label or 'mean'}"] = partial(
            cost_plot.cost_figure, comparison, paid, label, look
        )
    if experiment and kind in (None, "pictures"):
        drawings |= picture_figures(
            experiment, [label] if label else comparison.dimensions, comparison.methods, look
        )
        if not drawings:
            raise InputError(f"{experiment.folder} has no pictures; the function `impulse noise` gives them")
    if not drawings:
        raise InputError(f"a plot of the {kind} needs the runs of one stored experiment")
    return drawings


def _function_label(labels: list[str], name: str) -> str:
    known = find(name)
    if known and not is_among(name, labels) and is_among(known.name, labels):
        name = known.name
    return name_meant("function", name, labels)


def _convergence(curves: Curves, label: str, functions: list[str], n: int, options: dict[str, Any]) -> Figure:
    return curve_plot.convergence_figure(curves.panel(label, functions, n), **options)


def only_one(drawings: Drawings, advice: str) -> Figure:
    if len(drawings) > 1:
        raise InputError(f"there are {len(drawings)} such figures; {advice}")
    return next(iter(drawings.values()))()


def write_all(drawings: Mapping[str, Callable[[], Figure]], folder: Path, format: str) -> list[Path]:
    written: list[Path] = []
    for name, draw in drawings.items():
        stem = re.sub(r"[^a-z0-9]+", "-", name.casefold()).strip("-")[:100]
        if any(path.stem == stem for path in written):
            stem += f"-{len(written)}"
        written.append(folder / f"{stem}.{format}")
        images.save(draw(), written[-1])
    return written
