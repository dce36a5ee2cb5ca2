"""The verdicts in full: our counts beside the published ones, the readings and the inferences."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from optbench.analysis.conditions import fitted_text
from optbench.engine.metrics import Metric
from optbench.output.tables.cells import solved_cell, total_cell
from optbench.output.tables.model import Cell, Column, Table, count_cell, legends, text_table
from optbench.papers.verdicts import INFERRED_NOTE, VERDICT_NOTE, Check, Judge, Verdict
from optbench.study.study import Inference, Study

_Rows = dict[tuple[str, int | None], dict[Metric, Check]]  # by function and n, then by metric


def inferences_table(inferences: Iterable[Inference]) -> list[Table]:
    by_name: dict[str, Inference] = {}
    for inference in inferences:  # each study has those that concern its own methods
        methods = by_name.get(inference.name, inference).methods + inference.methods
        by_name[inference.name] = replace(inference, methods=tuple(dict.fromkeys(methods)))
    rows = [[i.name, ", ".join(i.methods), i.evidence, str(i.tried), i.why] for i in by_name.values()]
    headers = ["Variant", "Methods", "Evidence", "Tried", "Why"]
    title = "What is inferred, by fitting to the published numbers"
    return [text_table("claims", title, headers, rows, [INFERRED_NOTE])] if rows else []


def inferred_tables(study: Study, stated: Sequence[Check], inferred: Sequence[Check]) -> list[Table]:
    """Gives tables of the rows in which one of our counts or a verdict differs from that as stated."""

    def result(check: Check) -> tuple[object, ...]:
        return check.verdict, check.runs and check.verdict and check.runs.total(check.number.metric)

    pairs = list(zip(stated, inferred, strict=True))
    rows = {
        (new.number.method, new.number.function, new.number.n)
        for old, new in pairs
        if result(old) != result(new)
    }
    shown = []
    for old, new in pairs:
        if (new.number.method, new.number.function, new.number.n) in rows:
            is_hidden = old.verdict == Verdict.IMPOSSIBLE != new.verdict
            reason = "; ".join(filter(None, (new.reason, Verdict.IMPOSSIBLE if is_hidden else "")))
            shown.append(replace(new, reason=reason))
    notes = legends(
        f"Only the rows that differ from those as stated. They are {fitted_text(study.variants_tried)}."
    )
    return [
        replace(table, title=f"{table.title} (fitted to the published numbers)", notes=notes)
        for table in verdict_tables(study.name, shown)
    ]


def verdict_tables(title: str, checks: Sequence[Check]) -> list[Table]:
    """Gives each method a table, with the paper's number beside ours for each function and metric."""
    by_method: dict[str, _Rows] = {}
    for check in checks:
        rows = by_method.setdefault(check.number.method, {})
        rows.setdefault((check.number.function, check.number.n), {})[check.number.metric] = check
    return [_verdict_table(f"{title}: {label}", rows) for label, rows in by_method.items()]


def _verdict_table(title: str, rows: _Rows) -> Table:
    shown = dict.fromkeys(metric for row in rows.values() for metric in row)
    metrics = sorted(shown, key=lambda metric: metric.depends_on_machine)
    has_n = any(n for _, n in rows)
    columns = [Column("Test function", numeric=False)]
    if has_n:
        columns.append(Column("n"))
    key_columns = len(columns)
    for metric in metrics:
        columns += [Column("paper", metric.short_title), Column("ours", metric.short_title)]
        if not metric.depends_on_machine:
            columns.append(Column("verdict", metric.short_title, numeric=False))
    has_distance = any(check.distance for row in rows.values() for check in row.values())
    if has_distance:
        columns.append(Column("distance"))
    body = []
    for (function, n), by_metric in rows.items():
        cells = [Cell(function), Cell(str(n or "sum"), n)][:key_columns]
        runs = next(iter(by_metric.values())).runs
        for metric in metrics:
            check = by_metric.get(metric)
            cells.append(Cell(check.number.text, check.number.value) if check else Cell("-"))
            cells.append(total_cell(runs, metric) if runs else Cell("n/a"))
            if not metric.depends_on_machine:
                cells.append(_verdict_cell(check))
        if has_distance:
            distance = max(check.distance for check in by_metric.values())
            cells.append(Cell(f"over {distance:,}", distance) if distance else Cell("-"))
        body.append([*cells, solved_cell(runs) if runs else Cell("n/a")])
    return Table("verdicts", title, [*columns, Column("solved")], body, legends(VERDICT_NOTE), key_columns)


def _verdict_cell(check: Check | None) -> Cell:
    if not check or not check.verdict:
        return Cell("-")
    if check.verdict == Verdict.IMPOSSIBLE:
        return Cell(check.verdict, footnote=check.reason)
    return Cell(f"{check.verdict}: {check.reason}" if check.reason else check.verdict)


def readings_table(judged: Iterable[tuple[Judge, Sequence[Check]]]) -> list[Table]:
    """What each other reading does to a whole column; no table if none has been run."""
    by_number = {
        check.number: (judge, check) for judge, checks in judged for check in checks if check.verdict
    }
    counts: dict[tuple[str, str], Counter[str]] = {}
    for number, (judge, check) in by_number.items():
        if not check.runs or number.value is None:
            continue
        for name, total in judge.under_readings(number, check.runs).items():
            found = counts.setdefault((name, number.method), Counter())
            found.update(["counts", "exact"] if total == number.value else ["counts"])
            if (total == number.value) != (check.verdict == Verdict.EXACT):
                found["gained" if total == number.value else "lost"] += 1
    titles = ("counts", "exact", "gained", "lost")
    columns = [Column("Reading", numeric=False), Column("Column", numeric=False), *map(Column, titles)]
    rows = [[*map(Cell, key), *(count_cell(found[t]) for t in titles)] for key, found in counts.items()]
    note = (
        "Gained and lost: exact counts, against the main reading. A reading that loses many explains little."
    )
    return [Table("readings", "Other readings", columns, rows, legends(note), key_columns=2)] if rows else []
