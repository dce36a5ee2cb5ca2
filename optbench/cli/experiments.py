"""Commands that make or check experiments."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

from optbench.cli import options
from optbench.cli.options import EXAMPLES, PATH
from optbench.cli.output import note, show
from optbench.cli.terminal import has_colour, terminal_width
from optbench.common import shipped
from optbench.common.names import is_among
from optbench.study.table_request import STANDARD_SETS


def _complete_config(ctx: click.Context, parameter: click.Parameter, typed: str) -> list[Any]:
    names = options.completing(shipped.config_names)(ctx, parameter, typed)
    own = [str(path) for path in Path().glob("*.y*ml") if path.name.startswith(typed)]
    return names + own if names else [CompletionItem(typed, type="file")]


@click.command(
    epilog=EXAMPLES
    + """
    optbench run tadss-vs-adss
    optbench run study.yaml -j 4 --time-limit 2min"""
)
@click.argument("config", shell_complete=_complete_config)
@options.output("DIR", "The experiment's folder. Default: results/<name>.")
@options.workers
@click.option("--force", is_flag=True, help="Do the runs again. The old ones move to runs.previous.jsonl.")
@click.option(
    "--only-method", "only_methods", multiple=True, metavar="LABEL", help="Run this method alone. Repeatable."
)
@click.option(
    "--only-function",
    "only_functions",
    multiple=True,
    metavar="NAME",
    help="Run this function or set alone. Repeatable.",
)
@options.time_limit
@options.scheduler
def run(config: str, output: Path | None, time_limit: str | None, **run_options: Any) -> int:
    """Run or resume an experiment and print its tables.

    CONFIG is a YAML file or the name of a shipped config. Its plugins are Python code and get executed.
    """
    from optbench.cli.progress import shown_progress
    from optbench.output.tables.files import write_tables
    from optbench.output.tables.formats import render
    from optbench.output.tables.layouts import output_of_a_run
    from optbench.results.experiment import RESULTS_ROOT
    from optbench.results.frame import as_frame
    from optbench.running.failures import report_errors
    from optbench.running.update import update_experiment
    from optbench.study.loading import load_study

    study = load_study(config, time_limit)
    folder = output or RESULTS_ROOT / study.name
    with shown_progress() as progress:
        experiment = update_experiment(study, folder, progress=progress, **run_options)
    has_errors = report_errors(experiment, config)
    blocks = output_of_a_run(as_frame(experiment))
    try:
        write_tables(experiment, blocks)
        note(f"runs and tables are in {folder}")
    finally:  # last, so that the answer is the last thing on the screen
        show(render(blocks, "text", terminal_width(), has_colour()))
    return int(has_errors)


@click.command(
    epilog=EXAMPLES
    + """
    optbench reproduce tadss-2015
    optbench reproduce all --check
    optbench reproduce their-paper.yaml"""
)
@click.argument("paper", shell_complete=options.completing(options.paper_names))
@options.output("DIR", "Where the experiments' folders go. Default: results.")
@click.option(
    "--check",
    is_flag=True,
    help="Also compare with the shipped reference runs, or for a config with fresh runs; exit 1 if any "
    "changed.",
)
@click.option(
    "--rounding",
    type=click.IntRange(0, 1000),
    metavar="K",
    help="Measure K variations of rounding, and the other readings. Default: a shipped paper's come with "
    "it; a config's own K, or 12.",
)
@options.workers
@options.time_limit
@options.scheduler
@options.output_format(
    ("text", "markdown"), "text, the default, is a summary. markdown is the whole account."
)
def reproduce(paper: str, output: Path | None, check: bool, format: str | None, **run_options: Any) -> int:
    """Judge a paper's numbers and claims by running them.

    PAPER is a name from `optbench list papers`, all, or a config with `published:` tables.
    Stored runs are reused.
    """
    from optbench.cli.progress import shown_progress
    from optbench.output.tables.formats import render
    from optbench.papers.account import brief, whole
    from optbench.papers.catalog import PAPERS, papers_named
    from optbench.papers.reproduce import check_again, reproduce_paper
    from optbench.results.experiment import RESULTS_ROOT
    from optbench.running.failures import report_errors

    root = output or RESULTS_ROOT
    failed = False
    settings = {key: run_options.pop(key) for key in ("time_limit", "rounding")}
    papers = papers_named(paper)
    if is_among(paper, ["all"]):
        for other in (other for other in PAPERS if other not in papers):
            note(f"{other.name} is left out, since it needs the package {other.needs}")
    for chosen in papers:
        settings["only_this_build"] = check and not chosen.own_config
        with shown_progress() as progress:
            reproduction = reproduce_paper(chosen, root, progress=progress, **settings, **run_options)
        blocks = (
            whole(reproduction) if format == "markdown" else brief(reproduction, root / f"{chosen.name}.md")
        )
        note(f"wrote {root / chosen.name}.md")
        show(render(blocks, format or "text", terminal_width(), has_colour()) + "\n")
        for experiment in reproduction.experiments:
            failed |= report_errors(experiment, experiment.manifest.source)
            if check:
                difference = check_again(reproduction.paper, experiment, **run_options)
                others = "fresh runs" if chosen.own_config else "the reference runs"
                show(f"{experiment.manifest.name} against {others}:\n{difference}\n\n")
                failed |= not difference.is_clean
    return int(failed)


@click.command(
    epilog=EXAMPLES
    + """
    optbench diff results/reference/tadss-vs-adss results/tadss-vs-adss"""
)
@click.argument("first", type=PATH)
@click.argument("second", type=PATH)
def diff(first: Path, second: Path) -> int:
    """List the runs that differ between two experiments.

    Exits 1 if a count or status changed, if only one side has a run, or if nothing could be compared.
    CPU times, and runs that t_e cut on either side, are not compared.
    """
    from optbench.results.diff import compare_runs
    from optbench.results.experiment import Experiment

    difference = compare_runs(Experiment.open(first).records, Experiment.open(second).records)
    show(f"{difference}\n")
    return int(not difference.is_clean)


@click.command(
    epilog=EXAMPLES
    + """
    optbench rank my_cg.py
    optbench rank my_cg.py --set cutest-large
    optbench rank mycg.m"""
)
@click.argument("file", type=PATH)
@click.option(
    "--set",
    "set_name",
    type=options.choice(STANDARD_SETS),
    default=STANDARD_SETS[0],
    help="The test functions, at n = 1000. Default: andrei.",
)
@options.output("DIR", "The experiment's folder. Default: results/<the file's name>.")
@options.workers
@click.option("--force", is_flag=True, help="Make all runs here, those of the built-in methods too.")
def rank(file: Path, output: Path | None, set_name: str, **run_options: Any) -> int:
    """Place your methods among the built-in ones.

    FILE is Python or .m code, and gets executed. Only its methods are run: the runs of the built-in ones
    come with optbench. The folder gets a config, from which the other commands go on.
    """
    from optbench.api.runs import ranked
    from optbench.cli.progress import shown_progress
    from optbench.output.tables.formats import render
    from optbench.running.failures import report_errors

    with shown_progress() as progress:
        experiment, blocks, config = ranked(file, output, set_name, progress=progress, **run_options)
    note(f"the config, the runs and the tables are in {experiment.folder}")
    show(render(blocks, "text", terminal_width(), has_colour()))
    return int(report_errors(experiment, config))  # last, or the ranking would push them off the screen


COMMANDS = (run, rank, reproduce, diff)
