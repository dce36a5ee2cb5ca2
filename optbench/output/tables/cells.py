"""A method's runs as cells: a number, or the reason why there is none."""

from collections.abc import Sequence
from dataclasses import replace

from optbench.analysis import scores
from optbench.analysis.comparison import Comparison
from optbench.analysis.costs import timed_apart_notes
from optbench.analysis.notes import Kind, Note
from optbench.analysis.tally import Row, RunSummary, Tally
from optbench.common.prose import listed, say
from optbench.engine.metrics import BUILT_IN, COST, F_GAP, STANDARD, Metric
from optbench.engine.status import CUT_BY_TIME, Status
from optbench.output.tables.model import Cell

CUT = say("$>t_e$")
GAPS = (CUT, "incomplete", "nan", "error", "F", "-")  # a cell of several runs shows the first that one has
FAILURE_SIGNS = {"f": "F", "dash": "\u2013", "numbers": None}
WITHIN_ROUNDING = "This lead is within rounding"


def _gap(run: RunSummary, metric: Metric) -> str:
    if run.status in CUT_BY_TIME:
        return CUT
    if run.status == Status.PENDING:
        return "incomplete"
    if run.solved or (metric.depends_on_machine and run.is_own and run.status != Status.ERROR):
        return "-"
    if metric not in (*STANDARD, F_GAP) and run.status != Status.ERROR:
        return "-"
    if run.status == Status.DIVERGED and metric.combine != "sum":
        return "nan"
    return "error" if run.status == Status.ERROR else "F"


def total_text(tally: Tally, total: float | None, metric: Metric) -> str:
    if total is None:
        lacking = [run for run in tally.runs if len(tally.runs) == 1 or Tally([run]).total(metric) is None]
        return min((_gap(run, metric) for run in lacking), key=GAPS.index)
    if spread := tally.spread(metric):
        return f"{metric.text(total)} [{metric.text(spread[0])}, {metric.text(spread[1])}]"
    return metric.text(total)


def total_cell(tally: Tally, metric: Metric, best: bool = False) -> Cell:
    total = tally.total(metric)
    return Cell(total_text(tally, total, metric), total, tally.footnote, best)


def solved_cell(tally: Tally) -> Cell:
    return Cell(f"{tally.solved}/{len(tally.runs)}", tally.solved)


def metric_cells(row: Row, metrics: Sequence[Metric], comparison: Comparison) -> list[Cell]:
    """Gives a cell for each method under the first metric, then under the second, and so on."""
    cells = []
    for metric in metrics:
        groups = comparison.comparable(metric)
        # A method that is timed apart from all others has nobody to beat.
        leads = {
            m: doubt
            for g in groups
            if comparison.has_best(metric) and (len(g) > 1 or len(groups) == 1)
            for m, doubt in _leads(row, g, metric).items()
        }
        for method, tally in row.items():
            cell = total_cell(tally, metric, method in leads)
            cells.append(replace(cell, footnote=WITHIN_ROUNDING) if leads.get(method) else cell)
    return cells


def _leads(row: Row, methods: Sequence[str], metric: Metric) -> dict[str, bool]:
    """Gives the best of the methods that solved the row, each with whether its lead is within rounding."""
    solved = [m for m in methods if row[m].is_solved and row[m].total(metric) is not None]
    best = scores.winners(row, solved, metric, solved_only=True) or []
    if metric.depends_on_machine and len(solved) == 1 < sum(row[m].is_solved for m in methods):
        return {}  # the others have no time to beat
    if metric.depends_on_machine and len(best) > 1:  # they are within the noise of each other
        return {}
    return dict.fromkeys(best, scores.is_within_rounding(row, best, solved, metric))


def joined_cell(parts: Sequence[Cell], tally: Tally, failure_sign: str | None) -> Cell:
    """Gives a cell such as 61/140/0.030. Without a `failure_sign`, unsolved runs show their numbers."""
    first = parts[0]
    footnote = max(part.footnote for part in parts)
    if failure_sign and not (tally.is_solved or tally.is_cut or tally.is_unfinished):
        return Cell(failure_sign, footnote=footnote)
    if all(part.value is None and part.text == first.text for part in parts):
        return replace(first, footnote=footnote)
    text = "/".join(part.text for part in parts)
    return Cell(text, first.value, footnote, any(part.best for part in parts), tuple(parts))


def metric_notes(comparison: Comparison, metrics: Sequence[Metric]) -> list[Note]:
    """Says what a reader must know of these metrics."""
    notes = [Note(Kind.COST, f"{comparison.title_of(COST)}.")] if COST in metrics else []
    for metric in (metric for metric in metrics if metric not in (*BUILT_IN, F_GAP)):
        if comparison.frame[metric.name].isna().all():
            others = [
                m.name for m in comparison.metrics if m not in (*BUILT_IN, F_GAP) and m.name != metric.name
            ]
            advice = f"These runs have {listed(others) or 'no metric of yours'}."
            notes.append(Note(Kind.MISSING_METRIC, f"No run has {metric.name}.", advice))
        elif metric.has_best:
            direction = "higher" if metric.higher_is_better else "lower"
            notes.append(Note(Kind.DIRECTION, f"{metric.title}: {direction} is better."))
    return notes + [note for metric in metrics for note in timed_apart_notes(comparison, metric)]
