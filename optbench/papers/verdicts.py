"""Sets each published count beside ours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from optbench.papers.published import Number
from optbench.reporting import scores
from optbench.reporting.comparison import Comparison, Row, Tally
from optbench.reporting.layouts import CUT, total_cell
from optbench.reporting.model import Cell, Column, Table
from optbench.reporting.summaries import SHORT_TITLES, average_cell

TOLERANCE = 0.10


class Verdict(StrEnum):
    EXACT = "exact"
    CLOSE = "close"
    DIFFERS = "differs"
    NOT_COMPARABLE = "not comparable"


VERDICT_NOTE = (
    f"Close: within {TOLERANCE:.0%} of the paper's number, or >t_e on both sides. Not comparable: the two "
    "numbers come from different runs, or our t_e, which is far shorter than the papers', cut a run "
    "before it had passed the paper's number. CPU times come from other hardware and are not judged."
)


@dataclass(frozen=True)
class Check:
    """One published number, with ours."""

    number: Number
    label: str  # our method
    ours: Cell
    verdict: Verdict | None  # None for a CPU time
    runs: Tally | None


def judge(printed: str, ours: Cell, at_least: float) -> Verdict:
    if printed == CUT:
        return (
            Verdict.CLOSE
            if ours.text == CUT
            else Verdict.NOT_COMPARABLE
            if ours.value is None
            else Verdict.DIFFERS
        )
    if ours.value is None:
        return Verdict.DIFFERS if at_least > (1 + TOLERANCE) * float(printed) else Verdict.NOT_COMPARABLE
    gap = abs(round(ours.value, 2) - float(printed))
    return (
        Verdict.EXACT if gap == 0 else Verdict.CLOSE if gap <= TOLERANCE * float(printed) else Verdict.DIFFERS
    )


def check_numbers(
    numbers: Sequence[Number],
    comparison: Comparison,
    rows_behind: Sequence[Number] = (),
    labels: Mapping[str, str] | None = None,
) -> list[Check]:
    """An average or total is compared only if we have every row that the paper has in `rows_behind`."""
    checks = []
    for number in numbers:
        label = (labels or {}).get(number.method, number.method)
        is_comparable = True
        if number.function:
            row = _row_of(number, comparison)
            runs = row[label] if row else None
            ours = (
                total_cell(runs, number.metric)
                if runs
                else Cell("n/a", footnote=_why_undefined(number, comparison))
            )
        else:
            cut = {n.function for n in rows_behind if n.value == CUT}
            wanted = {
                (n.function, n.n): _row_of(n, comparison)
                for n in rows_behind
                if n.function and n.function not in cut
            }
            methods = list({(labels or {}).get(n.method, n.method) for n in numbers})
            rows = scores.rows_to_average(filter(None, wanted.values()), methods, solved_only=False)
            runs, is_comparable = Tally.of(row[label] for row in rows), len(rows) == len(wanted)
            is_total = any(n for _, n in wanted)
            ours = total_cell(runs, number.metric) if is_total else average_cell(rows, label, number.metric)
        at_least = runs.at_least(number.metric) if runs else 0
        verdict = judge(number.value, ours, at_least) if is_comparable else Verdict.NOT_COMPARABLE
        checks.append(Check(number, label, ours, None if number.metric == "cpu_seconds" else verdict, runs))
    return checks


def _row_of(number: Number, comparison: Comparison) -> Row | None:
    if number.n is None:
        return comparison.by_function.get(number.function)
    return comparison.by_problem.get((number.function, number.n))


def _why_undefined(number: Number, comparison: Comparison) -> str:
    reasons = {(function, n): why for function, n, why in comparison.attrs["undefined"]}
    return reasons.get((number.function, number.n), "not run")


def verdict_tables(title: str, checks: Sequence[Check]) -> list[Table]:
    """A table for each method: a row per function, and the paper's number beside ours for each metric."""
    by_method: dict[str, dict[tuple[str, int | None], dict[str, Check]]] = {}
    for check in checks:
        rows = by_method.setdefault(check.label, {})
        rows.setdefault((check.number.function, check.number.n), {})[check.number.metric] = check
    return [_verdict_table(f"{title}: {label}", rows) for label, rows in by_method.items()]


def _verdict_table(title: str, rows: dict[tuple[str, int | None], dict[str, Check]]) -> Table:
    metrics = sorted(next(iter(rows.values())), key=lambda metric: metric == "cpu_seconds")
    has_n = any(n for _, n in rows)
    columns = [Column("Test function", numeric=False), *[Column("n")] * has_n]
    for metric in metrics:
        columns += [Column("paper", SHORT_TITLES[metric]), Column("ours", SHORT_TITLES[metric])]
        columns += [Column("verdict", SHORT_TITLES[metric], numeric=False)] * (metric != "cpu_seconds")
    columns.append(Column("solved"))
    body = []
    for (function, n), by_metric in rows.items():
        cells = [Cell(function or ("Total" if has_n else "Average")), *[Cell(str(n or ""), n)] * has_n]
        for check in (by_metric[metric] for metric in metrics):
            printed = check.number.value
            cells += [Cell(printed, None if printed == CUT else float(printed)), check.ours]
            cells += [Cell(check.verdict)] if check.verdict else []
        runs = by_metric[metrics[0]].runs
        cells.append(Cell(f"{runs.solved}/{len(runs.runs)}", runs.solved) if runs else Cell("n/a"))
        body.append(cells)
    return Table("verdicts", title, columns, body, key_columns=1 + has_n, has_total=("", None) in rows)
