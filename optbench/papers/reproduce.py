"""Runs a paper's experiments, and checks that they come out as they did before."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from optbench.analysis.comparison import Comparison
from optbench.analysis.profiles import performance_profile
from optbench.common import shipped
from optbench.common.ignored import warn_if_given
from optbench.common.textfile import unless_held, write_whole
from optbench.engine.metrics import EVALUATIONS
from optbench.output.figures.profile_plot import save_profile
from optbench.output.tables.files import write_tables
from optbench.output.tables.formats import render
from optbench.papers.account import whole
from optbench.papers.paper import Paper
from optbench.papers.reproduction import Reproduction
from optbench.results.diff import Difference, compare_runs
from optbench.results.experiment import Experiment, experiments_in
from optbench.running.update import update_experiment
from optbench.study.study import Study

USUAL_ROUNDING = 12


def _to_measure(study: Study, rounding: int | None, is_shipped: bool) -> Study:
    """The reruns of the shipped papers come with the reference runs, so they are made only on request."""
    if is_shipped and rounding is None:
        return study
    counts = (rounding, study.rounding, USUAL_ROUNDING)
    count = next(count for count in counts if count is not None)
    return replace(study, rounding=count, is_for_verdicts=not study.inferences)


def reproduce_paper(
    paper: Paper,
    root: Path,
    *,
    time_limit: float | str | None = None,
    rounding: int | None = None,
    **run_options: Any,
) -> Reproduction:
    """Each experiment gets a folder under root, and takes the runs that it shares with the others there."""
    paper = replace(paper, time_limit=time_limit)
    if not any(paper.published.values()):
        warn_if_given(f"{paper.name} has no published counts to judge", rounding=rounding)
    experiments = []
    for study in paper.studies:
        if study.inferences or paper.published[study.name]:
            study = _to_measure(study, rounding, not paper.own_config)
        keys = {method.key for method in study.methods}
        related = [
            other
            for other in experiments_in(root)
            if other.folder.name != study.name and any(m.key in keys for m in other.manifest.methods.values())
        ]
        experiments.append(update_experiment(study, root / study.name, reuse_from=related, **run_options))
        write_tables(experiments[-1])
    reproduction = Reproduction(paper, experiments)
    with unless_held():
        write_whole(root / f"{paper.name}.md", render(whole(reproduction), "markdown"))
    for figure, (name, methods) in reproduction.findings.profiles.items():
        profile = performance_profile(Comparison(reproduction.runs[name], methods), EVALUATIONS)
        with unless_held():
            save_profile(profile, root / name / f"{figure}.pdf")
    return reproduction


def check_again(paper: Paper, experiment: Experiment, **run_options: Any) -> Difference:
    """Compares a shipped paper's runs with the reference runs, and a user's with fresh ones."""
    own = [record for record in experiment.records if not record.get("imported")]
    if not paper.own_config:
        return compare_runs(Experiment.open(shipped.REFERENCE / experiment.manifest.name).records, own)
    study = next(
        replace(study, rounding=0) for study in paper.studies if study.name == experiment.manifest.name
    )
    with TemporaryDirectory() as folder:
        return compare_runs(own, update_experiment(study, Path(folder), **run_options).records)
