"""Where our runs stood at a printed count, and what a table says against itself."""

from pathlib import Path
from unittest.mock import Mock

import pytest

import optbench
from optbench.engine.metrics import ITERATIONS
from optbench.papers.contradictions import _cannot_fall_so
from optbench.papers.distance import Distance
from optbench.papers.published import Number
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
rounding: 3
published: table.csv
"""


def config_with(methods, stop="gtol: 1e-5", formula=BLOCKS, start="[30, 1]", sizes=10):
    return f"""
protocol: strict
methods: [{methods}]
functions: [{{function: Rosen, formula: "{formula}", start: {start}}}]
dimensions: {sizes}
stop: {{ftol: off, {stop}}}
rounding: 3
published: table.csv
"""


def reproduction_of(*rows, config=CONFIG, options=(), columns=""):
    write("table.csv", f"method,function,n,iterations,evaluations{columns}\n" + "\n".join(rows))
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


def watched(*approaches, times=2):
    approaches *= times
    names = ["ordinary", *(f"arithmetic {seed}" for seed in range(1, len(approaches)))]
    return Distance.of([{"approaches": dict(zip(names, approaches, strict=True))}], [])


def ending_at(iteration):
    return ["converged", iteration, [0, 0, 0, 0, iteration, iteration, iteration]]


def test_the_more_the_variations_disagree_the_less_is_ruled_out():
    assert watched(ending_at(1000), ending_at(1000)).rules_out(998)
    assert not watched(ending_at(1000), times=3).rules_out(10)  # the run and only two variations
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
    assert found("GD,Chain,10,80,79", "SD,Blocks,10,80,900", "SD,Blocks,40,80,800", "SD,Chain,10,80,1") == []
    assert found("GD,Chain,10,80,78") == [("GD", "Chain")]
    assert "contradicts itself in at least 1 place" in " ".join(cli("reproduce", "paper.yaml").stdout.split())


def accusations(*rows, **options):
    found = reproduction_of(*rows, **options)
    assert all(check.runs for check in found.checks)  # the config's Rosen, and not the built-in one
    return [c.number for c in found.checks if c.verdict.startswith("impossible")] + found.contradictions


def test_honest_programs_are_not_accused():
    """The counts are those of textbook programs in NumPy: BFGS from H = I, and exact steps by formula."""
    methods = (
        "{method: BFGS, label: BFGS, line_search: armijo}, {method: CG-FR, label: CG, line_search: exact}, "
        "{method: BB, label: BB, line_search: fixed}"
    )
    config = config_with(methods, "gtol: 1e-6", "sum(10000*i^2*x[i]^2, i = 1..n)", start=1)
    assert accusations("BFGS,Rosen,10,13,567", "CG,Rosen,10,10,0", "BB,Rosen,10,126,0", config=config) == []


def test_a_paper_may_count_the_trials_alone():
    config = config_with("{method: GD, label: GD, shrink: 0.5}", formula="sum(4*x[i]^2, i = 1..n)")
    assert accusations("GD,Rosen,10,1,4", config=config) == []  # t = 1, 1/2, 1/4 and 1/8
    assert len(accusations("GD,Rosen,10,1,3", config=config)) == 1


def test_means_and_failures_are_not_expected_to_meet_the_test():
    config = config_with("GD")
    assert len(accusations("GD,Rosen,10,20,9999,converged", config=config, columns=",status")) == 1
    assert accusations("GD,Rosen,10,20,9999,failed", config=config, columns=",status") == []
    assert accusations("GD,Rosen,10,20,9999.5", config=config) == []


def test_the_limit_on_evaluations_may_end_a_papers_run_sooner():
    config = config_with("SD", "max_evaluations: 500")
    assert accusations("SD,Rosen,10,8,500", config=config) == []
    assert len(accusations("SD,Rosen,10,8,200", config=config)) == 1


def test_a_tuned_method_is_judged_under_its_label_and_leaves_freedom():
    config = config_with("{method: GD, shrink: [0.5, 0.8], choose: best}")
    assert verdicts("GD,Rosen,10,3,500", config=config) == ["unexplained"] * 2


def test_a_count_may_fall_if_the_search_is_not_stated_or_a_reading_lets_it():
    rows = ("GD,Rosen,10,90,9000", "GD,Rosen,40,80,8000")

    def found(method, readings=""):
        config = config_with(method, sizes=[10, 40]) + readings
        return len(reproduction_of(*rows, config=config).contradictions)

    assert found("GD") == 1
    assert found("{method: GD, label: GD, line_search: grippo}") == 0
    assert found("GD", "readings: {a: {function: Rosen, start: [30, 1], formula: '" + BLOCKS + "/n'}}") == 0


@pytest.mark.parametrize(
    ("ranges", "is_sure"),
    [([(9, 9), (9, 9)], True), ([(80, 82), (90, 93)], True), ([(80, 90), (91, 120)], False)],
)
def test_ranges_that_barely_lie_apart_do_not_show_that_a_count_cannot_fall(ranges, is_sure):
    judge = Mock()
    judge.runs_of().rounding_range.side_effect = ranges
    judge.under_readings.return_value = {}
    number = Number("Blocks", 10, "SM", ITERATIONS, 90, "90")
    assert _cannot_fall_so(judge, number, number, ITERATIONS) == is_sure
