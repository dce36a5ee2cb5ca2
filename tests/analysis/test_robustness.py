import io

import numpy as np
import pandas as pd
import pytest

import optbench
from testfuncs.families import family_of
from tests.support import cli, frame_of

OK = "converged"


def table_of(runs, part="robustness", **options):
    text = optbench.table(runs, layout="robustness", format="csv", part=part, **options)
    return pd.read_csv(io.StringIO(text), index_col=0)


def test_each_row_is_the_ranking_of_a_real_experiment_with_that_choice():
    functions = ["Diagonal 1", "Extended Wood", "DIXMAANA", "DIXMAANB", "Hager"]
    config = {
        "protocol": "fair",
        "methods": ["SM", "BB", "L-BFGS"],
        "functions": functions,
        "dimensions": 600,
    }
    runs = optbench.run(config, "out")
    rows = table_of(runs)
    all_solved = runs[runs.groupby("function")["solved"].transform("all")]
    assert len(all_solved) < len(runs)
    for title, ranks in {
        "as ranked": optbench.ranking(runs),
        "at gtol = 1e-4": optbench.ranking(optbench.run(config | {"stop": {"gtol": 1e-4}}, "loose")),
        "by NF + 5 NG": optbench.ranking(runs, gradient_weight=5),
        "by iterations": optbench.ranking(runs, "iterations"),
        "by CPU time": optbench.ranking(runs, "cpu"),
        "on the problems that all solved": optbench.ranking(all_solved),
    }.items():
        assert list(rows.loc[title, ranks.index]) == pytest.approx(list(ranks["ratio"])), title
    assert rows.loc["with each family counted once", "problems"] == 4
    sentence = optbench.table(runs, layout="robustness", format="markdown").split("\n- ")[1]
    assert "other reasonable choices" in sentence and sentence in open_text("out/tables.md")
    cli("report", "--results", "out")
    optbench.export("out", "paper", metric="cost")
    for file in ("out/report.html", "paper/tables/ranking.tex", "paper/tables/robustness.tex"):
        assert "other reasonable choices" in open_text(file)


def open_text(name):
    with open(name, encoding="utf-8") as file:
        return file.read()


def test_penalties_and_families_worked_by_hand():
    counts = {"DIXMAANA": (1, 3), "DIXMAANB": (1, 3), "CUTEst DIXMAANC": (1, 3), "Hager": (None, 1)}
    runs = frame_of(
        *[
            (m, f, 3, OK if k else "stalled", k or 1)
            for f, ks in counts.items()
            for m, k in zip("AB", ks, strict=True)
        ]
    )
    rows = table_of(runs)
    assert list(
        rows.loc[["as ranked", "with a penalty of 100", "with each family counted once"], "leader"]
    ) == list("ABB")
    means = np.array([20**3 * 1010, 40**3 * 20]) ** (1 / 4) - 10
    assert rows.loc["with a penalty of 100", "A"] == pytest.approx(means[0] / means[1])
    means = np.sqrt([20 * 110, 40 * 20]) - 10
    assert rows.loc["with each family counted once", "A"] == pytest.approx(means[0] / means[1])
    said = " ".join(optbench.table(runs, layout="ranking").split())
    assert "3 of 6 other reasonable choices; B leads by iterations, with each family counted once and" in said


def grid(costs):
    runs = frame_of(*[(m, f"F{k}", 1, OK, c) for m, row in costs.items() for k, c in enumerate(row)])
    return runs.assign(algorithm=runs["method"].str[0])


def test_a_lead_that_comes_from_tuning_on_the_test_set_shows():
    random = np.random.default_rng(1)
    noise = {f"A{k}": np.exp(random.normal(5, 1, 20)).round() for k in range(30)}
    runs = grid(noise | {"B": [125] * 20})
    tuned = table_of(runs, "tuning").loc["A"]
    assert tuned["tuned on all"] < 0.9 and tuned["held out"] > 1 and tuned["chosen"] < 0.5
    assert "B leads if A is tuned and scored on" in " ".join(optbench.table(runs, layout="ranking").split())


def test_a_setting_that_is_best_everywhere_loses_nothing():
    tuned = table_of(grid({"A1": [10, 20, 30], "A2": [20, 30, 40], "B": [15, 25, 35]}), "tuning").loc["A"]
    assert (tuned["best on all"], tuned["chosen"], tuned["against"]) == ("A1", 1, "B")
    assert tuned["held out"] == pytest.approx(tuned["tuned on all"])


def test_families():
    assert {family_of(name) for name in ("DIXMAANA", "CUTEst DIXMAANM1", "dixmaanl (10 x0)")} == {"DIXMAAN"}
    assert len({family_of(name) for name in ("Diagonal 1", "Diagonal 2", "Mine (a)", "Mine (b)")}) == 4
