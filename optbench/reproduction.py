"""Runs a paper's experiments and checks them against the shipped reference runs."""

from pathlib import Path

from optbench import shipped
from optbench.conductor import Progress, conduct
from optbench.config.loading import load_study
from optbench.papers.account import Account
from optbench.papers.paper import Paper
from optbench.reporting.formats import render
from optbench.reporting.profile_plot import save_profile
from optbench.reporting.profiles import performance_profile
from optbench.results.diff import Difference, compare_runs
from optbench.results.experiment import Experiment, experiments_in
from optbench.textfile import write_whole


def reproduce(
    paper: Paper,
    root: Path,
    *,
    time_limit: float | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    only_this_build: bool = False,
    progress: Progress | None = None,
) -> Account:
    """Each experiment gets a folder under root, and takes the runs that it shares with the others there."""
    experiments = []
    for name in paper.experiments:
        study = load_study(shipped.CONFIGS / f"{name}.yaml", time_limit)
        keys = {method.key for method in study.methods}
        donors = [
            e
            for e in experiments_in(root)
            if e.folder.name != name and keys & {*e.manifest.method_keys.values()}
        ]
        experiments.append(
            conduct(
                study,
                root / name,
                donors=donors,
                workers=workers,
                scheduler=scheduler,
                only_this_build=only_this_build,
                progress=progress,
            )
        )
    account = Account(paper, experiments)
    write_whole(root / f"{paper.name}.md", render(account.blocks(), "markdown"))
    for figure, (experiment, methods) in account.findings.profiles.items():
        profile = performance_profile(account.runs[experiment], "evaluations", methods)
        save_profile(profile, root / experiment / f"{figure}.pdf")
    return account


def check_against_reference(experiment: Experiment) -> Difference:
    reference = Experiment.open(shipped.REFERENCE / experiment.manifest.name)
    return compare_runs(
        reference.records, [record for record in experiment.records if not record.get("imported")]
    )
