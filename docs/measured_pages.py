"""The pages and figures that follow from the stored runs."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

import optbench
from docs import paper_pages
from optbench.common import shipped
from optbench.common.prose import in_words, listed, ratio_text
from optbench.output.tables.formats import render
from optbench.output.tables.layouts import Tabulator
from optbench.results.frame import frame_of
from optbench.results.frame_facts import FrameFacts
from optbench.results.manifest import Manifest
from optbench.results.shipped_runs import shipped_runs
from optbench.study.loading import load_study
from optbench.study.standard import standard_config
from optbench.study.table_request import STANDARD_SETS, TableRequest

DOCS = Path(__file__).parent
_LEADING = 8


def _ranking(runs: pd.DataFrame) -> str:
    tabulator = Tabulator(runs)
    (ranking,) = tabulator.tables(TableRequest(layout="ranking"))
    robustness = tabulator.tables(TableRequest(layout="robustness"))[0]
    tables = [ranking, robustness.keeping(range(9))]  # the six best methods
    return render([*tables, *tabulator.notes(tables, TableRequest())], "markdown")


def comparison_page() -> str:
    fair, cutest, applications = (
        optbench.load(shipped.REFERENCE / name)
        for name in ("fair-comparison", "cutest-baselines", "applications")
    )
    return f"""# How the methods compare

The papers compare their methods with each other. This page sets them beside the field's standard methods, under the protocol [`fair`](protocols.md).
The figures come from the [reference runs](reproduction.md#the-reference-runs). [Analysis](analysis.md) explains the tables.

## On the papers' functions

`optbench run fair-comparison` runs the convergent form of every method on the papers' 25 functions, at their ten sizes.

{_ranking(fair)}
![Performance profile of the fair comparison](figures/fair-comparison.png)

## On CUTEst

`optbench run cutest-baselines` does the same on the {cutest["function"].nunique()} large [CUTEst problems](cutest.md), at the $n$ nearest to 1000 and 3000.

{_ranking(cutest)}
## On the applications

`optbench run applications` runs the standard methods on {applications["function"].nunique()} [applications](applications.md), with 10,000 evaluations each.
All methods restore each picture to the same PSNR, within 0.01 dB. The functional is convex, so a
difference in PSNR between two methods comes from where they were stopped.

{_ranking(applications)}"""


@cache
def _standard_runs(set_name: str) -> pd.DataFrame:
    study = load_study(standard_config(set_name))
    runs = [(method.key + function.key, n) for method, function in study.pairs for n in function.dimensions]
    records = [shipped_runs()[run] | {"cpu_seconds": None} for run in runs]
    return frame_of(records, Manifest.of(study))


def _without_others(runs: pd.DataFrame) -> pd.DataFrame:
    """Only ten methods have styles that differ, so the places of the others are given up."""
    replace(FrameFacts.of(runs), methods=()).attach_to(runs)
    return runs


def _leading_methods() -> list[str]:
    return list(optbench.ranking(_standard_runs(STANDARD_SETS[0])).index[:_LEADING])


def _standing(rank: pd.Series) -> str:
    ratio = ratio_text(rank["ratio"])
    return f"{rank['solved']:.0f} | {ratio if rank['low'] > 1 else f'**{ratio}**'}"


def baselines_page() -> str:
    andrei, cutest = (optbench.ranking(_standard_runs(name)) for name in STANDARD_SETS)
    lines = [
        "| Method | Solved of `andrei` | Ratio | Solved of `cutest-large` | Ratio |",
        "|---|--:|--:|--:|--:|",
    ]
    lines += [f"| {m} | {_standing(andrei.loc[m])} | {_standing(cutest.loc[m])} |" for m in andrei.index]
    close = [m for m in andrei.index if not (andrei["low"][m] > 1 or cutest["low"][m] > 1)]
    table = "\n".join(lines)
    return f"""# Which methods are worth comparing with

**Compare a new method with some of the {in_words(len(close))} whose ratios are bold, such as {listed(close[:3])}.** None of those is significantly worse than the best, on either set of problems.
`optbench rank my_method.py` places yours among all of the methods below, and runs only yours.

The runs are under the protocol [`fair`](protocols.md), on the {andrei.attrs["problems"]} functions of the set `andrei` and the {cutest.attrs["problems"]} of `cutest-large`, each at the $n$ nearest to 1000.
Every method has its default parameters. The *ratio* is a method's [mean cost](analysis.md#the-mean) over that of the best. It is bold if the difference is not significant.

{table}

<img src="figures/baselines.png" width="480" alt="The performance profile of the leading methods">

*The {in_words(_LEADING)} leading methods on `andrei`. Higher is better.*

A large ratio mostly measures failures, each of which costs the whole budget. NAG and Polyak are missing because they need constants of the problem,
and the outside solvers because their counts depend on the machine.

## Reusing these runs

These runs come with optbench. `optbench rank` writes a config with `reuse: true`, and any other config may have that key too. It then takes each run
whose method, function, size and stopping rules are the same, and makes the rest.

- A reused run has no CPU time, no trace and no final point. So it is in no ranking by time, no data profile and no convergence plot, and nothing is reused with `keep_x`.
- Three cheap ones, chosen at random, are made again each time. If one differs, a message says so, and all runs are made on your machine.
- A run is not reused if `time_limit` is less than ten times what it took.
- `--force` makes them all on your machine. Runs that were made there come before the shipped ones.
"""


PAGES = {"baselines.md": baselines_page, "comparison.md": comparison_page, **paper_pages.PAGES}


def draw_figures() -> None:
    fair = optbench.load(shipped.REFERENCE / "fair-comparison")
    optbench.profile(fair, output=DOCS / "figures" / "fair-comparison.png")
    few = ["SM", "CG-PRP+", "BB", "L-BFGS", "TADSS-safe", "GD"]
    optbench.profile(fair, compare=few, output=DOCS / "figures" / "overview.png")
    standard = _standard_runs(STANDARD_SETS[0])
    optbench.profile(
        standard[standard["method"].isin(_leading_methods())].pipe(_without_others),
        output=DOCS / "figures" / "baselines.png",
    )
