"""Columns without a known heading: those that tell runs apart, those that may be verdicts, and the rest."""

import re
from collections import Counter

from optbench.importing.columns import SourceColumn, having
from optbench.importing.grid import Fault, GridRow
from optbench.importing.words import status_named, truth

_VERDICT = re.compile(
    "succe|conv|solv|found|fail|stat|exit|flag|term|reason|result|info|valid|pass|err|stop|code|ok$"
)


def labelling_columns(
    columns: list[SourceColumn], rows: list[GridRow], runs: list[tuple]
) -> list[SourceColumn]:
    """The fewest that tell apart the rows which `runs` names alike. Starts are tried first."""
    chosen = having(columns, "setting")

    def distinct(more: list[SourceColumn]) -> int:
        return len({(run, *(row.at(c.position) for c in more)) for run, row in zip(runs, rows, strict=True)})

    repeats = max(Counter(runs).values(), default=1)
    if repeats == 1:
        return chosen
    # A setting takes few values. A measurement would tell any two rows apart.
    unknown = [c for c in columns if not c.fields and len(set(c.cells)) <= max(repeats, len(rows) // 2)]
    for column in having(columns, "start") + unknown:
        if distinct([*chosen, column]) > distinct(chosen) and not _is_named_like_a_verdict(column):
            chosen.append(column)
    return chosen


def _is_named_like_a_verdict(column: SourceColumn) -> bool:
    is_real = any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*|.*\de[-+]?\d+", cell.lower()) for cell in column.sample)
    return not column.fields and not is_real and bool(_VERDICT.search(column.title.casefold()))


def require_no_verdict(column: SourceColumn, line: int) -> None:
    """Dropping a verdict would turn failures into wins."""
    words = {cell.casefold() for cell in column.cells}
    is_truth = all(truth(word) is not None for word in words) and (len(words) > 1 or not column.holds_values)
    has_statuses = any(len(word) > 1 and status_named(word) for word in words)
    if words and (is_truth or has_statuses or _is_named_like_a_verdict(column)):
        advice = f"give --column '{column.title}=solved', or =failed, =status or =drop"
        raise Fault(line, f"the column '{column.title}' may say whether a run was solved; {advice}")
