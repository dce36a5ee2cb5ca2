"""The ranking as a table."""

import math
from collections.abc import Iterator

from optbench.analysis.comparison import Comparison
from optbench.analysis.notes import MOST_LISTED, Kind, Note
from optbench.analysis.ranking import PENALTY, Contest, Ranking, ranking
from optbench.analysis.tally import ending_text
from optbench.common.prose import counted, joined, label, labels, listed, ratio_text, say
from optbench.engine.metrics import Metric
from optbench.engine.status import Ending
from optbench.output.tables.cells import metric_notes
from optbench.output.tables.model import Cell, Column, Shown, Table, count_cell, legends
from optbench.study.labels import OWN_SEARCH

AGAINST_THE_FIRST = "Against the first"


def _number(value: float, form: str) -> Cell:
    return Cell("-") if math.isnan(value) else Cell(format(value, form), value)


def _interval_cells(low: float, high: float) -> list[Cell]:
    if math.isnan(low):
        return [Cell("-")] * 5
    words = ("yes", "clearly") if low > 1 else ("no", "within chance")
    return [
        Cell(f"{ratio_text(low)} to {ratio_text(high)}", low),
        Cell("", low),
        Cell("", high),
        *map(Cell, words),
    ]


def ranking_table(comparison: Comparison, metric: Metric) -> Table:
    ranks = ranking(comparison, metric)
    problems = f"Of {counted(len(ranks.contest.paid), 'problem')}"
    if_tested: Shown = "page" if ranks.has_intervals else "nowhere"
    if_higher: Shown = "always" if ranks.table["higher"].any() else "csv"
    is_accuracy = comparison.is_fixed_budget
    # Scripts read the CSV file, so its columns keep their names, their order and their words.
    columns = [
        Column("Method", numeric=False),
        Column("finished" if is_accuracy else "solved", problems, csv_title="solved"),
        Column("share", shown="csv"),
        Column("area", shown="csv" if is_accuracy else "always"),
        Column(metric.with_unit(metric.short_title), "Mean", csv_title="mean"),
        Column("ratio", AGAINST_THE_FIRST),
        Column("95% interval", AGAINST_THE_FIRST, shown=if_tested),
        Column("low", shown="csv"),
        Column("high", shown="csv"),
        Column("significant", AGAINST_THE_FIRST, numeric=False, shown=if_tested, is_spare=True),
        Column("behind", numeric=False, shown="csv"),
        Column(say("higher $f$"), shown=if_higher, csv_title="higher"),
    ]
    mean_form = ".1e" if is_accuracy else ".1f" if metric.is_count else "#.4g"
    forms = {"share": ".0%", "area": ".3f", "mean": mean_form}
    body: list[list[Cell]] = []
    for method, rank in ranks.table.iterrows():
        solved, higher = (count_cell(int(rank[key])) for key in ("solved", "higher"))
        numbers = [_number(rank[key], form) for key, form in forms.items()]
        numbers.append(
            Cell("-") if math.isnan(rank["ratio"]) else Cell(ratio_text(rank["ratio"]), rank["ratio"])
        )
        interval = _interval_cells(rank["low"] if body else math.nan, rank["high"])  # the first has none
        body.append([Cell(label(str(method))), solved, *numbers, *interval, higher])
    notes = [*legends(*_legend(ranks, is_accuracy)), *ranks.left_out]
    notes += [note for note in metric_notes(comparison, [metric]) if note.kind != Kind.TIMED_APART]
    return Table("ranking", "Ranking by " + metric.in_a_sentence, columns, body, notes)


def _legend(ranks: Ranking, is_accuracy: bool) -> Iterator[str]:
    contest = ranks.contest
    verb = "finished" if is_accuracy else "solved"
    if not is_accuracy:
        yield "Area: under the performance profile; 1 is best."
    families = f"{ranks.families} {'family' if ranks.families == 1 else 'families'}"
    shift = f", shifted by {contest.metric.shift:g}" if contest.metric.shift else ""
    yield f"Mean: geometric{shift}, over {families} of functions with equal weights."
    if unsolved := len(contest.paid) - len(contest.logs):
        yield f"It leaves out {counted(unsolved, 'problem')} that no method {verb}."
    if (ranks.table["solved"] < len(contest.logs)).any():
        yield _cost_of_a_failure(contest, verb)
    if ranks.has_intervals and len(ranks.table) > 2:
        yield "The intervals hold jointly."
    if ranks.table["higher"].any():
        yield say("Higher $f$: the solved runs that ended above another method's minimum.")


def _cost_of_a_failure(contest: Contest, verb: str) -> str:
    penalty = f"{PENALTY} times the worst {verb} run of its problem"
    if contest.budget:
        unit = " s" if contest.metric.depends_on_machine else ""
        return f"A failure costs the whole budget ({contest.budget:.15g}{unit}), and at least {penalty}."
    if contest.spent.notna().any(axis=None):
        return f"A failure costs {penalty}, and at least as much as the longest run there."
    return f"A failure counts as {PENALTY} times worse than the worst {verb} run of its problem."


def _in_words(search: str) -> str:
    return "its own or none" if search == OWN_SEARCH else search


def _searches_text(methods: dict[str, list[str]], count: int) -> str:
    """`methods` are by search. They are fewer than `count` if some searches are not known."""
    usual = max(methods, key=lambda search: len(methods[search]))
    is_rest = sum(map(len, methods.values())) == count and len(methods[usual]) > 3
    named = {search: own for search, own in methods.items() if not (is_rest and search == usual)}
    if sum(map(len, named.values())) > MOST_LISTED:
        return f"The line searches differ among the {count} methods."
    parts: list[str] = [f"{_in_words(search)} for " + labels(own) for search, own in named.items()]
    parts += [f"{_in_words(usual)} for the others"] if is_rest else []
    return "The line searches differ: " + joined("; ", parts) + "."


def ranking_conditions(comparison: Comparison) -> list[Note]:
    """Says what else a reader of the ranking should know: the searches, and how the failures ended."""
    notes = []
    methods: dict[str, list[str]] = {}
    for method, search in comparison.by_method("line_search").items():
        methods.setdefault(search, []).append(method)
    if len(methods.keys() - {OWN_SEARCH}) > 1:  # a method's own may well be the same as another's
        notes.append(Note(Kind.SEARCHES_DIFFER, _searches_text(methods, len(comparison.methods))))
    unsolved = [run.ending for tally in comparison.overall.values() for run in tally.runs if not run.solved]
    if parts := [
        f"{unsolved.count(ending)} " + ending_text(ending) for ending in Ending if ending in unsolved
    ]:
        notes.append(
            Note(Kind.ENDINGS, f"Of {counted(len(unsolved), 'unsolved run')}: " + listed(parts) + ".")
        )
    return notes
