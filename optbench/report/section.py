"""What the report shows of one experiment."""

import shlex
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import yaml

from optbench.analysis.comparison import Comparison, RunSummary, ends_differ, listed
from optbench.analysis.ranking import usual_metric
from optbench.common.errors import InputError
from optbench.engine.metrics import PAPER_METRICS
from optbench.engine.status import CUT_BY_TIME
from optbench.output.setup_text import setup_text
from optbench.output.tables.counts import counts_table
from optbench.output.tables.model import Table
from optbench.output.tables.summaries import averages_table, ranking_table, wins_table
from optbench.report.data import embedded
from optbench.results.experiment import Experiment
from optbench.results.frame import as_frame, with_history


class Glyph(NamedTuple):
    sign: str
    kind: str
    meaning: str


GLYPHS = {
    glyph.kind: glyph
    for glyph in (
        Glyph("\u25cf", "solved", "solved"),
        Glyph("\u2715", "diverged", "diverged"),
        Glyph("T", "cut", "cut by t_e"),
        Glyph("!", "unsolved", "not solved otherwise"),
        Glyph("?", "pending", "not run"),
    )
}


def _glyph(run: RunSummary) -> Glyph:
    if run.solved:
        return GLYPHS["solved"]
    if run.status in CUT_BY_TIME:
        return GLYPHS["cut"]
    return GLYPHS.get(run.status, GLYPHS["unsolved"])


@dataclass
class Section:
    experiment: Experiment

    @cached_property
    def comparison(self) -> Comparison:
        return Comparison(with_history(as_frame(self.experiment), self.experiment))

    @property
    def answer(self) -> str:
        overall, problems = self.comparison.overall, len(self.comparison.by_problem)
        most = max(tally.solved for tally in overall.values())
        leaders = [method for method, tally in overall.items() if tally.solved == most]
        if not most:
            return f"No method solved any of the {problems} problems."
        if len(leaders) == len(overall):
            opening = (
                f"{'Every method' if len(leaders) > 1 else leaders[0]} solved {most} of {problems} problems."
            )
        else:
            opening = f"{listed(leaders)} solved the most problems: {most} of {problems}."
        if not self.ranking or len(self.ranking.rows) < 2:
            return opening
        first, *others = self.ranking.rows
        close = [row[0].text for row in others if row[-1].text == "within chance"]
        doubt = f", but its lead over {listed(close)} is within chance" * bool(close)
        return f"{opening} {first[0].text} ranks first{doubt}."

    @cached_property
    def ranking(self) -> Table | None:
        with suppress(InputError):  # then the cautions say that runs are missing
            table = ranking_table(self.comparison)
            return replace(
                table, notes=[note for note in table.notes if note not in self.comparison.warnings]
            )
        return None

    @cached_property
    def cautions(self) -> list[str]:
        comparison = self.comparison
        cautions = [
            f"{method}: {tally.outcome}." for method, tally in comparison.overall.items() if tally.outcome
        ]
        if differing := sum(ends_differ(row.values()) for row in comparison.by_problem.values()):
            cautions.append(f"On {differing} problems, solved runs ended at different values of f.")
        return comparison.warnings + cautions

    @property
    def counts(self) -> list[Table]:
        return [counts_table(self.comparison, [metric], by_dimension=False) for metric in PAPER_METRICS]

    @property
    def summaries(self) -> list[Table]:
        comparison, rows = self.comparison, list(self.comparison.by_function.values())
        builders = (averages_table, wins_table) if len(comparison.methods) > 1 else (averages_table,)
        return [build(comparison, rows, PAPER_METRICS) for build in builders]

    def glyphs(self, function: str, method: str) -> list[tuple[Glyph, str]]:
        """A sign and a description for each n, or for an imported sum."""
        sizes, runs = self.comparison.dimensions[function], self.comparison.by_function[function][method].runs
        places = ["the sum"] if (method, function) in self.comparison.sums else [f"n = {n}" for n in sizes]
        return [(_glyph(run), f"{place}: {run.status}") for place, run in zip(places, runs, strict=True)]

    @property
    def data(self) -> dict[str, Any]:
        return embedded(self.experiment, self.comparison, usual_metric(self.comparison))

    @property
    def setup(self) -> str:
        return setup_text(self.experiment.manifest, self.comparison)

    @property
    def config_text(self) -> str:
        return yaml.safe_dump(
            self.experiment.manifest.config,
            sort_keys=False,
            default_flow_style=None,
            allow_unicode=True,
            width=100,
        )

    @property
    def command(self) -> str:
        manifest = self.experiment.manifest
        return (
            f"optbench run {shlex.quote(manifest.source or manifest.name + '.yaml')} --time-limit "
            f"{manifest.time_limit:g}"
        )
