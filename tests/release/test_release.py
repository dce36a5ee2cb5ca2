"""What was written for, or stored by, a release keeps working.

Each folder holds configs and plugins, and the runs that a release stored for them. A release needs a folder
of its own only if it stores something new, or if the next one corrects its runs.

| Folder                              | Made by release (commit)                            |
|-------------------------------------|-----------------------------------------------------|
| format-1                            | 1.0 (2bfc8a7)                                       |
| format-2                            | 1.2 (9660d65)                                       |
| format-3                            | 1.3 (7563526)                                       |
| format-3-with-timings               | 1.4 (c014302)                                       |
| format-4                            | 1.5 (3dcd164)                                       |
| corrected-wolfe-search-and-verdicts | 1.0 (2bfc8a7)                                       |
| corrected-fair-protocol             | 1.1 (b3c6071) for `study`, 1.2 (9660d65) for `fair` |
"""

import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import optbench
from tests.support import cli, lines_of, results_of, save_lines, write

HERE = Path(__file__).parent
STUDIES = [
    ("format-1", "study"),
    ("format-1", "papers"),
    ("format-2", "study"),
    ("format-4", "study"),
]
# Under `fair`: the methods whose runs are done again, and those of them whose results really change.
CORRECTED = {
    "format-3": ({"TN", "CG-PRP+", "L-BFGS"}, set()),
    "format-3-with-timings": (
        {"Halving(first=0.5)", "TN", "Nesterov", "HeavyBall"},
        {"Nesterov", "HeavyBall"},
    ),
}


def unpack(folder):
    shutil.copytree(HERE / folder, ".", dirs_exist_ok=True)


def test_a_stored_experiment_loads_tabulates_and_reports():
    unpack("format-1")
    runs = optbench.load("study")
    assert (len(runs), runs["solved"].sum(), runs["imported"].sum()) == (75, 55, 3)
    metrics = ("--metric", "iterations", "--metric", "evaluations")
    printed = cli("table", "--results", "study", "--by-dimension", *metrics, "--format", "csv").stdout
    released = pd.read_csv("counts.csv").drop(columns="remarks")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(printed))[released.columns], released)
    assert "NOI (NOF)" in cli("table", "--results", "study").stdout
    cli("profile", "--results", "study", "--metric", "iterations")
    cli("plot", "convergence", "--results", "study", "--function", "Bowl", "-o", "curves.png")
    cli("report", "--results", "study")
    assert "Heavy ball" in Path("study/report.html").read_text("utf-8")


def test_format_2_gives_its_table_and_its_data_profile():
    unpack("corrected-fair-protocol")
    runs = optbench.load("study")
    table = optbench.table(runs, metric=["iterations", "evaluations"], by_dimension=True, format="csv")
    assert table == Path("counts.csv").read_text("utf-8")
    optbench.profile(runs, kind="data", output="again.csv")
    assert Path("again.csv").read_text("utf-8") == Path("data-profile.csv").read_text("utf-8")


@pytest.mark.parametrize(("folder", "name"), STUDIES)
def test_a_stored_experiment_resumes_with_nothing_to_redo(folder, name):
    unpack(folder)
    before = lines_of(name)
    assert ", 0 to do" in cli("run", f"{name}.yaml", "-o", name).stderr
    assert lines_of(name) == before


@pytest.mark.parametrize(("folder", "name"), STUDIES)
def test_released_configs_and_plugins_give_the_released_counts_and_bits(folder, name):
    unpack(folder)
    cli("run", f"{name}.yaml", "-o", "fresh")
    assert results_of("fresh") == {
        run: found for run, found in results_of(name).items() if run[0] != "Theirs"
    }


@pytest.mark.parametrize("folder", CORRECTED)
def test_a_fair_experiment_repeats_only_the_runs_that_a_correction_may_change(folder):
    unpack(folder)
    redone, changed = CORRECTED[folder]
    before, released = lines_of("study"), results_of("study")
    said = cli("run", "study.yaml", "-o", "study").stderr
    added = lines_of("study")[len(before) :]
    assert {record["method"] for record in added} == redone
    assert f"the {len(added)} runs" in said
    cli("run", "study.yaml", "-o", "fresh")
    fresh = results_of("fresh")
    assert fresh == results_of("study")
    assert {run[0] for run in fresh if fresh[run] != released[run]} == changed


@pytest.mark.parametrize(("methods", "redone"), [(["SM", "CG-HZ"], 0), (["SM", "AGD"], 1)])
def test_of_a_built_in_method_only_the_runs_that_ended_at_an_untested_step_are_repeated(methods, redone):
    config = {"protocol": "fair", "methods": methods, "functions": "Raydan 1", "dimensions": [2, 100]}
    write("study.yaml", json.dumps(config | {"stop": {"max_evaluations": 200}, "paired_timing": False}))
    cli("run", "study.yaml", "-o", "study")
    save_lines("study", [{key: r[key] for key in r if key != "searches"} for r in lines_of("study")])
    manifest = Path("study/manifest.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"protocol_revision": 2}))
    said = cli("run", "study.yaml", "-o", "study").stderr
    assert f", {redone} to do" in said
    assert ("has been corrected" in said) == bool(redone)


def test_a_fixed_budget_gives_its_released_gaps_and_curves():
    unpack("format-4")
    released = pd.read_csv("gaps.csv").drop(columns="remarks")
    table = pd.read_csv(io.StringIO(optbench.table("study", format="csv")))
    pd.testing.assert_frame_equal(table[released.columns], released)
    figure = optbench.plot("study", function="Bowl", compare=["Best"], show="distance")
    assert figure.axes[0].lines[0].get_xydata()[0] == pytest.approx([0, 12**0.5], rel=1e-5)


def test_a_fair_experiment_gives_its_released_table():
    unpack("corrected-fair-protocol")
    table = optbench.table(optbench.load("fair"), metric=["NI", "cost"], by_dimension=True, format="csv")
    released = pd.read_csv("fair-counts.csv").drop(columns="remarks")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(table))[released.columns], released)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="an object's key holds its bytecode")
def test_objects_keep_their_keys():
    unpack("format-2")
    before = lines_of("objects")
    subprocess.run([sys.executable, "script.py"], check=True)
    assert lines_of("objects") == before


@pytest.mark.parametrize("name", ["study", "fair"])
def test_fair_runs_open_whole_and_are_redone_with_a_note(name):
    unpack("corrected-fair-protocol")
    before, runs = lines_of(name), optbench.load(name)
    assert len(runs) == len(results_of(name)) and "pending" not in set(runs["status"])
    assert "optbench 1.2 or earlier" in optbench.table(runs, width=1000).replace("\n", " ")
    assert runs["reached"].isna().all()
    said = cli("run", f"{name}.yaml", "-o", name).stderr
    assert "has been corrected" in said and ", 0 already stored" in said
    assert lines_of(name)[: len(before)] == before
    assert "has been corrected" not in cli("run", f"{name}.yaml", "-o", name).stderr
    assert "or earlier" not in optbench.table(optbench.load(name))


def test_fair_runs_that_no_correction_touches_have_their_released_counts_and_bits():
    unpack("corrected-fair-protocol")
    cli("run", "study.yaml", "-o", "fresh")
    fresh, released = (
        {run: found for run, found in results_of(folder).items() if not run[0].startswith("L-BFGS")}
        for folder in ("fresh", "study")
    )
    assert fresh == released


def test_only_the_runs_whose_counts_or_verdict_changed_are_touched():
    unpack("corrected-wolfe-search-and-verdicts")
    runs = optbench.load("corrected").set_index("method")
    assert not runs.loc["Quits", "solved"].any()
    # Both runs of each method that uses the Wolfe search, and SM's with a gamma of zero.
    assert "10 runs, 3 already stored, 7 to do" in cli("run", "corrected.yaml", "-o", "corrected").stderr
    assert optbench.load("corrected").set_index("method").loc["SM", "solved"].all()
    assert ", 0 to do" in cli("run", "corrected.yaml", "-o", "corrected").stderr


def test_names_keep_their_meaning_beside_new_built_in_methods():
    write("mine.py", "import optbench\nclass MSM(optbench.StepRule):\n    def length(self, run): return 0.5")
    config = {"plugins": "mine.py", "methods": ["MSM", "LBFGS"], "functions": "POWER", "dimensions": 1}
    runs = optbench.run(config)
    assert list(runs["method"]) == ["MSM", "L-BFGS-B"]
    assert runs["evaluations"][0] == 2
