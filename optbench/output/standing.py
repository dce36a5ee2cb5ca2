"""Where a user's methods stand among all the others: what `rank` prints."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from optbench.analysis.comparison import Comparison
from optbench.analysis.conditions import bearing_on, conditions, reuse_notes
from optbench.analysis.notes import Kind, Note
from optbench.analysis.ranking import Ranking, ranking, ratio_interval
from optbench.common.prose import counted, label, labels, ratio_text, say
from optbench.common.shell import command_line
from optbench.output.tables.layouts import finished
from optbench.output.tables.model import Block, Cell, Column, Table, legends
from optbench.output.tables.ranking import ranking_table

_RIVALS_IN_A_FIGURE = 5
_EXTREMES = 3  # problems at each end


def standing(frame: pd.DataFrame, own: Sequence[str]) -> list[Block]:
    comparison = Comparison(frame)
    metric = comparison.usual_metric
    ranks = ranking(comparison, metric)
    table = finished(ranking_table(comparison, metric), comparison)
    rows = [
        [replace(name, best=method in own), *rest]
        for method, (name, *rest) in zip(ranks.methods, table.rows, strict=True)
    ]
    ranked = [method for method in ranks.methods if method in own]
    return [
        replace(table, rows=rows),
        *(extremes for method in ranked for extremes in _extremes(ranks, method, own)),
        # What befell the built-in methods is left to `table`.
        *bearing_on([metric], conditions(Comparison(frame, own))),
        *reuse_notes(comparison),
        _advice_on_figures(ranks, ranked),
        *(note for method in ranked for note in _place(ranks, method)),
    ]


def _advice_on_figures(ranks: Ranking, own: Sequence[str]) -> Note:
    rivals = [method for method in ranks.methods if method not in own][:_RIVALS_IN_A_FIGURE]
    option = command_line(["--compare", ",".join([*own, *rivals])])
    return Note(
        Kind.ELSEWHERE, "Figures are clearer with few methods.", f"Give `profile` and `export` {option}"
    )


def _nearest_rival(ranks: Ranking, method: str, own: Sequence[str]) -> str:
    means = ranks.contest.means
    rivals = [other for other in ranks.methods if other not in own]
    return min(rivals, key=lambda other: abs(math.log(means[other] / means[method])))


def _extremes(ranks: Ranking, method: str, own: Sequence[str]) -> Iterator[Table]:
    """There is no table if the two have the same cost everywhere."""
    contest = ranks.contest
    rival = _nearest_rival(ranks, method, own)
    differences = (contest.logs[method] - contest.logs[rival]).sort_values(kind="stable")
    gains = differences[differences < 0].index[:_EXTREMES]
    losses = differences[differences > 0].index[-_EXTREMES:]

    def row(problem: tuple[str, int]) -> list[Cell]:
        costs = [float(contest.paid[name][problem]) for name in (method, rival)]
        cells = [
            Cell(contest.metric.text(c), c, best=c == min(costs)) if c < math.inf else Cell("F")
            for c in costs
        ]
        ratio = costs[0] / costs[1]
        return [
            Cell(label(problem[0])),
            *cells,
            Cell(ratio_text(ratio), ratio) if 0 < ratio < math.inf else Cell("-"),
        ]

    if rows := [row(problem) for problem in (*gains, *losses)]:
        columns = [Column("Test function", numeric=False, csv_title="function")]
        columns += [Column(label(name), contest.metric.short_title) for name in (method, rival)]
        title = say("Where <method> gains and loses most against its nearest rival", method=label(method))
        has_failures = any(cell.text == "F" for cells in rows for cell in cells[1:])
        yield Table(
            "extremes", title, [*columns, Column("ratio")], rows, legends("F: not solved." * has_failures)
        )


def _place(ranks: Ranking, method: str) -> Iterator[Note]:
    contest = ranks.contest
    means = contest.means
    yield Note(
        Kind.PLACE,
        say(
            "<method> is number <place> of <count> by <metric>, and solved <solved> of <problems>.",
            method=label(method),
            place=int((means < means[method]).sum()) + 1,
            count=len(means),
            metric=contest.metric.in_a_sentence,
            solved=int(ranks.table["solved"][method]),
            problems=counted(len(contest.paid), "problem"),
        ),
    )
    ahead = []
    close = []
    behind = []
    for other in (other for other in ranks.methods if other != method):
        better, worse = sorted((method, other), key=means.__getitem__)
        low, _ = ratio_interval(contest, worse, better)
        if not low > 1:
            close.append(other)
        elif better == other:
            ahead.append(other)
        else:
            behind.append(other)
    text = (
        f"Of the others, {_so_many(ahead)} significantly better, and {_so_many(behind)} significantly worse."
    )
    yield Note(
        Kind.CANNOT_BE_TOLD_FROM, text + " It cannot be told from " + labels(close) + "." if close else text
    )


def _so_many(methods: list[str]) -> str:
    return f"{len(methods)} are" if len(methods) > 1 else "1 is" if methods else "none is"
