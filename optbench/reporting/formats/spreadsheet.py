"""CSV: one header row, bare numbers, and outcomes in columns of their own."""

import csv
import io
from collections.abc import Iterable, Sequence

from optbench.reporting.model import Table


def as_csv(rows: Iterable[Sequence[str | float | None]]) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell for cell in row]
        for row in rows
    )
    return output.getvalue()


def render(table: Table) -> str:
    table = table.keeping([k for k, column in enumerate(table.columns) if column.shown != "page"])
    rows = [
        [cell.value if c.numeric else cell.text for cell, c in zip(row, table.columns, strict=True)]
        for row in table.rows
    ]
    return as_csv([[column.csv_title or column.title for column in table.columns], *rows])
