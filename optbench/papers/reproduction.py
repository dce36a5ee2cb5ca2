"""One paper's reproduction, from stored runs."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from optbench.analysis.comparison import Comparison
from optbench.common import shipped
from optbench.common.errors import InputError
from optbench.output.tables.model import Block, Bullets, Heading, Table
from optbench.papers import claims
from optbench.papers.catalog import papers_named
from optbench.papers.paper import Findings, Paper, Runs
from optbench.papers.verdict_tables import readings_table, tally_text, verdict_tables
from optbench.papers.verdicts import VERDICT_NOTE, Check, Judge
from optbench.results.experiment import Experiment
from optbench.results.frame import as_frame
from optbench.results.manifest import MANIFEST
from optbench.results.reruns import with_reruns_of


@dataclass
class Reproduction:
    paper: Paper
    experiments: list[Experiment]

    @cached_property
    def runs(self) -> Runs:
        return dict(zip(self.paper.experiments, map(as_frame, self.experiments), strict=True))

    @cached_property
    def findings(self) -> Findings:
        return self.paper.examine(self.runs)

    @cached_property
    def _judged(self) -> list[tuple[Judge, list[Check]]]:
        judges = [
            Judge(study, Comparison(self._with_reruns(experiment)), numbers)
            for study, numbers, experiment in zip(
                self.paper.studies, self.paper.published, self.experiments, strict=True
            )
            if study.published
        ]
        return [(judge, list(map(judge.check, judge.numbers))) for judge in judges]

    def _with_reruns(self, experiment: Experiment) -> pd.DataFrame:
        reference = (
            []
            if self.paper.own_config
            else Experiment.open(shipped.REFERENCE / experiment.manifest.name).records
        )
        shipped_runs = {(record["key"], record["n"]): record for record in reference}
        records = (with_reruns_of(r, shipped_runs.get((r.get("key"), r["n"]))) for r in experiment.records)
        return as_frame(experiment).assign(
            reruns=pd.Series([record.get("reruns") for record in records], dtype=object)
        )

    @property
    def checks(self) -> list[Check]:
        return [check for _, checks in self._judged for check in checks]

    @property
    def tables(self) -> list[Table]:
        verdicts = [
            table for judge, checks in self._judged for table in verdict_tables(judge.study.name, checks)
        ]
        return verdicts + self.findings.tables

    @property
    def conclusions(self) -> list[Table]:
        return [claims.claims_table(self.findings.claims)] * bool(self.findings.claims) + readings_table(
            self._judged
        )

    @property
    def summary(self) -> list[str]:
        lines = [tally_text(self.checks), *[self._claims_line()] * bool(self.findings.claims)]
        for name, runs in self.runs.items():
            comparison = Comparison(runs)
            endings = "; ".join(
                f"{method} solved {tally.solved} of {len(tally.runs)}"
                + f" ({tally.unsolved['diverged']} diverged)" * bool(tally.unsolved["diverged"])
                for method, tally in comparison.overall.items()
            )
            lines.append(
                " ".join([f"{name}, t_e = {runs.attrs['time_limit']:g} s: {endings}.", *comparison.warnings])
            )
        return lines

    def blocks(self, with_tables: bool = True) -> list[Block]:
        tables: list[Block] = [*self.tables, *[VERDICT_NOTE] * bool(self.checks)]
        limits: list[Block] = [
            "What cannot be reproduced, and how the paper was read:",
            Bullets(self.paper.limits),
        ]
        return [
            Heading(self.paper.name),
            *[f"{self.paper.citation}."] * bool(self.paper.citation),
            Bullets(self.summary),
            *(tables if with_tables else []),
            *self.conclusions,
            *(limits if self.paper.limits else []),
        ]

    def _claims_line(self) -> str:
        judged = [
            claim for claim in self.findings.claims if claim.as_papers_count.verdict != claims.NOT_JUDGED
        ]

        def score(measures: list[claims.Measure]) -> str:
            return "; ".join(
                f"{kind} for {count}"
                for kind, count in sorted(Counter(m.judgement for m in measures).items())
            )

        return (
            f"{len(judged)} claims judged. As the paper counts: "
            f"{score([c.as_papers_count for c in judged])}. "
            f"Among solved runs only: {score([c.solved_only for c in judged])}."
        )


def reproductions_in(root: Path, name: str | None = None) -> list[Reproduction]:
    """The named papers' reproductions under root; without a name, those that are there."""
    reproductions = []
    for paper in papers_named(name or "all"):
        if all((root / experiment / MANIFEST).is_file() for experiment in paper.experiments):
            reproductions.append(
                Reproduction(paper, [Experiment.open(root / experiment) for experiment in paper.experiments])
            )
        elif name:
            raise InputError(
                f"{root} holds no reproduction of {paper.name}; run `optbench reproduce {paper.name}` first"
            )
    return reproductions
