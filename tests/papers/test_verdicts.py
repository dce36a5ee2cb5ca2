"""A referee's own paper, and the rounding spread in any study."""

import io
import re
from pathlib import Path

import pandas as pd
import pytest

import optbench
from optbench.output.tables.cells import WITHIN_ROUNDING
from optbench.papers.reproduction import reproductions_in
from tests.support import cli, frame_of, lines_of, save_lines, write

CONFIG = """
protocol: papers
methods: [SM, TADSS]
functions: [Diagonal 4, Extended Penalty, QUARTC, ARWHEAD]
dimensions: [1000, 2000]
rounding: 4
published: table.txt
readings:
  max norm: {stop: {norm: inf}}
"""


def own_counts(**keys):
    config = {"protocol": "papers", "methods": "SM", "dimensions": [1000, 2000]} | keys
    return optbench.run(config, "own", force=True)[["iterations", "evaluations"]].sum().tolist()


def test_each_cell_of_a_users_table_gets_its_verdict():
    exact, chaotic = own_counts(functions="Diagonal 4"), own_counts(functions="Extended Penalty")
    in_max_norm = own_counts(functions="QUARTC", stop={"norm": "inf"})
    write("paper.yaml", CONFIG)
    write(
        "table.txt",
        rf"""
        Function & SM & Theirs \\
         & NI/NF & NI/NF \\
        Diagonal 4 & {exact[0]}/{3 * exact[1]} & 1/1 \\
        Extended Penalty & >t_e/>t_e & 1/1 \\
        QUARTC & {in_max_norm[0]}/{in_max_norm[1]} & 1/1 \\
        ARWHEAD & 2/6 & 1/1 \\
        Unknown & 5/9 & 1/1 \\
        """,
    )
    done = cli("reproduce", "paper.yaml", "--check")
    assert done.stderr.count("not judged: Theirs") == 1
    assert "against fresh runs:\n0 changed; 16 runs compared" in done.stdout
    (reproduction,) = reproductions_in(Path("results"), "paper.yaml")
    assert [f"{check.verdict}: {check.reason}".split(",")[0] for check in reproduction.checks] == [
        *("exact: ", "unexplained: x3", *["not comparable: "] * 2, *["other reading: max norm"] * 2),
        *["impossible as stated: 6 evaluations are printed"] * 2,
        *["not comparable: not in the config"] * 2,
    ]

    varied = pd.read_csv("results/paper/counts.csv", index_col=0).loc["Extended Penalty"]
    end = max(
        varied["SM evaluations least"],
        varied["SM evaluations greatest"],
        key=lambda count: abs(count - chaotic[1]),
    )
    write("table.txt", f"method,function,NOF\nSM,Extended Penalty,{end}\n")
    assert re.search(r"\nwithin rounding +1\n", cli("reproduce", "paper.yaml").stdout)
    cli("report", "--paper", "paper.yaml")
    assert "within rounding" in Path("results/paper.html").read_text("utf-8")
    *others, last = lines_of("results/paper")
    save_lines("results/paper", [*others, last | {"iterations": 999}])
    assert "iterations 999 ->" in cli("reproduce", "paper.yaml", "--check", code=1).stdout


def test_few_evaluations_are_not_impossible_if_a_reading_needs_as_few():
    write("t.csv", "function,SM iterations,SM evaluations\nQUARTC,1,4")
    config = (
        "protocol: papers\nmethods: SM\nfunctions: QUARTC\ndimensions: 10\nrounding: 0\npublished: t.csv\n"
    )
    for readings, verdict in (
        ("", "impossible as stated"),
        ("readings: {a: {function: QUARTC, start: 1}}", "unexplained"),
    ):
        cli("reproduce", write("p.yaml", config + readings), "--rounding", "0")
        assert reproductions_in(Path("results"), "p.yaml")[0].checks[1].verdict == verdict


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "names no table"),
        ("published: none.csv", "none.csv: No such file"),
        ("published: t.csv", "the published methods, X, are none of the config's"),
        ("readings: {a: {methods: BB, sigma: 0.1}}", "s.yaml:3: the reading 'a': unknown label 'BB'"),
        ("readings: {a: {sigmaa: 0.1}}", "sigma"),
        ("readings: {a: {sigma: 1e-4}}", "it changes nothing"),
        ("readings: {a: {stop: {norm: 3}}}", "should be 2 or inf"),
        ("rounding: -1", "s.yaml:3: rounding"),
    ],
)
def test_a_fault_is_named_before_anything_runs(line, message):
    write("t.csv", "method,function,NOI\nX,Hager,3")
    assert (
        message in cli("reproduce", write("s.yaml", f"methods: SM\nfunctions: Hager\n{line}"), code=2).stderr
    )
    assert not Path("results").exists()


@pytest.mark.parametrize("protocol", ["strict", "fair"])
def test_rounding_adds_to_stored_runs_and_changes_none(protocol):
    config = {
        "protocol": protocol,
        "methods": ["BB", "CG-HZ"],
        "functions": "Quadratic QF1",
        "dimensions": 2000,
    }
    plain, few, more = (optbench.run(config | {"rounding": count}, "out") for count in (0, 2, 4))
    pd.testing.assert_frame_equal(plain, more.drop(columns="reruns"))
    assert few["reruns"][0].items() < more["reruns"][0].items()
    assert len({rerun[2] for rerun in more["reruns"][0].values()}) > 1
    pd.testing.assert_series_equal(optbench.run(config | {"rounding": 4}, "again")["reruns"], more["reruns"])


@pytest.mark.parametrize(
    "more", [{"rounding": 1}, {"functions": {"function": "Hager", "start_scale": [1, 2]}}]
)
@pytest.mark.parametrize("file", ["back.csv", "back.xlsx"])
def test_a_sheet_with_ranges_can_be_imported_again(file, more):
    runs = optbench.run({"methods": ["SM", "BB"], "functions": "Hager", "dimensions": 10} | more, "out")
    cli("table", "out", "--starts", "mean", "-o", file)
    back = optbench.import_runs(file, "other", dry_run=True)
    assert dict(back.groupby("method")["iterations"].sum()) == dict(
        runs.groupby("method")["iterations"].mean()
    )


def test_a_lead_within_rounding_is_marked_and_a_clear_one_is_not():
    def varied(*iterations):
        return {
            f"rounding {k}": ["converged", True, count, count, count] for k, count in enumerate(iterations, 1)
        }

    runs = frame_of(*[(m, f, 1, "converged", k) for f in "FG" for m, k in (("A", 10), ("B", 12))])
    runs["reruns"] = [varied(9, 13), varied(12, 14), varied(9, 11), varied(12, 14)]
    text = optbench.table(runs, metric="NI", by_dimension=True)
    assert [line.split()[2:] for line in text.splitlines() if line[:2] in ("F ", "G ")] == [
        ["10", "[9,", "13][a]", "12", "[12,", "14]"],
        ["10", "[9,", "11]", "12", "[12,", "14]"],
    ]
    assert f"[a] {WITHIN_ROUNDING}" in text
    wins = pd.read_csv(io.StringIO(optbench.table(runs, metric="NI", part="wins", format="csv")))
    assert list(wins.loc[0, ["A wins", "A in rounding"]]) == [2, 1]
    for format in ("text", "markdown", "latex", "csv"):
        file = write("back.txt", optbench.table(runs, metric="NI", by_dimension=True, format=format))
        back = optbench.import_runs(file, "out", dry_run=True)
        assert list(back["iterations"][back["solved"]]) == [10, 12, 10, 12]
