"""Makes results/reference from nothing: python -m benchmarks.reference.

The runs gather in another folder, which takes the place of the reference only when it is complete. So the
command may be stopped at any time, and goes on where it was. Runs that other code made are done again.

The timed runs come first, since they must all be made on one machine. The variations of rounding follow.
They have no times, so another machine may finish them.
"""

import shutil
from pathlib import Path

from optbench.cli.progress import shown_progress
from optbench.common import shipped
from optbench.engine.status import Status
from optbench.output.tables.files import write_tables
from optbench.papers.catalog import PAPERS
from optbench.papers.reproduce import USUAL_ROUNDING, reproduce_paper
from optbench.results.experiment import POINTS, RUNS, TRACES, Experiment, experiments_in
from optbench.results.record import encode
from optbench.running.update import update_experiment
from optbench.study.loading import load_study

UNFINISHED = Path("results", "new-reference")
_OF_RERUNS = ("reruns", "approaches", "path")


def _reproduce_all(rounding: int | None) -> None:
    for paper in PAPERS:
        with shown_progress() as progress:
            reproduce_paper(paper, UNFINISHED, rounding=rounding, only_this_build=True, progress=progress)


def _run_other_configs() -> None:
    of_papers = {name for paper in PAPERS for name in paper.experiments}
    for name in (name for name in shipped.config_names() if name not in of_papers):
        others = [other for other in experiments_in(UNFINISHED) if other.folder.name != name]
        with shown_progress() as progress:
            update_experiment(
                load_study(name),
                UNFINISHED / name,
                reuse_from=others,
                only_this_build=True,
                progress=progress,
            )


def _require_one_machine() -> None:
    records = (record for experiment in experiments_in(UNFINISHED) for record in experiment.records)
    if len(cpus := {record["cpu"] for record in records if "cpu" in record}) > 1:
        raise SystemExit(
            f"the timed runs come from {' and '.join(cpus)}; delete {UNFINISHED} and start again"
        )


def _require_no_error() -> None:
    for experiment in experiments_in(UNFINISHED):
        for record in experiment.all_records:
            if Status.ERROR in (record["status"], *(rerun[0] for rerun in record.get("reruns", {}).values())):
                raise SystemExit(
                    f"{experiment.folder}: {record['method']} on {record['function']} raised an error"
                )


def _copy_what_is_kept(source: Path, target: Path, is_judged: bool) -> None:
    """Keeps the last line of each run, and neither traces nor points."""
    shutil.copytree(source, target, ignore=shutil.ignore_patterns(POINTS, TRACES, ".lock"))
    experiment = Experiment.open(source)
    present = {(record["method"], record["function"], record["n"]) for record in experiment.all_records}
    last = {(record["method"], record["function"], record["n"]): record for record in experiment.stored}
    left_out = () if is_judged else _OF_RERUNS
    kept = ({k: v for k, v in last[run].items() if k not in left_out} for run in sorted(present))
    (target / RUNS).write_bytes(b"".join(map(encode, kept)))
    write_tables(Experiment.open(target))


def make_reference() -> None:
    _reproduce_all(rounding=None)
    _run_other_configs()
    _require_one_machine()
    _reproduce_all(rounding=USUAL_ROUNDING)
    _reproduce_all(rounding=None)  # the manifests are to be those of the plain configs
    _require_no_error()

    judged = {
        study.name for paper in PAPERS for study in paper.studies if study.published or study.inferences
    }
    shutil.rmtree(shipped.REFERENCE, ignore_errors=True)
    for experiment in experiments_in(UNFINISHED):
        name = experiment.folder.name
        _copy_what_is_kept(experiment.folder, shipped.REFERENCE / name, name in judged)
    shutil.rmtree(UNFINISHED)


if __name__ == "__main__":
    make_reference()
