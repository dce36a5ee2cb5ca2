"""Commands that write tables."""

from pathlib import Path
from typing import Any

import click

from optbench.cli import options
from optbench.cli.commands import ResultsCommand
from optbench.cli.options import EXAMPLES
from optbench.cli.output import note, show
from optbench.cli.terminal import has_colour, terminal_width
from optbench.common.garbage import stop_collecting
from optbench.study.table_request import FAILURES, FORMATS, LAYOUTS, STARTS, TableRequest

_BY_ENDING = {
    ".txt": ("text", "markdown", "latex", "longtable", "csv"),
    ".md": ("markdown",),
    ".tex": ("latex", "longtable"),
    ".csv": ("csv",),
    ".xlsx": ("xlsx",),
}
_failures = click.option(
    "--failures",
    type=options.choice(FAILURES),
    help="How a cell such as NI/NF/CPU shows an unsolved run. Default: F.",
)


def _characters_or_length(
    ctx: click.Context, parameter: click.Parameter, text: str | None
) -> int | str | None:
    if text is None or not text.isdecimal():
        return text
    if int(text) < 20:
        raise click.BadParameter("a line of text needs at least 20 characters")
    return int(text)


@click.command(
    cls=ResultsCommand,
    epilog=EXAMPLES
    + """
    optbench table --compare TADSS ADSS
    optbench table --metric iterations -o table.tex
    optbench table --metric NI/NF/CPU/f --format latex --label tab:results
    optbench table --layout ranking --metric cpu
    optbench table --by-dimension -o runs.xlsx""",
)
@options.compare
@options.results
@options.output_format(FORMATS, "The format of the tables. Default: as the file's ending says, or else text.")
@options.metric(multiple=True, help="Each gets a table of its own; NI/NF/CPU joins them in one cell.")
@options.gradient_weight
@click.option("--by-dimension/--sums", default=None, help="A row for each n, or sums over them.")
@click.option("--starts", type=options.choice(STARTS), help="A row for each start, or their mean and range.")
@click.option(
    "--layout",
    type=options.choice(LAYOUTS),
    metavar="LAYOUT",
    help="combined: all metrics in one table. per-metric: a table for each. cells: NI/NF/CPU in one cell. "
    "noi-nof: iterations (evaluations). fewest: how often each method is the best. pairwise: wins of each "
    "pair. ranking: the methods in order. robustness: the ranking under other choices.",
)
@click.option(
    "--part",
    type=options.choice(("counts", "averages", "wins", "tuning", "chosen")),
    help="Only this table. Without it, CSV gives the first.",
)
@_failures
@click.option("--caption", metavar="TEXT", help="Another title for the first table.")
@click.option(
    "--label", metavar="KEY", help="The LaTeX label of the first table. Default: made from its title."
)
@click.option(
    "--width",
    metavar="W",
    callback=_characters_or_length,
    help="The room for a table. For LaTeX, a length such as 520pt, or landscape; for text, "
    "the characters in a line.",
)
@options.output("FILE", "Write to a .txt, .md, .tex, .csv or .xlsx file instead of printing.")
def table(
    results: Path | None,
    output: Path | None,
    format: str | None,
    compare: tuple[str, ...],
    metric: tuple[str, ...],
    layout: str | None,
    by_dimension: bool | None,
    starts: str | None,
    failures: str | None,
    **choices: Any,
) -> None:
    """Print an experiment's tables, and who won.

    What you do not choose is as in the config's `tables`.
    """
    stop_collecting()
    from optbench.analysis.selection import experiment_meant
    from optbench.output.tables.formats import content
    from optbench.output.tables.order import Order, output_for
    from optbench.results.frame import as_frame

    experiment = experiment_meant(results, compare)
    request = TableRequest(compare, metric, layout, by_dimension, starts, failures=failures)
    order = Order(
        request, options.format_meant(format, output, _BY_ENDING, "text"), has_ranking=True, **choices
    )
    if order.format == "xlsx":
        output = output or experiment.folder / "tables.xlsx"
    if output and not format and output.suffix and output.suffix.casefold() not in _BY_ENDING:
        note(f"{output} is written as plain text; the endings that set a format are {', '.join(_BY_ENDING)}")
    width = order.width or (None if output else terminal_width())
    blocks = output_for(as_frame(experiment), order)
    show(
        content(blocks, order.format, width, not output and has_colour()),
        output,
        is_csv=order.format == "csv",
    )


@click.command(
    cls=ResultsCommand,
    epilog=EXAMPLES
    + """
    optbench export -o paper
    optbench export --compare SM CG-HZ --metric NI/NF/f --style bw""",
)
@options.compare
@options.results
@options.metric(multiple=True, help="What the table of results shows. Default: the config's, or NI/NF/CPU.")
@_failures
@options.style
@options.axis
@click.option(
    "--width",
    metavar="W",
    help="The room for a table: a length such as 520pt, or landscape. Default: 345pt, and a table that would "
    "be cut in three is turned.",
)
@options.output("DIR", "The folder to write. Default: export/ in the experiment's folder.")
def export(compare: tuple[str, ...], results: Path | None, output: Path | None, **choices: Any) -> None:
    """Write tables, figures and the set-up for a manuscript.

    The folder's main.tex shows them all, and compiles with pdflatex and BibTeX.
    """
    from optbench import api
    from optbench.analysis.selection import experiment_meant

    folder = experiment_meant(results, compare).folder
    note(f"wrote {api.export(folder, output or folder / 'export', compare, **choices)}")


COMMANDS = (table, export)
