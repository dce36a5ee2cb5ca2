"""Where our runs stood at a printed count, and what a table says against itself."""

from pathlib import Path

import pytest

import optbench
from optbench.papers.distance import Distance
from optbench.papers.reproduction import reproductions_in
from tests.support import cli, lines_of, write

BLOCKS = "sum(x[i]^2 + 30*x[i+1]^2 + x[i]*x[i+1], i = 1..n-1 by 2)"
CHAIN = "sum(x[i]^2 + 30*(x[i] - x[i+1])^2, i = 1..n-1)"
CONFIG = f"""
protocol: strict
methods: [SD, GD, BB, CG-PRP+]
functions:
  - {{function: Blocks, formula: "{BLOCKS}", start: [30, 1]}}
  - {{function: Chain, formula: "{CHAIN}", start: [30, 1]}}
dimensions: [10, 40]
stop: {{gtol: 1e-5, ftol: off}}
rounding: 2
published: table.csv
"""


def reproduction_of(*rows, config=CONFIG, options=()):
    write("table.csv", "method,function,n,iterations,evaluations\n" + "\n".join(rows))
    cli("reproduce", write("paper.yaml", config), "-j", "1", *options)
    return reproductions_in(Path("results"), "paper.yaml")[0]


def verdicts(*rows, **options):
    return [check.verdict.split()[0] for check in reproduction_of(*rows, **options).checks]


def test_a_count_far_short_of_the_test_is_impossible_unless_the_method_leaves_freedom():
    assert verdicts("SD,Blocks,10,20,30", "GD,Blocks,10,20,99999", "CG-PRP+,Chain,40,5,9") == [
        *("impossible", "impossible", "impossible", "unexplained"),
        *("unexplained", "unexplained"),  # how a Wolfe search finds its step is not stated
    ]
    assert "over 1,000,000" in Path("results/paper.md").read_text("utf-8")

    # The distance is what real runs at looser tolerances give.
    def iterations_for(gtol):
        config = write("looser.yaml", CONFIG.replace("gtol: 1e-5", f"gtol: {gtol}"))
        return optbench.solve(config, "SD", "Blocks", 10).iterations

    near = iterations_for(1e-3)
    counts = (near - 2, near - 1, near, iterations_for(1e-4), iterations_for(1e-5) + 1)
    found = [reproduction_of(f"SD,Blocks,10,{count},99999").checks[0] for count in counts]
    assert [(check.verdict.split()[0], check.distance) for check in found] == [
        ("impossible", 100),
        ("unexplained", 100),  # a program may count one iteration less
        ("unexplained", 10),
        ("unexplained", 0),
        ("unexplained", 0),
    ]

    # No count that some reading comes near is impossible.
    assert (
        verdicts("SD,Blocks,10,20,30", config=CONFIG + "readings: {a: {stop: {gtol: 30}}}")
        == ["unexplained"] * 2
    )


def test_nothing_is_called_impossible_for_its_distance_without_variations():
    assert verdicts("SD,Blocks,10,20,30", options=["--rounding", "0"]) == ["unexplained"] * 2


def test_the_openings_of_cut_and_skipped_runs_are_watched_once():
    config = (
        CONFIG.replace("[SD, GD, BB, CG-PRP+]", "SD").replace("gtol: 1e-5", "gtol: 1e-300")
        + "time_limit: 0.01"
    )
    assert verdicts("SD,Chain,10,3,5", "SD,Chain,40,3,5", config=config) == ["impossible"] * 4
    assert [line["status"] for line in lines_of("results/paper") if line["function"] == "Chain"][-2:] == [
        "time_limit",
        "skipped",
    ]
    assert ", 0 to do" in cli("reproduce", "paper.yaml").stderr


def watched(*approaches):
    names = ["ordinary", *(f"arithmetic {seed}" for seed in range(1, len(approaches)))]
    return Distance.of([{"approaches": dict(zip(names, approaches, strict=True))}], [])


def ending_at(iteration):
    return ["converged", iteration, [0, 0, 0, 0, iteration, iteration, iteration]]


def test_the_more_the_variations_disagree_the_less_is_ruled_out():
    assert watched(ending_at(1000), ending_at(1000)).rules_out(998)
    chaotic = watched(ending_at(1000), ending_at(2000))
    assert chaotic.after(900) == 100
    assert chaotic.rules_out(120) and not chaotic.rules_out(125)


@pytest.mark.parametrize(
    ("status", "is_ruled_out"), [("diverged", False), ("stalled", False), ("iteration_limit", True)]
)
def test_when_a_run_breaks_down_proves_nothing(status, is_ruled_out):
    distance = watched([status, 500, [3]], [status, 500, [3]])
    assert (distance.after(40), distance.rules_out(40)) == (100_000, is_ruled_out)


def test_a_table_is_checked_against_itself():
    def found(*rows):
        return [(one.method, one.function) for one in reproduction_of(*rows).contradictions]

    falling = [
        f"{m},{f},{n},{k},{9 * k}"
        for m in ("SD", "BB")
        for f in ("Blocks", "Chain")
        for n, k in ((10, 90), (40, 80))
    ]
    assert found(*falling) == [("SD", "Blocks")]  # the first step of BB depends on n
    assert found("GD,Blocks,10,80,500", "GD,Blocks,40,90,500") == [("GD", "Blocks")]
    assert found("GD,Blocks,10,80,500", "GD,Blocks,40,80,500", "GD,Chain,10,80,80") == []
    assert found("GD,Chain,10,80,79") == [("GD", "Chain")]
    assert "contradicts itself in 1 place" in " ".join(cli("reproduce", "paper.yaml").stdout.split())
