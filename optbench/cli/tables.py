"""Commands that write tables."""

from pathlib import Path
from typing import Any

import click

from optbench.cli import options
from optbench.cli.options import EXAMPLES
from optbench.cli.output import note, show, terminal_width
from optbench.study.table_options import LAYOUTS, STARTS


@click.command(
    cls=options.ComparingCommand,
    epilog=EXAMPLES
    + """
    optbench table --compare TADSS ADSS
    optbench table --metric iterations --format latex -o table.tex
    optbench table --metric NI/NF/CPU/f --format latex --label tab:results
    optbench table --layout ranking --metric cpu
    optbench table --by-dimension --format xlsx -o runs.xlsx""",
)
@options.compare
@options.results
@options.output_format()
@options.metric(
    multiple=True,
    help="Also f and grad-norm. Each gets a table of its own; NI/NF/CPU joins them in one cell.",
)
@options.gradient_weight
@click.option("--by-dimension", is_flag=True, help="A row for each n instead of sums.")
@click.option("--starts", type=options.choice(STARTS), help="A row for each start, or their mean and range.")
@click.option(
    "--layout",
    type=options.choice(LAYOUTS),
    help="See docs/analysis.md.",
)
@click.option(
    "--part",
    type=options.choice(("counts", "averages", "wins")),
    help="Only this table. CSV gives the counts unless told otherwise.",
)
@click.option("--caption", metavar="TEXT", help="Of the first table.")
@click.option("--label", metavar="KEY", help="LaTeX's, of the first table. Default: made from its caption.")
@options.output("FILE", "Write to a file instead of printing.")
def table(
    compare: tuple[str, ...],
    results: Path | None,
    format: str,
    metric: tuple[str, ...],
    gradient_weight: float | None,
    by_dimension: bool,
    starts: str | None,
    layout: str | None,
    part: str | None,
    caption: str | None,
    label: str | None,
    output: Path | None,
) -> None:
    """Print an experiment's counts, averages and wins.

    Without a choice of methods, metric or layout, the tables are those that the config asks for.
    """
    from optbench import api
    from optbench.output.tables.files import configured_tables
    from optbench.output.tables.formats import content
    from optbench.output.tables.model import with_caption
    from optbench.results.frame import as_frame

    experiment, width = options.chosen_experiment(results, compare), None if output else terminal_width()
    if format == "xlsx":
        output = output or experiment.folder / "tables.xlsx"
    text: str | bytes
    if compare or metric or layout or by_dimension or starts or part or format == "csv":
        text = api.table(
            as_frame(experiment),
            compare,
            metric=metric,
            layout=layout,
            by_dimension=by_dimension,
            starts=starts or "each",
            part=part,
            format=format,
            width=width,
            gradient_weight=gradient_weight,
            caption=caption,
            label=label,
        )
    else:
        text = content(
            with_caption(configured_tables(experiment, gradient_weight), caption, label), format, width
        )
    show(text, output, is_csv=format == "csv")


@click.command(
    cls=options.ComparingCommand,
    epilog=EXAMPLES
    + """
    optbench export -o paper
    optbench export --compare SM CG-HZ --metric NI/NF/f --style bw""",
)
@options.compare
@options.results
@options.metric(multiple=True, help="Also f and grad-norm. Default: NI/NF/CPU.")
@options.style
@options.axis
@options.output("DIR", "Default: export/ in the experiment's folder.")
def export(compare: tuple[str, ...], results: Path | None, output: Path | None, **choices: Any) -> None:
    """Write tables, figures and the set-up for a manuscript.

    The folder's main.tex shows them all, and compiles with pdflatex.
    """
    from optbench import api

    folder = options.chosen_experiment(results, compare).folder
    note(f"wrote {api.export(folder, output or folder / 'export', compare, **choices)}")


COMMANDS = (table, export)
