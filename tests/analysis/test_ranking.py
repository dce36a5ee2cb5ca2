import numpy as np
import pandas as pd
import pytest
from scipy.stats import bootstrap

import optbench
from tests.support import cli, frame_of, write

OK = "converged"
RUNS = frame_of(
    *[("A", "F", 1, OK, 6), ("B", "F", 1, OK, 12), ("Never", "F", 1, "diverged", 1)],
    *[("A", "G", 1, "stalled", 1), ("B", "G", 1, OK, 39), ("Never", "G", 1, "diverged", 1)],
    *[("A", "H", 1, "stalled", 1), ("B", "H", 1, "stalled", 1), ("Never", "H", 1, "diverged", 1)],
)


def test_a_ranking_worked_by_hand():
    ranks = optbench.ranking(RUNS, "iterations")
    assert list(ranks.index) == ["B", "A", "Never"]
    assert list(ranks["share"]) == [2 / 3, 1 / 3, 0]
    assert list(ranks["area"]) == pytest.approx([(0.9 + 1) / 3, 1 / 3, 0])
    means = np.sqrt([22 * 49, 16 * 400, 130 * 400]) - 10
    assert list(ranks["mean"]) == pytest.approx(means)
    assert list(ranks["ratio"]) == pytest.approx(means / means[0])


def noisy(factor, sizes=(1,)):
    costs = np.exp(np.random.default_rng(5).normal(6, 0.5, (2, 40))) * [[1], [factor]]
    return costs, frame_of(
        *[
            (m, f"F{k}", n, OK, c)
            for m, row in zip("AB", costs, strict=True)
            for k, c in enumerate(row)
            for n in sizes
        ]
    )


def test_the_interval_agrees_with_scipys_bootstrap():
    def ratio(a, b):
        return (np.exp(np.log(b + 10).mean()) - 10) / (np.exp(np.log(a + 10).mean()) - 10)

    costs, runs = noisy(2)
    theirs = bootstrap(
        costs, ratio, paired=True, method="percentile", n_resamples=4000, rng=1
    ).confidence_interval
    assert list(optbench.ranking(runs, "iterations").loc["B", ["low", "high"]]) == pytest.approx(
        theirs, rel=0.03
    )


def test_more_sizes_of_the_same_functions_are_no_more_evidence():
    once, tenfold = (optbench.ranking(noisy(2, sizes)[1]) for sizes in ([1], range(1, 11)))
    np.testing.assert_allclose(once[["low", "high"]], tenfold[["low", "high"]])


def test_the_table_tells_a_lead_from_chance():
    assert "  significant\n" in optbench.table(noisy(2)[1], layout="ranking")
    assert " not significant\n" in optbench.table(noisy(1)[1], layout="ranking")


def test_neither_failure_nor_absence_blanks_it():
    nothing = optbench.ranking(RUNS[RUNS["function"] == "H"])
    assert list(nothing["solved"]) == [0, 0, 0]
    idle = pd.concat([RUNS, frame_of(("Idle", "F", 1, "pending", np.nan))])
    assert "Idle is left out: it has not been run." in optbench.table(idle, layout="ranking")


def test_run_prints_it_first_for_three_methods():
    config = "functions: [Raydan 1, Hager]\ndimensions: 10\nmethods: "
    assert cli("run", write("s.yaml", config + "[ADSS, SM, BB]")).stdout.startswith("Ranking by")
    assert "Ranking" not in cli("run", write("s.yaml", config + "[SM, BB]")).stdout


def test_the_pairwise_table_compares_only_runs_that_end_alike():
    runs = frame_of(
        *[
            (m, f, 1, OK, k)
            for f, ks in {"F": (1, 2), "G": (3, 2), "H": (2, 2), "I": (1, 2), "J": (1, 9)}.items()
            for m, k in zip("AB", ks, strict=True)
        ]
    )
    runs["f"] = [0] * 9 + [1]
    assert optbench.table(runs, layout="pairwise", metric="NI", format="csv").splitlines() == [
        "Method,against,iterations better,iterations worse,iterations equal,not compared",
        "A,B,2,1,1,1",
    ]


def test_log_ratios_worked_by_hand():
    ratios = optbench.profile(RUNS, "iterations", ["A", "B"], kind="log-ratio", output="r.pdf")
    np.testing.assert_equal(ratios["log2 ratio"].to_numpy().round(12), [-1, np.inf, np.nan])
    with pytest.raises(optbench.InputError, match="two methods, not 3"):
        optbench.profile(RUNS, kind="log-ratio")
