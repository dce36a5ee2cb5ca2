"""The files of tables in an experiment's folder."""

import re
from pathlib import Path

from optbench.common.textfile import cannot_write, unless_held, write_whole
from optbench.output.tables.formats import render
from optbench.output.tables.layouts import tables_of_a_run
from optbench.output.tables.model import Table, numbered_names
from optbench.results.experiment import Experiment
from optbench.results.frame import as_frame

_SUFFIXES = {"text": "txt", "markdown": "md", "latex": "tex"}
_OWN_NAME = re.compile(r"(counts|averages|wins|fewest|ranking|pairwise|robustness|tuning)(-\d+)?")


def write_tables(experiment: Experiment, tables: list[Table] | None = None) -> None:
    """`tables` are the configured ones, if the caller has built them already."""
    tables = tables or tables_of_a_run(as_frame(experiment))
    files = {f"tables.{suffix}": render(tables, format) for format, suffix in _SUFFIXES.items()}
    for name, table in zip(numbered_names(tables), tables, strict=True):
        files[f"{name}.csv"] = render([table], "csv")
    for name, content in files.items():
        with unless_held():
            write_whole(experiment.folder / name, content)
    for path in experiment.folder.glob("*.csv"):
        if path.name not in files and _OWN_NAME.fullmatch(path.stem):
            with unless_held():
                _remove(path)  # of an earlier config


def _remove(path: Path) -> None:
    try:
        path.unlink()
    except OSError as error:
        raise cannot_write(path, error) from None
