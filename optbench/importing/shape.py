"""Finds a table's shape from its header, its cells and the user's options."""

from collections import defaultdict

from optbench.importing.cells import is_value
from optbench.importing.columns import SourceColumn, having
from optbench.importing.grid import Fault
from optbench.importing.header import read_header, read_keys
from optbench.importing.headerless import assign_by_position
from optbench.importing.options import ImportOptions
from optbench.importing.tables import SourceTable
from optbench.importing.words import FINAL_VALUES, KEYS, METRICS, Meaning, is_total, meaning_of, seconds_in

_MOST_BLANKS = 1_000_000


def columns_of(table: SourceTable, options: ImportOptions) -> list[SourceColumn]:
    columns = _cut_into_columns(table)
    filled = [column for column in columns if any(column.titles) or column.cells]
    read_keys(columns)
    _apply_column_option(columns, options)
    rest = [column for column in filled if not column.fields]
    if table.header:
        read_header(rest, columns, options)
    elif not having(columns, *METRICS):
        assign_by_position(rest, options, table.line)
    _find_metrics(columns, options, table.line)
    if table.units:
        for column in having(columns, "cpu_seconds"):
            column.seconds = seconds_in(table.units.at(column.position)) or column.seconds
    _choose_function_column(columns)
    _require_distinct_fields(columns, table.line)
    return filled


def _cut_into_columns(table: SourceTable) -> list[SourceColumn]:
    runs = [row for row in table.rows if len(row.filled) > 1 and not any(map(is_total, row.cells[:3]))]
    header, rows = table.header, runs or table.rows
    width = max(len(row.cells) for row in header or rows)
    if width * len(rows) > _MOST_BLANKS + 100 * sum(len(row.cells) for row in rows):
        raise Fault(table.line, f"a row has {width} cells, far more than the others")
    # R, and text in aligned columns, give the row names no heading.
    is_one_short = header and len(header[-1].cells) + 1 == len(rows[0].cells)
    if is_one_short and not table.names_its_functions and not is_value(table.rows[0].at(0)):
        header = [row._replace(cells=["", *row.cells]) for row in header]
        width += 1
    return [
        SourceColumn(k, [row.at(k) for row in header], [row.at(k) for row in rows if row.at(k)])
        for k in range(width)
    ]


def _apply_column_option(columns: list[SourceColumn], options: ImportOptions) -> None:
    for name, field in options.columns.items():
        for column in columns:
            if name.casefold() in (str(column.position + 1), column.title.casefold()):
                column.take(meaning_of(field))


def _find_metrics(columns: list[SourceColumn], options: ImportOptions, line: int) -> None:
    """A column of metrics, or else --metric, names what the headings do not."""
    unknown = [column for column in columns if not column.fields and column.holds_values]
    if having(columns, "metric"):
        for column in unknown:
            column.fields = ("by row",)
        return
    if having(columns, *METRICS) or (having(columns, *FINAL_VALUES) and not unknown):
        return
    if not options.metrics or not unknown:
        advice = "name it with --metric, or with --column HEADING=cpu"
        raise Fault(line, f"no column holds a metric that is known; {advice}")
    groups = defaultdict(list)
    for column in unknown:
        groups[column.group].append(column)
    for group in groups.values():
        _assign_metrics(group, [meaning_of(metric) for metric in options.metrics], line)


def _assign_metrics(group: list[SourceColumn], metrics: list[Meaning], line: int) -> None:
    if len(group) == len(metrics):
        for column, metric in zip(group, metrics, strict=True):
            column.take(metric)
    elif len(group) == 1:  # cells such as 61/140/0.03
        group[0].fields = tuple(field for metric in metrics for field in metric.fields)
    else:
        titles, advice = ", ".join(column.title for column in group), "name each, or use --column"
        raise Fault(line, f"--metric names {len(metrics)} of the columns {titles}; {advice}")


def _choose_function_column(columns: list[SourceColumn]) -> None:
    functions = having(columns, "function")
    names = [column for column in functions if not column.holds_values] or functions
    for column in set(functions) - set(names):  # of a problem's number and its name, the name is taken
        column.fields = ("index",)
    titled_name = [column for column in names if column.title.casefold() == "name"]
    if len(names) == 2 and titled_name and not having(columns, "method"):
        titled_name[0].fields = ("method",)


def _require_distinct_fields(columns: list[SourceColumn], line: int) -> None:
    seen: set[tuple[str, str, str]] = set()
    for column in columns:
        for field in set(column.fields) & {*KEYS, *FINAL_VALUES, *METRICS}:
            if (field, column.group, column.n) in seen:
                advice = f"give --column {column.position + 1}=drop, or a --method for each repetition"
                raise Fault(line, f"two columns mean {field}; the second is '{column.title}'; {advice}")
            seen.add((field, column.group, column.n))
