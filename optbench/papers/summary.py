"""A reproduction at a glance: the answer, the published table with its verdicts, and the tallies."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from optbench.analysis.conditions import fitted_text
from optbench.analysis.notes import Kind, Note
from optbench.analysis.tally import Tally
from optbench.common.prose import counted, listed
from optbench.engine.status import Status
from optbench.output.tables.cells import solved_cell
from optbench.output.tables.model import Cell, Column, Table, count_cell, legends
from optbench.output.tables.summaries import PAPERS_WAY, SOLVED_ONLY
from optbench.papers import claims
from optbench.papers.reproduction import Reproduction
from optbench.papers.verdicts import Check, Verdict

MARKS: dict[str, str] = {
    Verdict.EXACT: "=",
    Verdict.ROUNDING: "~",
    Verdict.OTHER_READING: "r",
    Verdict.IMPOSSIBLE: "!",
    Verdict.UNEXPLAINED: "?",
    Verdict.NOT_COMPARABLE: ".",
}
_IN_THE_TALLY = {Verdict.CONSISTENT: "consistent with a weak variant"}
_WE_SOLVED = "We solved"


@dataclass(frozen=True)
class JudgedCell(Cell):
    verdict: str = ""


def distinct(checks: Iterable[Check]) -> list[Check]:
    """Gives the counts that have a verdict. One that is printed twice is counted once."""
    return list({check.number: check for check in checks if check.verdict}.values())


def answer(reproduction: Reproduction) -> Note:
    if checks := distinct(reproduction.checks):
        return Note(Kind.VERDICTS, _counts_answer(checks, len(reproduction.contradictions)))
    return Note(Kind.VERDICTS, _claims_answer(claims.judged(reproduction.findings.claims)))


def _counts_answer(checks: Sequence[Check], contradictions: int) -> str:
    tally = Counter(check.verdict for check in checks)
    exact = tally[Verdict.EXACT]
    parts = [f"{exact or 'none'} {'come' if exact > 1 else 'comes'} out exactly"]
    for verdict in (Verdict.ROUNDING, Verdict.IMPOSSIBLE):
        if tally[verdict]:
            parts.append(f"{tally[verdict]} {'are' if tally[verdict] > 1 else 'is'} {verdict}")
    text = f"Of {counted(len(checks), 'published count')}, {listed(parts)}."
    exact_runs = [check.runs for check in checks if check.verdict == Verdict.EXACT]
    if unsolved := sum(runs.solved == 0 for runs in exact_runs if runs):
        text += f" Behind {unsolved} of the exact ones, no run reached a minimum."
    if contradictions:
        text += f" The table contradicts itself in at least {counted(contradictions, 'place')}."
    return text


def _claims_answer(judged: Sequence[claims.Claim]) -> str:
    text = "No published count is available to compare."
    if not judged:
        return text
    as_counted = sum(claim.as_papers_count.verdict == claims.HOLDS for claim in judged)
    if_solved = sum(claim.solved_only.verdict == claims.HOLDS for claim in judged)
    text += f" Of {counted(len(judged), 'claim')} in the text, we can confirm {as_counted or 'none'}"
    if as_counted == if_solved:
        return text + "."
    return f"{text} as the papers count, and {if_solved or 'none'} among solved runs only."


def marked_counts(checks: Sequence[Check]) -> Table:
    judged = distinct(checks)
    by_place = {(c.number.function, c.number.n, c.number.metric, c.number.method): c for c in judged}
    problems = dict.fromkeys((check.number.function, check.number.n) for check in judged)
    methods = dict.fromkeys(check.number.method for check in judged)
    metrics = dict.fromkeys(check.number.metric for check in judged)
    runs = {(c.number.function, c.number.n, c.number.method): c.runs for c in judged}
    keys = [Column("Test function", numeric=False), *([Column("n")] if any(n for _, n in problems) else [])]
    printed = {(check.number.metric, check.number.method) for check in judged}
    shown = [pair for pair in product(metrics, methods) if pair in printed]
    columns = [Column(method, metric.short_title) for metric, method in shown]
    columns += [Column(method, _WE_SOLVED) for method in methods]
    rows = []
    for function, n in problems:
        row = [Cell(function), Cell(str(n or "sum"))][: len(keys)]
        row += [_marked(by_place.get((function, n, metric, method))) for metric, method in shown]
        rows.append(row + [_solved(runs.get((function, n, method))) for method in methods])
    used = {check.verdict for check in judged}
    legend = "   ".join(f"{mark} {verdict}" for verdict, mark in MARKS.items() if verdict in used)
    return Table("verdicts", "The published counts", [*keys, *columns], rows, legends(legend), len(keys))


def _marked(check: Check | None) -> Cell:
    if not check or not check.verdict:
        return Cell("")
    text = f"{check.number.text} {MARKS[check.verdict]}"
    return JudgedCell(text, best=check.verdict == Verdict.EXACT, verdict=check.verdict)


def _solved(runs: Tally | None) -> Cell:
    return solved_cell(runs) if runs else Cell("-")


def marked_claims(judged: Sequence[claims.Claim]) -> Table:
    titles = ("Claim", "Stated", PAPERS_WAY, SOLVED_ONLY)
    rows = [
        [
            Cell(claim.subject),
            Cell(claim.stated),
            *(
                JudgedCell(way.text, verdict=way.judgement)
                for way in (claim.as_papers_count, claim.solved_only)
            ),
        ]
        for claim in judged
    ]
    return Table("claims", "The paper's claims", [Column(title, numeric=False) for title in titles], rows)


def tallies(reproduction: Reproduction) -> list[Table]:
    """Gives that of the counts, and then that of the claims, as far as the paper has any."""
    tables = [_counts_tally(reproduction)] if distinct(reproduction.checks) else []
    if judged := claims.judged(reproduction.findings.claims):
        tables.append(_claims_tally(judged))
    return tables


def _counts_tally(reproduction: Reproduction) -> Table:
    stated = distinct(reproduction.checks)
    by_column = {"as stated": Counter(check.verdict for check in stated)}
    note = ""
    if inferred := distinct(reproduction.inferred_checks):
        by_column["as inferred"] = Counter(check.verdict for check in inferred)
        tried = sum({inference.name: inference.tried for inference in reproduction.inferences}.values())
        note = f"As inferred is {fitted_text(tried)}."
    rows = [
        [Cell(_IN_THE_TALLY.get(verdict, verdict)), *(count_cell(t[verdict]) for t in by_column.values())]
        for verdict in Verdict
        if any(tally[verdict] for tally in by_column.values())
    ]
    columns = [Column("Verdict", numeric=False), *map(Column, by_column)]
    return Table("tally", f"All {counted(len(stated), 'distinct count')}", columns, rows, legends(note))


def _claims_tally(judged: Sequence[claims.Claim]) -> Table:
    as_counted = Counter(claim.as_papers_count.judgement for claim in judged)
    if_solved = Counter(claim.solved_only.judgement for claim in judged)
    rows = [
        [Cell(judgement), count_cell(as_counted[judgement]), count_cell(if_solved[judgement])]
        for judgement in claims.JUDGEMENTS
        if as_counted[judgement] or if_solved[judgement]
    ]
    columns = [Column("Verdict", numeric=False), Column(PAPERS_WAY), Column(SOLVED_ONLY)]
    return Table("claims", f"{counted(len(judged), 'claim')} in the text", columns, rows)


def endings_table(reproduction: Reproduction) -> Table:
    rows = []
    for manifest, comparison in reproduction.as_stated:
        for method, tally in comparison.overall.items():
            endings = (tally.solved, tally.unsolved[Status.DIVERGED], tally.unsolved[Status.TIME_LIMIT])
            rows.append(
                [
                    *(Cell(manifest.name), Cell(method), Cell(f"{manifest.time_limit:g} s")),
                    *map(count_cell, (len(tally.runs), *endings)),
                ]
            )
    columns = [Column("Experiment", numeric=False), Column("Method", numeric=False)]
    columns += map(Column, ("t_e", "runs", "solved", "diverged", "cut by t_e"))
    return Table("endings", "How our runs ended", columns, rows, key_columns=2)
