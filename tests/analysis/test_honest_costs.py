import io

import pandas as pd
import pytest

import optbench
from optbench.analysis.notes import Kind
from tests.notes import notes_of, shows, the_note
from tests.support import cli, frame_of, write

OK = "converged"


def csv_of(runs, **options):
    return pd.read_csv(io.StringIO(optbench.table(runs, format="csv", **options)), index_col=0)


def test_cost_weighs_gradients():
    runs = frame_of(("A", "F", 1, OK, 2)).assign(gradient_evaluations=3)
    assert csv_of(runs, metric="cost").loc["F", "A cost"] == 29
    assert csv_of(runs, metric="cost", gradient_weight=0.5).loc["F", "A cost"] == 21.5
    assert "Cost = NF + 0.5 NG" in optbench.table(runs, metric="cost", gradient_weight=0.5)
    with pytest.raises(optbench.InputError, match="weight"):
        optbench.table(runs, gradient_weight=-1)


def test_a_config_sets_the_weight_and_reruns_nothing_for_it():
    config = "protocol: fair\nmethods: BB\nfunctions: POWER\ndimensions: 5\n"
    cli("run", write("s.yaml", config))
    assert "0 to do" in cli("run", write("s.yaml", config + "gradient_weight: 5")).stderr
    (run,) = optbench.load("results/s").itertuples()
    assert run.cost == run.evaluations + 5 * run.gradient_evaluations
    assert "NF + 2 NG" in cli("table", "--metric", "cost", "--gradient-weight", "2").stdout


def test_different_minima_are_marked_and_wins_are_also_given_without_them():
    runs = frame_of(*[(m, f, 1, OK, k) for f in ("Apart", "Close") for m, k in (("A", 1), ("B", 2))])
    runs["f"] = [24492, 0, 1000, 1000.9]
    lines = optbench.table(runs).splitlines()
    assert [line.split()[0] for line in lines if line.startswith(("Apart", "Close"))] == ["Apart[a]", "Close"]
    assert any(line.startswith("[a] ") and "values of f" in line for line in lines)
    assert "different values of f" in csv_of(runs).loc["Apart", "remarks"]
    wins = csv_of(runs, part="wins").iloc[0]
    assert (wins["A wins (solved only)"], wins["A wins (same f)"]) == (2, 1)
    assert "Same f" not in optbench.table(runs.assign(f=1.0))


@pytest.mark.parametrize(
    ("times", "ties"), [((1, 1.19), 1), ((1, 1.21), 0), ((0.0001, 0.001), 1), ((0.001, 0.003), 0)]
)
def test_cpu_times_within_the_noise_tie(times, ties):
    runs = frame_of(("A", "F", 1, OK, 1), ("B", "F", 1, OK, 1)).assign(cpu_seconds=times)
    assert csv_of(runs, metric="cpu", part="wins")["A ties"].iloc[0] == ties


def test_tables_profiles_and_the_report_say_what_fell_short_of_gtol(caplog):
    runs = optbench.run(
        {"methods": "SM", "functions": ["Diagonal 1", "Diagonal 4"], "dimensions": 100}, "out"
    )
    said = the_note(notes_of(runs), Kind.STALLED_SHORT, "SM 1 of 2").text
    assert all(said in optbench.table(runs, format=format) for format in ("text", "latex", "markdown", "csv"))
    assert optbench.profile(runs).attrs["caveats"] == [said]
    assert said in caplog.text
    cli("report", "--results", "out", "-o", "report.html")
    with open("report.html", encoding="utf-8") as report:
        assert said in report.read()


def test_a_fair_study_says_loudly_that_t_e_cut_something():
    write("s.yaml", "protocol: fair\nmethods: SM\nfunctions: POWER\ndimensions: [2000, 3000]\nt_e: 1ms")
    done = cli("run", "s.yaml")
    note = the_note(notes_of("results/s"), Kind.CUT_BY_TIME, "2 runs")
    assert note.is_warning and shows(done.stdout, note)
    assert not shows(done.stderr, note)  # a terminal would have it twice


def test_the_warning_of_fallbacks_gives_the_share_that_raised_it():
    runs = frame_of(("A", "F", 1, OK, 2), ("A", "G", 1, OK, 20)).assign(fallbacks=[1, 0])
    the_note(notes_of(runs), Kind.MANY_FALLBACKS, "A 25%")
