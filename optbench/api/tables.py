"""Tables of runs."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

from optbench.api.arguments import Metrics, several
from optbench.engine.metrics import Metric
from optbench.study.table_request import TableRequest

if TYPE_CHECKING:
    import pandas as pd

_log = logging.getLogger(__name__)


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
    metric: Metrics = (),
    layout: str | None = None,
    by_dimension: bool | None = None,
    part: str | None = None,
    format: str = "text",
    width: int | None = None,
    starts: str | None = None,
    gradient_weight: float | None = None,
    caption: str | None = None,
    label: str | None = None,
    ranking: bool = False,
    failures: str | None = None,
) -> str | bytes:
    """Makes the tables of counts, averages and wins. What you do not choose is as in the config's `tables`.

    Args:
        runs: The frame from `run` or `load`, or some of its rows.
        compare: The labels of the methods to show, in this order. By default, all.
        metric: One metric or several, each of which gets a table. `"NI/NF"` puts two in one cell.
        layout: `combined`, `per-metric`, `fewest`, `noi-nof`, `cells`, `ranking`, `robustness` or `pairwise`.
        by_dimension: Whether each n has a row of its own. Otherwise a row is the sum over a function's sizes.
        part: Only the table `counts`, `averages`, `wins` or `tuning`.
        format: `text`, `markdown`, `latex`, `longtable`, `csv` or `xlsx`.
        width: The most characters in a line of text. A wider table is split.
        starts: `each` gives each starting point a row, and `mean` shows their mean and range.
        gradient_weight: The W of the metric `cost`, NF + W NG.
        caption: The title of the first table.
        label: The LaTeX label of the first table.
        ranking: Whether a ranking comes first, as it does on the command line for three methods or more.
        failures: How the layout `cells` shows an unsolved run: as `F`, as a `dash`, or by its `numbers`.

    Returns:
        The tables as text, which a notebook shows as HTML; or the bytes of a workbook.
    """
    from optbench import notebook
    from optbench.output.tables.formats import content
    from optbench.output.tables.layouts import parts_named, tables_for, with_ranking
    from optbench.output.tables.model import with_caption
    from optbench.results.frame import setups_of, with_gradient_weight
    from optbench.results.setup import mixture_notes

    runs = with_gradient_weight(runs, gradient_weight)
    request = TableRequest(several(compare), several(metric), layout, by_dimension, starts, failures=failures)
    tables = tables_for(runs, request, is_for_csv=format == "csv")
    if part and not layout and all(table.name != part for table in tables):  # the config has no such table
        tables = tables_for(runs, replace(request, layout="robustness" if part == "tuning" else "combined"))
    if ranking and request == TableRequest() and format != "csv":
        tables = with_ranking(runs, tables)
    if format == "csv":  # where some tables have no place for notes
        for note in mixture_notes(setups_of(runs)):
            _log.warning("%s", note)
    tables = with_caption(parts_named(tables, part), caption, label)
    result = content(tables, format, width)
    if isinstance(result, str) and notebook.is_running():
        from optbench.html_report.page import tables_html

        result = notebook.ShownText(result)
        result.html = tables_html(tables) if format == "text" else None
    return result


def ranking(
    runs: pd.DataFrame,
    metric: str | Metric | None = None,
    compare: Sequence[str] = (),
    *,
    gradient_weight: float | None = None,
) -> pd.DataFrame:
    """Ranks the methods by the shifted geometric mean of a metric.

    Args:
        runs: The frame from `run` or `load`, or some of its rows.
        metric: By default `cost` under the protocol `fair`, and otherwise `evaluations`.
        compare: The labels of the methods to rank. By default, all.
        gradient_weight: The W of the metric `cost`, NF + W NG.

    Returns:
        A row for each method, the best first. The columns are `solved`, `share`, `area`, `mean` and `ratio`,
        and `low` and `high`, which bound the ratio at 95%.
    """
    from optbench.analysis.comparison import Comparison
    from optbench.analysis.ranking import ranking
    from optbench.results.frame import with_gradient_weight

    comparison = Comparison(with_gradient_weight(runs, gradient_weight), several(compare))
    comparison.warn_once(comparison.caveats)
    return ranking(comparison, comparison.metric(metric))
