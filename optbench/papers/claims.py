"""A paper's statements in prose, each measured as the paper counts and among solved runs only.

A claim such as "TADSS wins on 17 functions" can hold for counts that end in overflow, and fail for the runs
that reach a minimum. So each claim gets two verdicts.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from optbench.analysis import scores
from optbench.analysis.comparison import Comparison
from optbench.analysis.tally import Row, Tally
from optbench.common.prose import counted
from optbench.engine.metrics import EVALUATIONS, ITERATIONS, Metric
from optbench.output.tables.model import Cell, Column, Table, legends
from optbench.output.tables.summaries import PAPERS_WAY, SOLVED_ONLY

TOLERANCE = 0.10
FURTHEST_FACTOR = 2
HOLDS = "holds"
PARTLY_HOLDS = "partly holds"
FAILS = "does not hold"
NO_DATA = "nothing to compare"
NOT_JUDGED = "not judged"
HOLLOW = ", counting failed runs"
JUDGEMENTS = (HOLDS, HOLDS + HOLLOW, PARTLY_HOLDS, PARTLY_HOLDS + HOLLOW, FAILS, NO_DATA)
CLAIM_NOTE = (
    f"A claim holds if our figure is within {TOLERANCE:.0%} of the stated one. It partly holds if the same "
    f"method wins, by a margin within a factor of {FURTHEST_FACTOR} of the stated one. Claims about CPU time "
    f"or t_e depend on the hardware and are not judged. Our {scores.CPU_TIE_NOTE} In the papers, times tie "
    "if their whole seconds are equal."
)


@dataclass(frozen=True)
class Measure:
    text: str
    verdict: str
    counted: Tally | None = None  # the runs behind it, where unsolved ones count as if solved

    @property
    def judgement(self) -> str:
        is_hollow = self.verdict in (HOLDS, PARTLY_HOLDS) and self.counted and not self.counted.is_solved
        return self.verdict + HOLLOW if is_hollow else self.verdict

    def __str__(self) -> str:
        text = f"{self.judgement}: {self.text}"
        runs = self.counted
        if runs and not runs.is_solved:
            text += f" ({runs.unsolved.total()} of {len(runs.runs)} runs unsolved)"
        return text


@dataclass(frozen=True)
class Claim:
    subject: str
    stated: str
    as_papers_count: Measure
    solved_only: Measure


def judged(claims: Iterable[Claim]) -> list[Claim]:
    return [one for one in claims if one.as_papers_count.verdict != NOT_JUDGED]


def claim(subject: str, stated: str, metric: Metric, measure: Callable[[bool], Measure]) -> Claim:
    ways = [measure(solved_only) for solved_only in (False, True)]
    if metric.depends_on_machine:
        ways = [Measure(way.text, NOT_JUDGED) for way in ways]
    return Claim(subject, stated, *ways)


def verdict(ours: float, stated: float | None, is_ahead: bool, even: float = 0) -> str:
    """The margin is the distance from `even`, the figure at which neither method would be ahead."""
    if not is_ahead:
        return FAILS
    if stated is not None and not 1 / FURTHEST_FACTOR <= (ours - even) / (stated - even) <= FURTHEST_FACTOR:
        return FAILS
    return HOLDS if stated is None or abs(ours - stated) <= TOLERANCE * stated else PARTLY_HOLDS


def runs_of(rows: Iterable[Row], *methods: str) -> Tally:
    return Tally.of(row[method] for row in rows for method in methods)


def runs_won(rows: Iterable[Row], methods: Sequence[str], metric: Metric, solved_only: bool) -> Tally:
    """Gives the first method's runs in the rows that it wins alone."""
    first = methods[0]
    return runs_of(
        (row for row in rows if scores.winners(row, methods, metric, solved_only) == [first]), first
    )


def wins(
    comparison: Comparison, first: str, second: str, metric: Metric, stated_wins: int | None, stated: str
) -> Claim:
    def measure(solved_only: bool) -> Measure:
        counts = scores.duel(comparison.by_function.values(), first, second, metric, solved_only)
        text = f"{counts['wins']}-{counts['losses']}-{counts['ties']}"
        if not counts["wins"] + counts["losses"] + counts["ties"]:
            return Measure("no row solved", NO_DATA)
        if counts["neither"]:
            text += f", {counts['neither']} unsolved"
        won = runs_won(comparison.by_function.values(), (first, second), metric, solved_only)
        return Measure(text, verdict(counts["wins"], stated_wins, counts["wins"] > counts["losses"]), won)

    return claim(f"{first} against {second}, {metric.short_title}: wins-losses-ties", stated, metric, measure)


def ratio(
    rows: Sequence[Row], slower: str, faster: str, metric: Metric, stated: float, remark: str = ""
) -> Claim:
    def measure(solved_only: bool) -> Measure:
        averaged = scores.rows_to_average(rows, (slower, faster), solved_only)
        dividend, divisor = (scores.average(averaged, method, metric) for method in (slower, faster))
        if not dividend or not divisor:
            return Measure("no row solved by both" if solved_only else "no row finished by both", NO_DATA)
        factor = dividend / divisor
        shown = f"{factor:.0f}" if factor >= 100 else f"{factor:.3g}"
        judged = verdict(factor, stated, factor > 1, even=1)
        return Measure(
            f"{shown} on {counted(len(averaged), 'row')}", judged, runs_of(averaged, slower, faster)
        )

    return claim(f"{slower} / {faster}, {metric.short_title}", f"{stated:.4g}{remark}", metric, measure)


def averages(rows: Sequence[Row], stated: dict[str, tuple[float, float]]) -> list[Claim]:
    """`stated` gives each method's mean iterations and evaluations over all these rows."""

    def measure(method: str, metric: Metric, figure: float, solved_only: bool) -> Measure:
        mean = scores.average(rows, method, metric)
        runs = runs_of(rows, method)
        if mean is None or (solved_only and not runs.is_solved):
            return Measure(f"not every row is {'solved' if solved_only else 'finished'}", NO_DATA)
        return Measure(f"{mean:.2f}", HOLDS if abs(mean - figure) <= TOLERANCE * figure else FAILS, runs)

    found = []
    for method, figures in stated.items():
        for metric, figure in zip((ITERATIONS, EVALUATIONS), figures, strict=True):
            subject = f"{method}, {metric.short_title}: the average of {len(rows)} rows"
            found.append(claim(subject, f"{figure:.15g}", metric, partial(measure, method, metric, figure)))
    return found


def claims_table(claims: Sequence[Claim]) -> Table:
    columns = [Column("Claim", numeric=False), Column("Stated", numeric=False)]
    columns += [Column(way, numeric=False) for way in (PAPERS_WAY, SOLVED_ONLY)]
    rows = []
    for c in claims:
        measures = [Cell(str(m)) for m in (c.as_papers_count, c.solved_only)]
        rows.append([Cell(c.subject), Cell(c.stated), *measures])
    return Table("claims", "The paper's claims", columns, rows, legends(CLAIM_NOTE))
