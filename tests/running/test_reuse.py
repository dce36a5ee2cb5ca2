"""The runs that come with optbench, `reuse: true`, and `rank`."""

import math
from pathlib import Path

import pytest

import optbench
from optbench.analysis.notes import Kind, Note
from optbench.common import shipped
from optbench.output.standing import standing
from optbench.output.tables.formats import render
from optbench.output.tables.model import tables_among
from optbench.results import shipped_runs
from optbench.results.record import COUNTS
from optbench.study import own_methods
from optbench.study.loading import load_study
from optbench.study.standard import standard_config, standard_methods
from optbench.study.table_request import STANDARD_SETS
from tests.faults import assert_names, assert_reported
from tests.notes import notes_of, the_note
from tests.support import cli, frame_of, write

FEW = ["Extended Rosenbrock", "Raydan 2"]
CONFIG = {"protocol": "fair", "methods": ["BB", "CG-HZ"], "functions": FEW, "dimensions": 1000, "reuse": True}
TWIN = """
    import optbench

    class Twin(optbench.ConjugateGradient):
        def beta(self, run, old_g, d):
            return max(run.dot(run.g, run.y) / run.dot(old_g, old_g), 0.0)
    """


def runs_of(set_name):
    pairs = load_study(standard_config(set_name)).pairs
    return {(method.key + function.key, n) for method, function in pairs for n in function.dimensions}


def test_the_shipped_runs_have_the_keys_of_the_standard_experiments():
    wanted = set().union(*map(runs_of, STANDARD_SETS))
    assert shipped_runs.shipped_runs().keys() == wanted, "run `make shipped-runs`"
    assert shipped.RUNS.stat().st_size < 3e6


def test_the_shipped_runs_of_every_method_come_out_again():
    config = standard_config("andrei") | {"functions": ["Extended Himmelblau", "Extended Beale", "Raydan 2"]}
    reused = optbench.run(config, "out")
    made = optbench.run(config, "out", force=True)
    assert reused["reused"].all()
    assert "reused" not in made
    compared = ["method", "function", "status", *COUNTS, "f", "reached"]
    assert reused[compared].equals(made[compared]), "raise a counts_revision, and run `make shipped-runs`"
    assert not {"NAG", "Polyak", "L-BFGS-B", "SCIPY-CG", "CG_DESCENT"} & set(standard_methods())


def test_matching_runs_are_reused_without_times_and_the_rest_are_made():
    runs = optbench.run(CONFIG | {"dimensions": [100, 1000]}, "out")
    assert runs["reused"].equals(runs["n"] == 1000)
    assert runs["cpu_seconds"].isna().equals(runs["reused"])
    the_note(notes_of(runs), Kind.REUSED, 4, "BB", "CG-HZ")
    assert "reused" not in optbench.run(CONFIG | {"reuse": False}, "out")
    assert "reused" not in optbench.run(CONFIG, "out")  # what was made here comes first


@pytest.mark.parametrize("changes", [{"stop": {"gtol": 1e-5}}, {"keep_x": True}, {"time_limit": 0.05}])
def test_nothing_is_reused_that_might_differ(changes):
    assert "reused" not in optbench.run(CONFIG | changes, "out")


def test_a_difference_stops_the_reuse(monkeypatch, caplog):
    assert optbench.run(CONFIG, "out")["reused"].all()
    wrong = {run: record | {"iterations": 1} for run, record in shipped_runs.shipped_runs().items()}
    monkeypatch.setattr(shipped_runs, "shipped_runs", lambda: wrong)
    runs = optbench.run(CONFIG, "out")
    assert "reused" not in runs
    assert runs["iterations"].min() > 1
    assert_names(caplog.text, "iterations", "shipped")


def test_reused_runs_are_named_as_the_reason_for_what_a_figure_lacks(caplog):
    own = {"method": "BB", "sigma": 0.2, "label": "Own"}
    runs = optbench.run(CONFIG | {"methods": ["CG-HZ", "TN", own]}, "out")
    for options in ({"metric": "cpu"}, {"kind": "data"}):
        caplog.clear()
        assert list(optbench.profile(runs, **options)) == ["Own"]
        assert_names(caplog.text, "CG-HZ", "TN", "reused")
    caplog.clear()
    (legend,) = optbench.plot(runs, "convergence", function=FEW[0]).legends
    assert [text.get_text() for text in legend.texts] == ["Own: solved"]
    assert_names(caplog.text, "reused", "--force")


def test_the_notes_on_many_methods_do_not_list_them_all(caplog):
    runs = optbench.run(standard_config("andrei") | {"functions": FEW}, "out")
    runs["fallbacks"] = (runs["function"] == FEW[0]) * (1 + (runs["method"] == "BB"))
    notes = notes_of(runs)
    assert "CG-HZ" not in the_note(notes, Kind.SEARCHES_DIFFER, len(standard_methods())).text
    assert "CG-HZ" not in the_note(notes, Kind.FALLBACKS, "BB 2").text
    runs.loc[runs["method"] == "BB", "cpu_seconds"] = 1.0
    left_out = len(standard_methods()) - len(optbench.profile(runs, "cpu").columns)
    assert_names(caplog.text, f"{left_out} methods")


@pytest.fixture
def few_functions(monkeypatch):
    monkeypatch.setattr(
        own_methods, "standard_config", lambda name: standard_config(name) | {"functions": FEW}
    )


def test_rank_runs_only_the_files_methods_and_leaves_an_experiment(few_functions):
    assert_names(cli("rank", write("code/twin.py", TWIN)).stdout, "Twin", "CG-PRP+")
    runs = optbench.load("results/twin").set_index(["method", "function"])
    assert set(runs[~runs["reused"]].index.get_level_values(0)) == {"Twin"}
    assert runs.loc["Twin", "cost"].equals(runs.loc["CG-PRP+", "cost"])
    assert_names(cli("run", "results/twin/twin.yaml").stderr, "0 to do")
    assert len(optbench.rank("code/twin.py")) == len(runs)
    Path("results/twin/twin.yaml").write_text("methods: Twin")
    assert_reported(cli("rank", "code/twin.py", code=2), "lost")


def test_a_file_without_a_method_is_refused():
    write(
        "bowl.py", "import optbench\nbowl = optbench.Function('Bowl', formula='sum(x[i]^2, i = 1..n)', x0=1)"
    )
    assert_reported(cli("rank", "bowl.py", code=2), "bowl.py", "method")
    assert not Path("results").exists()


def test_a_reserved_name_is_refused_before_anything_is_written():
    write("mine.py", TWIN.replace("Twin", "BB"))
    assert_reported(cli("rank", "mine.py", code=2), "mine.py", "BB", "built-in")
    assert not Path("results").exists()


def test_rank_says_which_built_in_method_a_name_hides(few_functions):
    done = cli("rank", write("mine.py", TWIN.replace("Twin", "TN")), "-j", "1")
    assert_names(done.stderr, "built-in TN")
    runs = optbench.load("results/mine")
    assert set(runs.loc[~runs["reused"], "method"]) == {"TN"}


def test_the_first_error_is_told_while_the_runs_go_on(few_functions):
    done = cli("rank", write("twin.py", TWIN.replace("0.0)", "nought)")), "-j", "1", code=1)
    assert done.stderr.partition("[2/2]")[0].count("nought") == 1


def test_the_ranking_of_rank_fits_a_terminal():
    runs = optbench.run(standard_config("andrei"), "out")
    assert render(standing(runs, ["BB"])[:1], "text", 80).count("L-BFGS") == 1


def test_the_standing_names_the_close_methods_and_the_extreme_problems():
    def cost(method, k):
        wobble = math.exp((k - 10) / 20)
        return round(1000 * {"Mine": 1.1 * wobble, "Near": 1, "Fast": 0.1, "Slow": 10}[method])

    runs = [
        (m, f"F{k}", 9, "converged", cost(m, k)) for m in ("Fast", "Near", "Mine", "Slow") for k in range(20)
    ]
    blocks = standing(frame_of(*runs), ["Mine"])
    notes = [block for block in blocks if isinstance(block, Note)]
    the_note(notes, Kind.PLACE, "Mine", 3, 4)
    close = the_note(notes, Kind.CANNOT_BE_TOLD_FROM, "Near")
    assert "Fast" not in close.text and "Slow" not in close.text
    extremes = tables_among(blocks)[1]
    assert [column.title for column in extremes.columns[1:3]] == ["Mine", "Near"]
    assert [row[0].text for row in extremes.rows] == ["F0", "F1", "F2", "F17", "F18", "F19"]
