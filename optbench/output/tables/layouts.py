"""Which tables each layout has."""

from collections.abc import Sequence

import pandas as pd

from optbench.analysis.comparison import Comparison
from optbench.common.errors import InputError
from optbench.engine.metrics import FINAL_TITLES, PAPER_METRICS
from optbench.output.tables.counts import counts_table, noi_nof_table
from optbench.output.tables.model import Table
from optbench.output.tables.summaries import (
    averages_table,
    fewest_table,
    pairwise_table,
    ranking_table,
    wins_table,
)
from optbench.study.table_options import LAYOUTS, STARTS, TableOptions
from testfuncs.naming import unknown

_IN_CELLS = ("iterations", "evaluations", "cpu_seconds")


def build_tables(frame: pd.DataFrame, options: TableOptions) -> list[Table]:
    if options.layout not in LAYOUTS:
        raise InputError(unknown("layout", options.layout, LAYOUTS))
    if options.starts not in STARTS:
        raise InputError(unknown("way to show starts", options.starts, STARTS))
    comparison = Comparison(frame, options.compare, options.starts == "mean")
    counted = [metric for metric in options.metrics if metric not in FINAL_TITLES]
    has_finals = len(counted) < len(options.metrics)
    if has_finals and options.layout in ("fewest", "ranking", "pairwise"):
        raise InputError(f"the layout {options.layout} compares costs, and takes neither f nor |g|")
    by_dimension = options.by_dimension or has_finals  # final values have no sum
    match options.layout:
        case "fewest":
            return [fewest_table(comparison, metric) for metric in counted or ("evaluations",)]
        case "ranking":
            return [ranking_table(comparison, metric) for metric in counted] or [ranking_table(comparison)]
        case "pairwise":
            return [pairwise_table(comparison, counted or _IN_CELLS)]
        case "noi-nof":
            return [noi_nof_table(comparison)]
        case "cells":
            return [counts_table(comparison, options.metrics or _IN_CELLS, by_dimension, is_joined=True)]
    metrics: Sequence[str] = options.metrics or PAPER_METRICS
    parts = [metrics] if options.layout == "combined" else [(metric,) for metric in metrics]
    tables = [counts_table(comparison, part, by_dimension) for part in parts]
    rows = list((comparison.by_problem if by_dimension else comparison.by_function).values())
    if metrics := [metric for metric in metrics if metric not in FINAL_TITLES]:
        tables.append(averages_table(comparison, rows, metrics))
        if len(comparison.methods) > 1:
            tables.append(wins_table(comparison, rows, metrics))
    return tables


def parts_named(tables: list[Table], part: str | None) -> list[Table]:
    """The counts, the averages or the wins alone; all tables if no part is named."""
    if chosen := [table for table in tables if part in (None, table.name)]:
        return chosen
    raise InputError(
        f"these tables have no {part}, only {', '.join(dict.fromkeys(table.name for table in tables))}"
    )
