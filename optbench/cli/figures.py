"""Commands that draw."""

from pathlib import Path
from typing import Any

import click

from optbench.cli import options
from optbench.cli.commands import ResultsCommand
from optbench.cli.options import EXAMPLES
from optbench.cli.output import note
from optbench.common.garbage import stop_collecting
from optbench.common.ignored import warn_if_given
from optbench.study.table_request import IMAGE_FORMATS, PLOT_KINDS, PROFILE_KINDS


@click.command(
    cls=ResultsCommand,
    epilog=EXAMPLES
    + """
    optbench profile --metric evaluations -o profile.pdf
    optbench profile --compare SM BB --metric cpu -o profile.csv
    optbench profile --kind data --tolerance 1e-3 --style bw -o data.eps
    optbench profile --kind log-ratio --compare SM BB""",
)
@click.option(
    "--kind",
    type=options.choice(PROFILE_KINDS),
    default="performance",
    help="performance, the default: solved within a ratio of the best cost. data: f fell far enough within a "
    "budget. accuracy: digits gained in f. log-ratio: two methods, problem by problem.",
)
@click.option(
    "--tolerance",
    type=float,
    multiple=True,
    metavar="T",
    help="For data: how near f must come to the best f. Repeatable. Default: 1e-1, 1e-3, 1e-5, 1e-7.",
)
@click.option("--up-to", type=float, metavar="X", help="Where the axis ends. Default: past the last step.")
@options.style
@options.axis
@options.compare
@options.results
@options.metric(
    help="What the methods are compared by. Default: that of the ranking; for data, evaluations, "
    "or cost if a method spent a fixed budget mostly on gradients."
)
@options.gradient_weight
@options.output("FILE", "A .png, .svg, .pdf, .eps or .csv file. Default: a .png in the experiment's folder.")
def profile(results: Path | None, output: Path | None, metric: str | None, kind: str, **choices: Any) -> None:
    """Draw a profile of all methods on all problems.

    In a performance profile, an unsolved run counts as unsolved at every ratio.
    """
    from optbench.analysis.selection import experiment_meant
    from optbench.api.figures import profile_of
    from optbench.output.figures.drawing import Look
    from optbench.output.figures.profile_plot import save_profile

    folder = experiment_meant(results, choices["compare"]).folder
    look = Look.of(choices.pop("style"), choices.pop("axis"), choices.pop("up_to"))
    shares = profile_of(folder, kind, metric, **choices)
    parts = [kind] if kind != "performance" else []
    parts += [shares.metric.name] if shares.metric else []
    output = output or folder / f"profile-{'-'.join(parts)}.png"
    save_profile(shares, output, look)
    note(f"wrote {output}")


@click.command(
    cls=ResultsCommand,
    epilog=EXAMPLES
    + """
    optbench plot convergence --function "Diagonal 7" -n 1000 -o curves.pdf
    optbench plot convergence --metric iterations --show gradient
    optbench plot cost --metric cpu -o cost.svg
    optbench plot pictures -o restored.png
    optbench plot --format pdf""",
)
@click.argument("kind", type=options.choice(PLOT_KINDS), required=False)
@click.option(
    "--function",
    metavar="NAME",
    shell_complete=options.completing(options.function_names),
    help="Draw only this function. Default: every function.",
)
@click.option(
    "-n",
    type=click.IntRange(min=1),
    metavar="N",
    help="The size at which convergence is drawn. Default: the largest n that most methods ran.",
)
@options.metric(
    help="What convergence is drawn against, such as iterations or cpu; and what `plot cost` draws. "
    "Default: a fixed budget's iterations or time, or else the protocol's usual cost."
)
@click.option(
    "--show",
    type=options.choice(("f", "gradient", "distance")),
    help="The gap in f, the gradient norm, or the distance to x*. Default: the first two.",
)
@options.compare
@options.results
@options.output_format(IMAGE_FORMATS, "The format of the figures in a folder. Default: pdf.")
@options.style
@options.axis
@options.output(
    "PATH",
    "A .pdf, .eps, .svg or .png file for one figure, else a folder. Default: plots/ in the experiment's "
    "folder.",
)
def plot(
    kind: str | None,
    results: Path | None,
    output: Path | None,
    compare: tuple[str, ...],
    format: str | None,
    style: str | None,
    axis: str | None,
    **choices: Any,
) -> None:
    """Draw convergence, cost against n, or restored pictures.

    Without a kind, it draws all that there are.
    """
    from optbench.analysis.comparison import Comparison
    from optbench.analysis.selection import experiment_meant
    from optbench.output.figures import drawing, files, images
    from optbench.results.frame import as_frame

    experiment = experiment_meant(results, compare)
    file = output if output and output.suffix and not output.is_dir() else None
    if file and format != images.format_of(file):
        warn_if_given(f"the ending of {file} sets its format", format=format)
    comparison = Comparison(as_frame(experiment), compare)
    look = drawing.Look.of(style, axis)
    drawings = files.drawings_of(
        experiment, comparison, look, kind or ("convergence" if file else None), **choices
    )
    if file:
        choice = "--function and --compare" if kind == "pictures" else "--function or with `plot cost`"
        advice = f"{file} can hold one figure: choose it with {choice}, or give a folder"
        images.save(files.only_one(drawings, advice), file)
        written = [file]
    else:
        written = files.write_all(drawings, output or experiment.folder / "plots", format or "pdf")
    for path in written:
        note(f"wrote {path}")


@click.command(
    cls=ResultsCommand,
    epilog=EXAMPLES
    + """
    optbench report results/tadss-vs-adss -o report.html
    optbench report --paper tadss-2015""",
)
@options.results
@click.option(
    "--paper",
    metavar="PAPER",
    shell_complete=options.completing(options.paper_names),
    help="Report on the reproduction of this paper or config. --results is then the folder that reproduce "
    "wrote to.",
)
@options.output(
    "FILE", "The .html file to write. Default: report.html in the experiment's folder, or <paper>.html."
)
def report(results: Path | None, paper: str | None, output: Path | None) -> None:
    """Write a self-contained HTML report."""
    stop_collecting()
    from optbench.analysis.selection import experiment_meant
    from optbench.html_report.page import experiment_page, papers_page, write_page
    from optbench.papers.reproduction import reproductions_in
    from optbench.results.experiment import RESULTS_ROOT

    root = results or RESULTS_ROOT
    if (paper or results) and (reproductions := reproductions_in(root, paper)):
        name = reproductions[0].paper.name if len(reproductions) == 1 else "papers"
        output = output or root / f"{name}.html"
        write_page(output, papers_page(reproductions))
    else:
        experiment = experiment_meant(results)
        output = output or experiment.folder / "report.html"
        write_page(output, experiment_page(experiment))
    note(f"wrote {output}")


COMMANDS = (profile, plot, report)
