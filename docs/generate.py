"""Writes the pages that follow from the code and the reference runs: python -m docs.generate."""

import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from PIL import Image

from docs import measured_pages
from docs.api_page import api_page
from docs.examples import blocks_of
from optbench.cli import cli
from optbench.cli.options import EXAMPLES
from optbench.manuscript.formulas import as_latex
from optbench.output.tables.markdown import escape
from optbench.study.sets import SETS
from testfuncs.function import FormulaFunction, Objective
from testfuncs.registry import COLLECTION, CUTEST, CUTEST_EXTRA, CUTEST_FIXED, MGH

DOCS = Path(__file__).parent
_BREAK = r"\allowbreak"  # GitHub does not know it
_BAR_IN_A_CELL = r"\|"
GENERATED = "<!-- Written by docs/generate.py. -->\n"


def _formula(function: Objective) -> str:
    """As a config takes it; typeset too, unless it has tables of data or is stated in words."""
    if not isinstance(function, FormulaFunction) or any(
        node.op == "list" for node in function.formula.walk()
    ):
        return f"`{function.formula_text}`"
    return f"```math\n{as_latex(function.formula).replace(_BREAK, '')}\n```\n\n`{function.formula_text}`"


def functions_page() -> str:
    functions = COLLECTION
    sets = "\n".join(f"| `{name}` | {len(members)} |" for name, members in SETS.items())
    page = f"""# Test functions

All but three of the {len(functions)} functions follow N. Andrei, "An unconstrained optimization test
functions collection", Advanced Modeling and Optimization 10 (2008), 147-161. Public copies of it disagree,
so each formula below is printed from the definition that is compiled, and known variants are named.

A function is *confirmed* if an outside implementation gives the same value at a test point with n = 24:
Vilin (Miladinovic et al., MATLAB), S2MPJ (Gratton and Toint, CUTEst), or the packages uo-test-functions and
sif2jax. The values are in `tests/data/function-values.csv`.
{sum(not fn.confirmed_by for fn in functions)} functions are unconfirmed.

Each formula is also given in the [notation](config.md#formulas) that a config takes, where an index outside 1 to n reads as 0. A start pattern repeats to length n.
Names match whatever their case, spaces and hyphens. The [CUTEst problems](cutest.md), the
[MGH problems](mgh.md) and the [applications](applications.md) have pages of their own.

| Set | Functions |
|---|---|
{sets}

`tadss-2015` is the first 30 functions below. The three sets of 25 are the first 25; `tadss-2015-table1` is
those without the three perturbed quadratics. `aitken-2009` is the next seven. `all` is this page, `cutest`,
`cutest-extra`, `mgh` and `minpack`.
"""
    for fn in functions:
        facts = [
            f"Start: `{fn.start_text}`; {fn.dimension_rule}.",
            f"Confirmed by {' and '.join(fn.confirmed_by)}." if fn.confirmed_by else "Unconfirmed.",
            f"Also called {'; '.join(fn.also)}." if fn.also else "",
            escape(fn.note),
        ]
        page += f"\n## {fn.name}\n\n{_formula(fn)}\n\n{' '.join(filter(None, facts))}\n"
    return page


def cutest_page() -> str:
    small = [problem.name.split()[1] for problem in CUTEST if not problem.is_large]
    page = f"""# CUTEst problems

These are the unconstrained problems of CUTEst (Gould, Orban and Toint) as S2MPJ (Gratton and Toint) gives them.
n is the number of variables, and any other parameter has S2MPJ's default. The sources are those that S2MPJ names.

| Set | Problems | |
|---|--:|---|
| `cutest` | {len(CUTEST)} | Of variable size, compiled like optbench's other functions when a study first uses them. |
| `cutest-large` | {len(CUTEST) - len(small)} | Those that reach n = 1000, where a call's cost is linear in n. Left out: {", ".join(small)}. |
| `cutest-extra` | {len(CUTEST_EXTRA)} | Those that papers use and S2MPJ lacks, from their SIF files, and compiled too. They end this page. |
| `cutest-fixed` | {len(CUTEST_FIXED)} | Of fixed size. S2MPJ itself evaluates them, in Python, so their CPU times are not comparable. They need the extra `[cutest]`. |

The eight DIAMON and DMN problems are the slowest: S2MPJ takes about a minute to load DIAMON2DLS, and 13 s for its
f and g.

No n suits every problem. `undefined_dimensions: nearest` takes the nearest size that applies, the smaller of two
as near; `dimensions: standard` takes the usual size given below.

`CUTEst NAME` always means the problem on this page. A [bare name](config.md#names-of-functions) means the collection's
function if there is one. Beware of these:

- The bare name is another function: ARGLINB, DIXON3DQ, FLETCBV3, FLETCHCR, GENHUMPS, NONDQUAR, POWER, QUARTC and
  SINQUAD.
- The bare name starts elsewhere: CURLY20, EDENSCH and EG2.
- Generalized Rosenbrock is CUTEst's FLETCHCR from another start.

f, g and x0 agree with S2MPJ to 1e-10 at two or three sizes, at x0 and at two random points. The values are in
`tests/data/cutest-values.npz`. The tests compare every formula with them, and a sample of the compiled kernels;
`EVERY_KERNEL=1 pytest tests/testfuncs/test_cutest.py` compares all. Where a SIF file departs from its source,
optbench follows the file.

`cutest-extra` was checked otherwise. The tests hold the values of sif2jax 0.0.8 for the six problems that it has, and
for JIMACK those of the SIF file's own Fortran. TESTQUAD is checked against its stated spectrum alone. From the same
starts, CG_DESCENT reaches the final f of Lapucci et al.'s logs, except on BROYDN7D, which has many local minima, and on JIMACK.
"""
    for problem in (*CUTEST, *CUTEST_EXTRA):
        facts = f"Start: `{problem.start_text}`; {problem.dimension_rule}, usually {problem.usual_n}."
        facts += f" Source: {problem.source}. {problem.note}"
        page += f"\n## {problem.name}\n\n{_formula(problem)}\n\n{facts.strip()}\n"
    return page


def mgh_page() -> str:
    page = """# MGH problems

These are the 35 sums of squares of Moré, Garbow and Hillstrom (MGH), from "Testing unconstrained optimization software" (ACM TOMS 7, 1981). The set `mgh` has
them all, and they need no extra package. Name one as `MGH 8`, `MGH Bard`, or by a short name such as `rosex`. A bare
name may mean [another source's function](config.md#names-of-functions) first.

Problems 1 to 19 have a fixed size. The others run at the config's `dimensions`, or at the usual size below if the
config has none. Where the paper leaves the number of residuals open, it is 10 in problems 6 and 12, 99 in 11, 20 in 16,
13 in 18, and n in 32 to 35.

The minima are the paper's, with further digits by Newton's method; `testfuncs.get("MGH 8").minimum(3)` gives one. The tests reach each of them, and compare f at
the start with J. Melville's R package funconstrain.
"""
    for problem in MGH:
        minimum, (title, *short_names) = problem.minimum(problem.usual_n), problem.names
        facts = [
            f"Start: `{problem.start_text}`; {problem.dimension_rule}",
            "." if problem.fixed_n else f", usually {problem.usual_n}.",
            f" Minimum at n = {problem.usual_n}: {minimum:g}.",
            f" Also called {', '.join(f'`{name}`' for name in short_names)}." if short_names else "",
            f" {problem.note}",
        ]
        page += f"\n## {problem.name}: {title}\n\n{_formula(problem)}\n\n{''.join(facts).strip()}\n"
    return page


def _help_text(text: str) -> str:
    """Escapes all but the code, which a help text already has in backticks."""
    parts = re.split("(`.*?`)", text)
    return "".join(part if part.startswith("`") else escape(part) for part in parts)


def _command(context: click.Context) -> str:
    command = context.command
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    parts = [f"## {context.info_name}", f"`{usage}`", _help_text(inspect.cleandoc(command.help))]
    options = filter(
        None, (one.get_help_record(context) for one in command.params if isinstance(one, click.Option))
    )
    rows = [
        f"| `{option.replace('|', _BAR_IN_A_CELL)}` | {_help_text(meaning)} |" for option, meaning in options
    ]
    if rows:
        parts.append("\n".join(["| Option | Meaning |", "|---|---|", *rows]))
    examples = inspect.cleandoc(command.epilog.removeprefix(EXAMPLES))
    return "\n" + "\n\n".join([*parts, "Examples:", f"```bash\n{examples}\n```\n"])


def cli_page() -> str:
    root = click.Context(cli, info_name="optbench", **cli.context_settings)
    page = """# Command line

`optbench COMMAND --help` prints the same text as this page. Results go to stdout; progress and notes go to stderr.

| Exit code | Meaning |
|---|---|
| 0 | Done. Divergence and t_e are results, not failures. |
| 1 | A check failed, a run ended in an error, or the disk or the cluster gave out. |
| 2 | Bad input. |
| 130, 143 | Ctrl-C, SIGTERM. The same command resumes. |
"""
    return page + "".join(_command(click.Context(one, root, name)) for name, one in cli.commands.items())


PAGES = {
    "functions.md": functions_page,
    "cutest.md": cutest_page,
    "mgh.md": mgh_page,
    **measured_pages.PAGES,
    "cli.md": cli_page,
    "api.md": api_page,
}


def copy_figures_of(page: Path) -> None:
    """Runs the page's commands, and keeps the pictures that they write."""
    with TemporaryDirectory() as folder:
        shutil.copytree(DOCS.parent / "configs" / "data", Path(folder, "configs", "data"))
        shutil.copytree(DOCS.parent / "examples", Path(folder, "examples"))
        for block in blocks_of(page):
            if block.file:
                Path(folder, block.file).write_text(block.content, "utf-8")
            for command in block.commands:
                subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True, capture_output=True)
        for picture in Path(folder).glob("*.png"):
            with Image.open(picture) as image:
                image.reduce(2).convert("RGB").quantize().save(DOCS / "figures" / picture.name, optimize=True)


if __name__ == "__main__":
    for file, page in PAGES.items():
        (DOCS / file).write_text(GENERATED + page(), "utf-8")
    measured_pages.draw_figures()
    for name in ("tutorial.md", "how-to/application.md", "how-to/curves.md"):
        copy_figures_of(DOCS / name)
