"""Convergence curves, and cost against n."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from optbench.analysis.comparison import Comparison
from optbench.analysis.costs import cost_range
from optbench.common.errors import InputError
from optbench.engine.metrics import Metric
from optbench.output.figures import drawing
from optbench.results.experiment import Experiment
from testfuncs.kernels import Vector
from testfuncs.naming import normalized, unknown
from testfuncs.registry import find

Curves = dict[str, tuple[Vector, str]]  # by method: rows of evaluations, f and |g|, and how the run ended


def function_label(comparison: Comparison, name: str) -> str:
    known = find(name)
    spellings = {normalized(name), normalized(known.name if known else name)}
    for label in comparison.dimensions:
        if normalized(label) in spellings:
            return label
    raise InputError(unknown("function", name, comparison.dimensions))


def traced_runs(experiment: Experiment, methods: Sequence[str]) -> dict[str, dict[int, Curves]]:
    """By function and n."""
    found: dict[str, dict[int, Curves]] = {}
    for record in experiment.records:
        method, function, n = run = record["method"], record["function"], record["n"]
        if method in methods and (line := experiment.trace_lines.get(run)):
            ending = "solved" if record["solved"] else record["status"].replace("_", " ")
            found.setdefault(function, {}).setdefault(n, {})[method] = np.array(line["trace"], float), ending
    return found


def fullest_dimension(by_n: dict[int, Curves]) -> int:
    """The largest n among those with the most curves."""
    return max(by_n, key=lambda n: (len(by_n[n]), n))


def convergence_figure(curves: Curves, methods: Sequence[str], title: str, look: drawing.Look) -> Figure:
    labels = [f"{method}: {curves[method][1] if method in curves else 'no trace'}" for method in methods]
    figure = drawing.figure_with_legend(8.5, 3.4, labels, look)
    figure.suptitle(title, parse_math=False, fontsize=11)
    f_axes, norm_axes = figure.subplots(1, 2, sharex=True)
    samples = {methods.index(method): trace for method, (trace, _) in curves.items()}
    _draw_magnitudes(f_axes, {k: (s[:, 0], s[:, 1]) for k, s in samples.items()}, look)
    _draw_magnitudes(norm_axes, {k: (s[:, 0], s[:, 2]) for k, s in samples.items()}, look)
    f_axes.set(ylabel="f", xscale=look.axis or "log", xlabel="Function evaluations")
    norm_axes.set(ylabel="Gradient norm", xlabel="Function evaluations")
    norm_axes.xaxis.set_minor_formatter(NullFormatter())
    return figure


def _draw_magnitudes(axes: Axes, curves: dict[int, tuple[Vector, Vector]], look: drawing.Look) -> None:
    """Plots logarithms, since Matplotlib's own scales overflow on values near 1e308."""
    values = np.concatenate([y for _, y in curves.values()])
    values = values[np.isfinite(values)]
    is_signed = bool((values < 0).any())
    floor = np.min(values[values > 0], initial=1.0)  # an exact zero is drawn at the lowest level

    def height(y: Vector) -> Vector:
        return np.sign(y) * np.log10(1 + abs(y)) if is_signed else np.log10(np.maximum(y, floor))

    for position, (x, y) in curves.items():
        finite, style = np.isfinite(y), drawing.style(position, look)
        axes.plot(x[finite], height(y[finite]), markevery=[-1] if finite.any() else None, **style)
        if not finite[-1]:  # the run overflowed: a cross on the frame
            edge = 0 if y[-1] < 0 else 1
            cross: Any = {"color": style["color"], "markersize": 8, "markeredgewidth": 2, "clip_on": False}
            axes.plot(x[-1], edge, "x", transform=axes.get_xaxis_transform(), **cross)

    # Beside a curve that climbs 300 decades, the others would look flat; let it leave the frame.
    if bounded := [height(y) for _, y in curves.values() if np.isfinite(y).all()]:
        low, high = min(map(np.min, bounded)), max(map(np.max, bounded))
        room, (bottom, top) = max((high - low) / 2, 10), axes.get_ylim()
        lowest = height(values).min()
        axes.set_ylim(max(bottom, low - room, lowest - 0.1 * room), min(top, high + room))

    def tick(level: float, _: int) -> str:
        if is_signed and level == 0:
            return "0"
        if level != round(level):
            return f"{np.sign(level) * (10 ** abs(level) - 1) if is_signed else 10**level:.4g}"
        return f"$-10^{{{-level:.0f}}}$" if is_signed and level < 0 else f"$10^{{{level:.0f}}}$"

    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(tick))
    axes.grid(color="0.9")


def cost_figure(comparison: Comparison, metric: Metric, function: str | None, look: drawing.Look) -> Figure:
    """For one function, or the geometric mean over the functions that a method solved at every n."""
    cost_range(comparison, metric)  # it refuses negative values, which a logarithmic axis cannot show
    methods = comparison.methods
    curves = [
        _function_costs(comparison, m, metric, function) if function else _mean_costs(comparison, m, metric)
        for m in methods
    ]
    figure = drawing.figure_with_legend(5.2, 3.4, [label for label, _ in curves], look)
    for note in comparison.inferred_notes:
        figure.suptitle(note, fontsize=7, wrap=True)
    axes = figure.subplots()
    axes.set_title(
        function or "Geometric mean over the functions solved at every n", parse_math=False, fontsize=10
    )
    for position, (_, points) in enumerate(curves):
        style = drawing.style(position, look)
        marked = [solved for _, _, solved in points]
        axes.plot([n for n, _, _ in points], [cost for _, cost, _ in points], markevery=marked, **style)
        if unsolved := [(n, cost) for n, cost, solved in points if not solved]:
            axes.plot(*zip(*unsolved, strict=True), "x", color=style["color"])
    if any(points for _, points in curves):
        axes.set(xscale=look.axis or "log", yscale=look.axis or "log")
        axes.xaxis.set_minor_formatter(NullFormatter())
        sizes = sorted({n for _, points in curves for n, _, _ in points})
        ticks = sorted({sizes[0], sizes[len(sizes) // 2], sizes[-1]})
        axes.set_xticks(ticks, list(map(str, ticks)))
    else:
        axes.text(0.5, 0.5, "no run has a cost to show", ha="center", transform=axes.transAxes)
    has_crosses = any(not solved for _, points in curves for _, _, solved in points)
    axes.set(xlabel="n (a cross: not solved)" if has_crosses else "n", ylabel=drawing.as_text(metric.title))
    axes.grid(color="0.9")
    return figure


_Costs = tuple[str, list[tuple[int, float, bool]]]  # the legend's text; n, cost and whether solved


def _function_costs(comparison: Comparison, method: str, metric: Metric, function: str) -> _Costs:
    tallies = {n: comparison.by_problem[function, n][method] for n in comparison.dimensions[function]}
    return method, [(n, cost, t.is_solved) for n, t in tallies.items() if (cost := t.total(metric) or 0) > 0]


def _mean_costs(comparison: Comparison, method: str, metric: Metric) -> _Costs:
    tallies = {function: row[method] for function, row in comparison.by_function.items()}
    solved = [name for name, tally in tallies.items() if tally.is_solved and tally.total(metric) is not None]
    logs: dict[int, list[float]] = {}
    for function in solved:
        for n, cost, _ in _function_costs(comparison, method, metric, function)[1]:
            logs.setdefault(n, []).append(np.log(cost))
    label = f"{method} ({len(solved)} of {len(comparison.by_function)} functions)"
    return label, [(n, float(np.exp(np.mean(logs[n]))), True) for n in sorted(logs)]
