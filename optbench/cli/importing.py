"""The import command."""

from pathlib import Path
from typing import Any

import click

from optbench.cli import options
from optbench.cli.options import EXAMPLES, PATH
from optbench.cli.output import note, show
from optbench.common.garbage import stop_collecting
from optbench.common.prose import counted


def _mapping(ctx: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    if malformed := [pair for pair in pairs if "=" not in pair]:
        raise click.BadParameter(f"takes {parameter.metavar}, not '{malformed[0]}'")
    return {name.strip(): meaning.strip() for name, _, meaning in (pair.rpartition("=") for pair in pairs)}


def _caps(ctx: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, float]:
    try:
        return {metric: float(text) for metric, text in _mapping(ctx, parameter, pairs).items()}
    except ValueError:
        raise click.BadParameter(
            f"takes a metric and a number, as in cpu=3600, not {', '.join(pairs)}"
        ) from None


@click.command(
    "import",
    epilog=EXAMPLES
    + """
    optbench import runs.xlsx --dry-run
    optbench import lbfgs.csv trunk.csv -o results/study
    optbench import times.mat --method A --method B --metric cpu
    optbench import runs.csv --column secs=cpu --status 1=converged --status 0=failed""",
)
@click.argument("files", type=PATH, nargs=-1, required=True)
@options.output(
    "DIR", "The experiment to add to, or to make. Default: results/<the first file's name>.", "--results"
)
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    help="The methods, in the order of the columns or files. Repeatable.",
)
@click.option(
    "--function",
    "functions",
    multiple=True,
    metavar="NAME",
    help="The function of a file or table that is about one. Default: the file's name. Repeatable.",
)
@click.option(
    "--metric",
    "metrics",
    multiple=True,
    metavar="M",
    help="What unnamed numbers are, in their order: iterations, evaluations, gradient-evaluations, cost, "
    "cpu, f, grad-norm, status or drop. Repeatable.",
)
@click.option("-n", type=click.IntRange(min=1), metavar="N", help="The dimension, where the file has none.")
@click.option("--sums", is_flag=True, help="Each row is a sum over dimensions.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="HEADING=FIELD",
    callback=_mapping,
    help="What a column, by heading or number, holds: a metric, method, function, n, status, solved, "
    "failed, start, setting or drop. Repeatable.",
)
@click.option(
    "--status",
    "statuses",
    multiple=True,
    metavar="WORD=STATUS",
    callback=_mapping,
    help="What a word, code or mark means: converged, failed or another status. Repeatable.",
)
@click.option(
    "--cap",
    "caps",
    multiple=True,
    metavar="METRIC=VALUE",
    callback=_caps,
    help="Runs were stopped at this value, as in cpu=3600; those that reach it failed. Repeatable.",
)
@click.option("--gtol", type=float, metavar="TOL", help="A run with a larger gradient norm failed.")
@click.option(
    "--sheet",
    "sheets",
    multiple=True,
    metavar="NAME",
    help="A workbook's sheet, a .mat file's variable, or the number of a document's table. Repeatable.",
)
@click.option("--encoding", metavar="NAME", help="A legacy code page, such as cp1250.")
@click.option(
    "--decimal",
    type=options.choice(("point", "comma")),
    help="The decimal mark, where the file does not show it.",
)
@click.option(
    "--suffix", default="", help="Added to each method's name, to keep it apart from optbench's own."
)
@click.option("--dry-run", is_flag=True, help="Show how the files are read, and store nothing.")
def import_runs(
    files: tuple[Path, ...], output: Path | None, decimal: str | None, dry_run: bool, **given: Any
) -> None:
    """Add runs made elsewhere.

    FILES are CSV, xlsx, xls, ods, .mat, JSON, LaTeX, Markdown or aligned text, with a row per run or columns
    for each method. F, NaN, - or >t_e marks a failure. The runs show as imported and unverified.
    """
    stop_collecting()
    from optbench.importing.merge import add_to, read_for
    from optbench.importing.options import DECIMAL_MARKS, ImportOptions
    from optbench.output.tables.files import write_tables
    from optbench.results.experiment import RESULTS_ROOT

    name = files[0].stem.lstrip(".")
    folder = output or RESULTS_ROOT / (
        name if name.casefold() not in ("", "reference") else f"imported-{name}"
    )
    reading = read_for(
        folder, files, ImportOptions(decimal_mark=DECIMAL_MARKS.get(decimal or ""), **given), note
    )
    show("\n".join(reading.summary) + "\n")
    if not dry_run:
        runs = counted(len(reading.records), "run")
        experiment = add_to(folder, reading)
        note(f"imported {runs} into {folder}; see them with `optbench table --results {folder}`")
        write_tables(experiment)


COMMANDS = (import_runs,)
