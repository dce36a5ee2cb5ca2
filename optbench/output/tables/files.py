"""The tables that an experiment's config asks for, and their files in its folder."""

import re
from contextlib import suppress
from pathlib import Path

from optbench.analysis.comparison import Comparison
from optbench.common.errors import InputError
from optbench.common.textfile import cannot_write, unless_held, write_whole
from optbench.output.tables.formats import render
from optbench.output.tables.layouts import build_tables
from optbench.output.tables.model import Table, numbered_names
from optbench.output.tables.summaries import ranking_table
from optbench.results.experiment import Experiment
from optbench.results.frame import as_frame, with_gradient_weight
from optbench.study.table_options import TableOptions

_SUFFIXES = {"text": "txt", "markdown": "md", "latex": "tex"}


def configured_tables(experiment: Experiment, gradient_weight: float | None = None) -> list[Table]:
    frame = with_gradient_weight(as_frame(experiment), gradient_weight)
    wanted = experiment.manifest.tables or [TableOptions()]
    tables = [table for options in wanted for table in build_tables(frame, options)]
    if frame["method"].nunique() > 2 and all(table.name != "ranking" for table in tables):
        with suppress(InputError):  # no problem has been run by all, as the other tables show
            tables.insert(0, ranking_table(Comparison(frame)))
    return tables


def write_tables(experiment: Experiment, tables: list[Table] | None = None) -> None:
    """`tables` are the configured ones, if the caller has built them already."""
    tables = tables or configured_tables(experiment)
    files = {f"tables.{suffix}": render(tables, format) for format, suffix in _SUFFIXES.items()}
    files |= {
        f"{name}.csv": render([table], "csv")
        for name, table in zip(numbered_names(tables), tables, strict=True)
    }
    for name, content in files.items():
        with unless_held():
            write_whole(experiment.folder / name, content)
    for path in experiment.folder.glob("*.csv"):
        if path.name not in files and re.fullmatch(
            r"(counts|averages|wins|fewest|ranking|pairwise)(-\d+)?", path.stem
        ):
            with unless_held():
                _remove(path)  # of an earlier config


def _remove(path: Path) -> None:
    try:
        path.unlink()
    except OSError as error:
        raise cannot_write(path, error) from None
