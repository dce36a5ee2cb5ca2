"""The built-in baselines beside the outside codes that they stand for, under the fair protocol."""

from collections.abc import Sequence
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import pandas as pd
from tabulate import tabulate

import optbench
from optbench.analysis import scores
from optbench.analysis.comparison import Comparison
from optbench.engine.metrics import CPU

_PAIRS = (  # ours, theirs, and the metric of the target
    ("CG-HZ", {"method": "CG_DESCENT", "memory": 0, "label": "CG_DESCENT"}, "cost"),
    ("CG-PRP+", {"method": "SCIPY-CG"}, "evaluations"),
    ("L-BFGS", {"method": "L-BFGS-B"}, "evaluations"),
)


def _row(runs: pd.DataFrame, ours: str, theirs: str, metric: str) -> list[object]:
    solved = runs[runs["solved"]].pivot(index="function", columns="method", values=metric)
    both = solved[[ours, theirs]].dropna()
    ratio = geometric_mean(both[ours] / both[theirs])
    return [ours, theirs, metric, ratio, len(both), solved[ours].count(), solved[theirs].count()]


def _measure(pairs: Sequence[tuple[str, dict, str]], n: int, functions: list[str]) -> None:
    methods = [method for ours, theirs, _ in pairs for method in (ours, theirs)]
    with TemporaryDirectory() as folder:
        runs = optbench.run(
            {"protocol": "fair", "methods": methods, "functions": functions, "dimensions": n}, folder
        )
    rows = [_row(runs, ours, theirs["method"], metric) for ours, theirs, metric in pairs]
    headers = [f"n = {n}", "against", "metric", "ratio", "both solved", "we solved", "they solved"]
    print(tabulate(rows, headers, "pipe", floatfmt=".3f"))


def measure() -> None:
    _measure(_PAIRS, 1200, ["andrei", "aitken-2009"])


def measure_times() -> None:
    pairs = [(ours, theirs, "cpu_seconds") for ours, theirs, _ in _PAIRS if ours != "CG-PRP+"]
    _measure(pairs, 10_000, ["accelerated-factors", "aitken-2009"])


def measure_ties() -> None:
    """SM against itself. Spelling out a default gives the copy runs of its own."""
    rows = []
    for protocol in ("fair", "strict"):
        copy = {"method": "SM", "first_step": "unit", "label": "copy"}
        config = {"protocol": protocol, "methods": ["SM", copy], "functions": "accelerated-factors"}
        with TemporaryDirectory() as folder:
            runs = optbench.run(config | {"stop": {"max_evaluations": 10_000}}, folder)
        comparison = Comparison(runs)
        for kind, table in (("sums", comparison.by_function), ("by dimension", comparison.by_problem)):
            duel = scores.duel(table.values(), "SM", "copy", CPU, solved_only=False)
            rows.append([protocol, kind, len(table), duel["ties"], duel["ties"] / len(table)])
    print(tabulate(rows, ["protocol", "rows", "number", "ties", "share"], "pipe", floatfmt=".1%"))
