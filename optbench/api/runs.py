"""Making, loading and importing runs."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optbench.api.arguments import PathLike, several

if TYPE_CHECKING:
    import pandas as pd

    from optbench.engine.algorithm import Algorithm
    from optbench.engine.loop import Outcome
    from optbench.output.tables.model import Block
    from optbench.results.experiment import Experiment
    from optbench.running.scipy_adapter import Minimizer
    from optbench.study.loading import ConfigSource
    from testfuncs.kernels import Vector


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
    """Runs an experiment, or resumes it. Runs that are already stored are not done again.

    Args:
        config: The path of a YAML file, the name of a shipped config, or a dict with the same keys.
        output: The experiment's folder. By default `results/<name>`.
        workers: How many runs are made at once. By default, one on each core.
        force: Whether to do the stored runs again.
        time_limit: The CPU time for one run, such as `10` or `"5min"`, in place of the config's.
        scheduler: The address of a Dask scheduler, to run on its cluster.
        only_methods: Run only these methods for now.
        only_functions: Run only these functions or sets for now.

    Returns:
        A frame with a row for each run.
    """
    from optbench import notebook
    from optbench.output.tables.files import write_tables
    from optbench.results.experiment import RESULTS_ROOT
    from optbench.results.frame import as_frame
    from optbench.running.failures import report_errors
    from optbench.running.update import update_experiment
    from optbench.study.loading import load_study

    study = load_study(config, time_limit)
    folder = Path(output or RESULTS_ROOT / study.name)
    progress = notebook.ProgressBar() if notebook.is_running() else None
    experiment = update_experiment(
        study,
        folder,
        workers=workers,
        scheduler=scheduler,
        force=force,
        only_methods=several(only_methods),
        only_functions=several(only_functions),
        progress=progress,
    )
    if progress:
        progress.note(f"stored in {folder}")
    write_tables(experiment)
    report_errors(experiment, None if isinstance(config, Mapping) else os.fspath(config))
    return as_frame(experiment)


def rank(
    file: PathLike,
    output: PathLike | None = None,
    *,
    set: str = "andrei",
    workers: int | None = None,
    force: bool = False,
) -> pd.DataFrame:
    """Runs the methods in a file on a standard set, beside the shipped runs of the built-in methods.

    Args:
        file: A Python or `.m` file with one method or several.
        output: The experiment's folder, which also gets its config. By default `results/<the file's name>`.
        set: `andrei` or `cutest-large`.
        workers: How many runs are made at once. By default, one on each core.
        force: Whether to make all runs here, those of the built-in methods too.

    Returns:
        A frame with a row for each run. The folder's `tables.txt` says where the methods stand.
    """
    from optbench import notebook
    from optbench.results.frame import as_frame
    from optbench.running.failures import report_errors

    progress = notebook.ProgressBar() if notebook.is_running() else None
    experiment, _, config = ranked(Path(file), output, set, workers=workers, force=force, progress=progress)
    report_errors(experiment, config)
    return as_frame(experiment)


def ranked(
    file: Path, output: PathLike | None, set_name: str, **run_options: Any
) -> tuple[Experiment, list[Block], str]:
    """Does the work of `rank`. Gives the experiment, what is to be shown, and the config's path."""
    from optbench.output.standing import standing
    from optbench.output.tables.files import write_tables
    from optbench.results.experiment import RESULTS_ROOT
    from optbench.results.frame import as_frame
    from optbench.running.update import update_experiment
    from optbench.study.loading import load_study
    from optbench.study.own_methods import name_for, write_config

    folder = Path(output or RESULTS_ROOT / name_for(file))
    config, own = write_config(file, set_name, folder)
    experiment = update_experiment(load_study(config), folder, **run_options)
    blocks = standing(as_frame(experiment), own)
    write_tables(experiment, blocks)
    return experiment, blocks, os.fspath(config)


def solve(config: ConfigSource, method: str, function: str, n: int | None = None) -> Outcome:
    """Does one of a study's runs in this process, where a debugger can reach it. Nothing is stored.

    Args:
        config: As for `run`.
        method: The label of one of its methods.
        function: The label of one of its functions.
        n: The size. By default the function's first in the config.

    Returns:
        The outcome, with `status`, `solved`, the counts and the final `point`. Its `recorded` is a frame
        with a row for each iteration.
    """
    from optbench.running.iteration_log import IterationLog, RowMaker
    from optbench.running.single_run import run_here, task_in
    from optbench.study.loading import load_study

    log = IterationLog()
    outcome = run_here(task_in(load_study(config, is_live=True), method, function, n), RowMaker(log.append))
    return replace(outcome, recorded=log.frame())


def load_x(folder: PathLike, method: str, function: str, n: int | None = None) -> Vector:
    """Loads the final point of a run, which the config's `keep_x: true` stored.

    Args:
        folder: The experiment's folder.
        method: The method's label.
        function: The function's label.
        n: The size. It may be left out if the function has only one.
    """
    from optbench.results.experiment import Experiment
    from optbench.results.points import final_point

    return final_point(Experiment.open(folder), method, function, n)


def load(folder: PathLike) -> pd.DataFrame:
    """Loads a stored experiment. No code of its plugins is run.

    Args:
        folder: The experiment's folder.

    Returns:
        A frame with a row for each run. Runs that are still to be done have the status `pending`.
    """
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
    functions: str | Sequence[str] = (),
    caps: Mapping[str, float] | None = None,
    gtol: float | None = None,
    dry_run: bool = False,
) -> pd.DataFrame:
    """Adds runs that were made elsewhere to an experiment.

    Args:
        file: One file or several.
        output: The experiment's folder, which is made if need be.
        decimal_mark: `"."` or `","`, where the file does not show it.
        suffix: Added to each method's name, to keep it apart from optbench's own.
        methods: The methods, in the order of the columns, files or tables.
        metrics: What the numbers without a known heading are, in their order.
        n: The size, where the file has none.
        sums: Whether each row is a sum over sizes.
        columns: What a column holds, by its heading or its number, as in `{"secs": "cpu"}`.
        statuses: What a word, code or mark means, as in `{1: "converged"}`.
        sheets: The sheets of a workbook, the variables of a .mat file, or the numbers of a document's tables.
        encoding: A legacy code page, such as `"cp1250"`.
        functions: The function of each file or table that is about one.
        caps: The values at which runs were stopped, as in `{"cpu": 3600}`. A run that reached one failed.
        gtol: A run with a larger gradient norm failed.
        dry_run: Whether to write nothing.

    Returns:
        All the experiment's runs; after a dry run, those of the files.
    """
    from optbench.importing.merge import add_to, read_for
    from optbench.importing.options import ImportOptions
    from optbench.output.tables.files import write_tables
    from optbench.results.frame import as_frame, frame_of
    from optbench.results.manifest import Manifest

    options = ImportOptions(
        methods=several(methods),
        metrics=several(metrics),
        n=n,
        sums=sums,
        columns={str(heading): field for heading, field in (columns or {}).items()},
        statuses={str(word): status for word, status in (statuses or {}).items()},
        sheets=several(sheets),
        encoding=encoding,
        functions=several(functions),
        caps=caps or {},
        gtol=gtol,
        decimal_mark=decimal_mark,
        suffix=suffix,
    )
    paths = [Path(file)] if isinstance(file, str | os.PathLike) else list(map(Path, file))
    reading = read_for(Path(output), paths, options)
    if dry_run:
        return frame_of(reading.records, Manifest.for_imports(Path(output).name))
    experiment = add_to(Path(output), reading)
    write_tables(experiment)
    return as_frame(experiment)


def minimizer(method: str | type[Algorithm], **parameters: Any) -> Minimizer:
    """Makes a method for `scipy.optimize.minimize(method=...)`.

    Args:
        method: The name of a built-in method, or a class of your own.
        **parameters: Its parameters and those of its line search, as in a config.
    """
    from optbench.methods.catalog import build_method, method_class
    from optbench.running.scipy_adapter import Minimizer

    return Minimizer(build_method(method_class(method) if isinstance(method, str) else method, parameters))
