"""The functions of the package's top level. Each imports what it needs when it is called."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from optbench.common.errors import InputError
from optbench.engine.metrics import metric_named, table_metrics
from optbench.study.table_options import PROFILE_KINDS, TableOptions

if TYPE_CHECKING:
    import pandas as pd

    from optbench.engine.loop import Outcome
    from optbench.engine.solver import Solver
    from optbench.running.scipy_adapter import Minimizer
    from optbench.study.loading import ConfigSource
    from testfuncs.kernels import Vector

PathLike = str | os.PathLike[str]


def _several(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def run(
    config: ConfigSource,
    output: PathLike | None = None,
    *,
    workers: int | None = None,
    force: bool = False,
    time_limit: float | str | None = None,
    scheduler: str | None = None,
    only_methods: str | Sequence[str] = (),
    only_functions: str | Sequence[str] = (),
) -> pd.DataFrame:
    """Runs or resumes an experiment, given as a path, a shipped config's name or a dict. A row per run."""
    from optbench.output.tables.files import write_tables
    from optbench.results.experiment import RESULTS_ROOT
    from optbench.results.frame import as_frame
    from optbench.running.failures import report_errors
    from optbench.running.update import update_experiment
    from optbench.study.loading import load_study

    study = load_study(config, time_limit)
    folder = Path(output or RESULTS_ROOT / study.name)
    experiment = update_experiment(
        study,
        folder,
        workers=workers,
        scheduler=scheduler,
        force=force,
        only_methods=_several(only_methods),
        only_functions=_several(only_functions),
    )
    write_tables(experiment)
    report_errors(experiment, None if isinstance(config, Mapping) else os.fspath(config))
    return as_frame(experiment)


def solve(config: ConfigSource, method: str, function: str, n: int | None = None) -> Outcome:
    """Does one of a study's runs in this process, where a debugger can reach it. Nothing is stored."""
    from optbench.running.single_run import run_here, task_in
    from optbench.study.loading import load_study

    return run_here(task_in(load_study(config), method, function, n))


def load_x(folder: PathLike, method: str, function: str, n: int | None = None) -> Vector:
    """The final point of a run, which `keep_x: true` stored. n may be left out if there is only one."""
    from optbench.results.experiment import Experiment
    from optbench.results.points import final_point

    return final_point(Experiment.open(folder), method, function, n)


def load(folder: PathLike) -> pd.DataFrame:
    """A stored experiment, a row per run. Runs that are still to be done have the status "pending"."""
    from optbench.results.experiment import Experiment
    from optbench.results.frame import as_frame

    return as_frame(Experiment.open(folder))


def import_runs(
    file: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    decimal_mark: str | None = None,
    suffix: str = "",
    methods: str | Sequence[str] = (),
    metrics: str | Sequence[str] = (),
    n: int | None = None,
    sums: bool = False,
    columns: Mapping[str, str] | None = None,
    statuses: Mapping[str, str] | None = None,
    sheets: str | Sequence[str] = (),
    encoding: str | None = None,
    dry_run: bool = False,
) -> pd.DataFrame:
    """Adds the runs of files to an experiment, which is made if need be, and returns all its runs.

    The options are those of `optbench import`. A dry run writes nothing, and returns the files' runs.
    """
    from optbench.importing.merge import add_to, read_for
    from optbench.importing.options import ImportOptions
    from optbench.output.tables.files import write_tables
    from optbench.results.frame import as_frame, frame_of
    from optbench.results.manifest import Manifest

    options = ImportOptions(
        methods=_several(methods),
        metrics=_several(metrics),
        n=n,
        sums=sums,
        columns={str(heading): field for heading, field in (columns or {}).items()},
        statuses={str(word): status for word, status in (statuses or {}).items()},
        sheets=_several(sheets),
        encoding=encoding,
        decimal_mark=decimal_mark,
        suffix=suffix,
    )
    paths = [Path(file)] if isinstance(file, str | os.PathLike) else list(map(Path, file))
    reading = read_for(Path(output), paths, options)
    if dry_run:
        return frame_of(reading.records, Manifest(Path(output).name))
    experiment = add_to(Path(output), reading)
    write_tables(experiment)
    return as_frame(experiment)


@overload
def table(
    runs: pd.DataFrame, compare: Sequence[str] = (), *, format: Literal["xlsx"], **options: Any
) -> bytes: ...
@overload
def table(
    runs: pd.DataFrame, compare: Sequence[str] = (), *, format: str = "text", **options: Any
) -> str: ...
def table(  # type: ignore[misc]
    runs: pd.DataFrame,
    compare: Sequence[str] = (),
    *,
    metric: str | Sequence[str] = (),
    layout: str | None = None,
    by_dimension: bool = False,
    part: str | None = None,
    format: str = "text",
    width: int | None = None,
    starts: str = "each",
    gradient_weight: float | None = None,
    caption: str | None = None,
    label: str | None = None,
) -> str | bytes:
    """The counts, the averages and the wins. Each metric named gets a table; NI/NF is one cell.

    `caption` and `label` are those of the first table. A workbook is returned as bytes.
    """
    from optbench.output.tables.formats import content
    from optbench.output.tables.layouts import build_tables, parts_named
    from optbench.output.tables.model import with_caption
    from optbench.results.frame import with_gradient_weight

    runs, names = with_gradient_weight(runs, gradient_weight), _several(metric)
    layout = layout or ("cells" if "/" in "".join(names) else "per-metric" if names else "combined")
    if format == "csv" and layout == "per-metric":
        layout = "combined"  # a CSV file holds one table
    tables = build_tables(
        runs, TableOptions(_several(compare), table_metrics(names), layout, by_dimension, starts)
    )
    return content(with_caption(parts_named(tables, part), caption, label), format, width)


def ranking(
    runs: pd.DataFrame,
    metric: str | None = None,
    compare: Sequence[str] = (),
    *,
    gradient_weight: float | None = None,
) -> pd.DataFrame:
    """A row per method, the best first: solved, share, area, mean, and its ratio to the first with low and
    high.
    """
    from optbench.analysis.comparison import Comparison
    from optbench.analysis.ranking import ranking
    from optbench.results.frame import with_gradient_weight

    return ranking(
        Comparison(with_gradient_weight(runs, gradient_weight), _several(compare)),
        metric and metric_named(metric),
    )


def profile(
    runs: pd.DataFrame,
    metric: str | None = None,
    compare: Sequence[str] = (),
    *,
    output: PathLike | None = None,
    gradient_weight: float | None = None,
    kind: str = "performance",
    tolerance: float | Sequence[float] = (),
    style: str | None = None,
    axis: str | None = None,
    up_to: float | None = None,
) -> pd.DataFrame:
    """A profile's numbers, with a column for each method. `output` is a PDF, EPS, SVG, PNG or CSV file.

    The options are those of `optbench profile`.
    """
    from optbench.analysis import profiles
    from optbench.results.frame import with_gradient_weight, with_history
    from testfuncs.naming import unknown

    runs, metric = with_gradient_weight(runs, gradient_weight), metric and metric_named(metric)
    tolerances = [tolerance] if isinstance(tolerance, int | float) else list(tolerance)
    if tolerances and kind != "data":
        raise InputError("only a data profile has a tolerance; give --kind data")
    match kind:
        case "performance":
            shares = profiles.performance_profile(runs, metric, compare)
        case "data":
            shares = profiles.data_profile(with_history(runs), metric, compare, tolerances)
        case "accuracy":
            shares = profiles.accuracy_profile(with_history(runs), compare)
        case "log-ratio":
            shares = profiles.log_ratios(runs, metric, compare)
        case _:
            raise InputError(unknown("kind of profile", kind, PROFILE_KINDS))
    if output is not None:
        from optbench.output.figures.drawing import Look
        from optbench.output.figures.profile_plot import save_profile

        save_profile(shares, Path(output), Look.of(style, axis, up_to))
    return shares


def export(
    folder: PathLike,
    output: PathLike,
    compare: Sequence[str] = (),
    *,
    metric: str | Sequence[str] = (),
    style: str | None = None,
    axis: str | None = None,
) -> Path:
    """Writes an experiment's tables, figures and set-up for a manuscript. Returns the path of main.tex."""
    from optbench.output.export import export
    from optbench.output.figures.drawing import Look
    from optbench.results.experiment import Experiment

    metrics = table_metrics(_several(metric))
    return export(Experiment.open(folder), Path(output), _several(compare), metrics, Look.of(style, axis))


def minimizer(method: str | type[Solver], **parameters: Any) -> Minimizer:
    """A built-in method by name, or a class of your own, for `scipy.optimize.minimize(method=...)`."""
    from optbench.methods.catalog import build_method, method_class
    from optbench.running.scipy_adapter import Minimizer

    return Minimizer(build_method(method_class(method) if isinstance(method, str) else method, parameters))
