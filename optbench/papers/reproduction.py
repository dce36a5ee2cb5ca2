"""One paper's reproduction, from stored runs."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from optbench.analysis.comparison import Comparison
from optbench.common import shipped
from optbench.common.errors import InputError
from optbench.output.tables.model import Table
from optbench.papers import claims
from optbench.papers.catalog import papers_named
from optbench.papers.contradictions import Contradiction, contradictions, contradictions_table
from optbench.papers.paper import Findings, Paper, Runs
from optbench.papers.published import Number
from optbench.papers.verdict_tables import (
    inferences_table,
    inferred_tables,
    readings_table,
    verdict_tables,
)
from optbench.papers.verdicts import Check, Judge
from optbench.results.experiment import Experiment
from optbench.results.frame import as_frame
from optbench.results.manifest import MANIFEST, Manifest
from optbench.results.record import Record
from optbench.results.reruns import with_reruns_of
from optbench.study.readings import INFERRED
from optbench.study.study import Inference, Study


@dataclass
class Reproduction:
    paper: Paper
    experiments: list[Experiment]

    @cached_property
    def runs(self) -> Runs:
        return {experiment.manifest.name: as_frame(experiment) for experiment in self.experiments}

    @cached_property
    def as_stated(self) -> list[tuple[Manifest, Comparison]]:
        """Leaves out the experiments as inferred."""
        manifests = (experiment.manifest for experiment in self.experiments)
        return [(one, Comparison(self.runs[one.name])) for one in manifests if not one.is_companion]

    @cached_property
    def findings(self) -> Findings:
        return self.paper.examine(self.runs)

    def _judge(self, study: Study, numbers: list[Number]) -> Judge:
        experiment = next(found for found in self.experiments if found.manifest.name == study.name)
        records = self._with_reruns(experiment)
        frame = as_frame(experiment).assign(
            reruns=pd.Series([r.get("reruns") for r in records], dtype=object)
        )
        return Judge(study, Comparison(frame), records, numbers)

    @cached_property
    def _judged(self) -> list[tuple[Judge, list[Check]]]:
        stated = [study for study in self.paper.studies if study.published and not study.inferences]
        judges = [self._judge(study, self.paper.published[study.name]) for study in stated]
        return [(judge, list(map(judge.check, judge.numbers))) for judge in judges]

    @cached_property
    def _inferred(self) -> list[tuple[Study, list[Check], list[Check]]]:
        """Each study as inferred that has been run, with the checks as stated and as inferred."""
        found = []
        for judge, checks in self._judged:
            if (study := judge.study.inferred) and study.name in self.runs:
                self._require_same_inferences(study)
                check = self._judge(study, list(judge.numbers)).check_as_inferred
                found.append((study, checks, list(map(check, checks))))
        return found

    def _require_same_inferences(self, study: Study) -> None:
        stored = next(found.manifest for found in self.experiments if found.manifest.name == study.name)
        if stored.inferences != Manifest.of(study).inferences:
            raise InputError(
                f"the stored runs of {study.name} have other inferences; run `optbench reproduce` again"
            )

    @property
    def inferences(self) -> list[Inference]:
        return [inference for study, _, _ in self._inferred for inference in study.inferences]

    @property
    def inferred_checks(self) -> list[Check]:
        return [check for _, _, checks in self._inferred for check in checks]

    def _with_reruns(self, experiment: Experiment) -> list[Record]:
        folder = shipped.REFERENCE / experiment.manifest.name
        has_reference = not self.paper.own_config and folder.is_dir()  # a paper being added has none yet
        reference = Experiment.open(folder).records if has_reference else []
        shipped_runs = {(record["key"], record["n"]): record for record in reference}
        return [with_reruns_of(r, shipped_runs.get((r.get("key"), r["n"]))) for r in experiment.records]

    @property
    def checks(self) -> list[Check]:
        return [check for _, checks in self._judged for check in checks]

    @property
    def main_checks(self) -> list[Check]:
        """Those of the first experiment that has published numbers."""
        return self._judged[0][1] if self._judged else []

    @cached_property
    def contradictions(self) -> list[Contradiction]:
        """One that stands in two tables is given once."""
        return list(dict.fromkeys(found for judge, _ in self._judged for found in contradictions(judge)))

    @property
    def tables(self) -> list[Table]:
        verdicts = [t for judge, checks in self._judged for t in verdict_tables(judge.study.name, checks)]
        verdicts += [table for found in self._inferred for table in inferred_tables(*found)]
        return verdicts + self.findings.tables

    @property
    def conclusions(self) -> list[Table]:
        tables = [claims.claims_table(self.findings.claims)] if self.findings.claims else []
        if self.contradictions:
            tables.append(contradictions_table(self.contradictions))
        return tables + readings_table(self._judged) + inferences_table(self.inferences)


def reproductions_in(root: Path, name: str | None = None) -> list[Reproduction]:
    """Gives the named papers' reproductions under root, or without a name all that are there."""
    reproductions = []
    for paper in papers_named(name or "all"):
        folders = [root / experiment for experiment in paper.experiments]
        if all((folder / MANIFEST).is_file() for folder in folders):
            inferred = [folder.with_name(folder.name + INFERRED) for folder in folders]
            folders += [folder for folder in inferred if (folder / MANIFEST).is_file()]
            reproductions.append(Reproduction(paper, list(map(Experiment.open, folders))))
        elif name:
            raise InputError(
                f"{root} holds no reproduction of {paper.name}; run `optbench reproduce {paper.name}` first"
            )
    return reproductions
