"""As stated and as inferred are kept apart."""

from pathlib import Path

import pytest

import optbench
import testfuncs
from optbench.analysis.notes import Kind
from optbench.papers.reproduction import reproductions_in
from optbench.papers.summary import tallies
from optbench.study.loading import load_study
from optbench.study.schema import SWEEP
from tests.notes import notes_of, shows, the_note
from tests.support import cli, method, path_of, quadratic, run_on, write

INFERRED = {"sigma": 1e-6, "infinite_slope": "backtrack"}


@pytest.mark.parametrize(
    ("name", "details", "function", "printed"),
    [
        ("ADSS", {"second_sigma": 1e-4}, "Raydan 1", (34, 4844)),
        ("ADSS", {"second_sigma": 1e-4}, "Diagonal 3", (49, 1048)),
        ("TADSS", {"form": "split"}, "POWER", (1455, 4567)),
    ],
)
def test_the_details_give_the_printed_counts_and_the_defaults_do_not(name, details, function, printed):
    def counts(**settings):
        runs = [run_on(method(name, **settings), function, n, protocol="papers") for n in SWEEP]
        return sum(run.iterations for run in runs), sum(run.evaluations for run in runs)

    assert counts(**INFERRED | details) == printed != counts()


def test_backtracking_on_an_infinite_slope_ends_where_sigma_t_underflows():
    class Steep(optbench.StepRule):
        def length(self, run):
            return self.line_search(run, -1e200 * run.g)

    steep = Steep(line_search=optbench.Armijo(sigma=0.5, shrink=0.5, infinite_slope="backtrack"))
    outcome, _ = path_of(steep, quadratic(1), [1e100], protocol="papers", max_iterations=1)
    assert outcome.evaluations == 1 + 1075 + 1  # t = 1 to 2^-1074, at which t / 2 is 0
    assert path_of(steep, quadratic(1), [1e100])[0].status == "line_search_failed"


def own_counts(function, **entry):
    config = {
        "protocol": "papers",
        "methods": "SM",
        "functions": {"function": function, **entry},
        "dimensions": 10,
    }
    outcome = optbench.solve(config, "SM", function)
    return f"{outcome.iterations},{outcome.evaluations}"


CONFIG = """
    protocol: papers
    methods: [SM, GD]
    functions: [Diagonal 4, Hager, POWER, Raydan 2, ARWHEAD]
    dimensions: 10
    readings:
      - shared.yaml
      - Raydan 2 from 3: {function: Raydan 2, start: 3}
"""
SHARED = """
    bowl: {methods: [SM, BB], function: Hager, formula: "sum(i*x[i]^2, i = 1..n)", x0: 2,
           evidence: fair, tried: 30}
    minimiser: {function: POWER, start: 0, evidence: weak, tried: 12, why: Any stationary start fits.}
    elsewhere: {function: INDEF, start: 0, evidence: strong, tried: 1000}
    of another method: {methods: BB, sigma: 0.1, evidence: strong, tried: 1000}
"""


@pytest.fixture
def config():
    write("shared.yaml", SHARED)
    bowl = own_counts("Bowl", formula="sum(i*x[i]^2, i = 1..n)", start=2)
    rows = {"Diagonal 4": own_counts("Diagonal 4"), "Hager": bowl, "POWER": "1,3", "ARWHEAD": "999,9999"}
    rows["Raydan 2"] = own_counts("Raydan 2", start=3)
    write("t.csv", "function,SM iterations,SM evaluations\n" + "".join(f"{f},{c}\n" for f, c in rows.items()))
    return write("p.yaml", CONFIG + "    published: t.csv")


def test_two_tallies(config):
    text = " ".join(cli("reproduce", config, "--rounding", "0", "--format", "markdown").stdout.split())
    (tally,) = tallies(reproductions_in(Path("results"), config)[0])
    assert {verdict.text: (stated.value, inferred.value) for verdict, stated, inferred in tally.rows} == {
        "exact": (2, 2),
        "exact as inferred": (0, 2),
        "consistent with a weak variant": (0, 2),
        "other reading": (2, 2),
        "impossible as stated": (2, 0),
        "unexplained": (4, 2),
    }
    assert "As inferred is fitted to the published numbers, with 42 variants tried." in text
    assert "consistent with: minimiser; impossible as stated" in text
    assert cli("reproduce", config, "--rounding", "0", "--check").stdout.count("0 changed") == 2
    cli("report", "--paper", config)
    assert "with 42 variants tried" in Path("results/p.html").read_text("utf-8")


def test_a_config_runs_as_inferred_and_every_table_says_so(config):
    stated = optbench.run(write("s.yaml", CONFIG)).set_index(["method", "function"])["evaluations"]
    runs = optbench.run(
        write("s.yaml", CONFIG + "    as_inferred: true\n    tables: {functions: [Hager, ARWHEAD]}")
    )
    changed = stated != runs.set_index(["method", "function"])["evaluations"]
    assert set(changed[changed].index) == {("SM", "Hager"), ("SM", "POWER"), ("GD", "POWER")}
    assert optbench.solve("s.yaml", "SM", "POWER").evaluations == 3
    text = optbench.table(runs)
    titles = [block.splitlines()[0] for block in text.split("\n\n") if "\n---" in block]
    assert len(titles) == 3 and all("fitted" in title for title in titles)
    notes = notes_of(runs)
    assert shows(text, the_note(notes, Kind.FITTED, 42))
    assert any(n.kind == Kind.INFERENCES and "fair evidence: bowl (SM; 30 tried)" in n.text for n in notes)
    assert "Raydan" not in text
    assert "42 variants tried" in optbench.table(runs, format="csv")
    study = load_study("s.yaml")
    assert [(m.key, f.key) for m, f in load_study(study.as_config()).pairs] == [
        (m.key, f.key) for m, f in study.pairs
    ]


@pytest.mark.parametrize(
    ("reading", "message"),
    [
        ("{function: Hager, start: 1, evidence: strong}", "go together"),
        ("{function: Hager, start: 1, evidence: sure, tried: 1}", "evidence should be"),
        ("{function: Hager}", "needs a `start`"),
        ("{function: POWER, start: 1}", "unknown function 'POWER'"),
        ("{function: Hager, start: 1, sigma: 0.1}", "a reading of their own"),
        ("{function: Hager, start: 1, formula: 'sum(x[i], i = 1..n by 3)'}", "divisible by 3"),
        ("{methods: SM, stop: {gtol: 1}, evidence: weak, tried: 1}", "holds for all methods"),
        ("{function: Hager, start: 1, evidance: weak}", "cannot have 'evidance'"),
        ("{evidence: strong, tried: 3}", "changes nothing"),
        ("[1]", "should be a mapping"),
    ],
)
def test_a_faulty_reading_is_named_with_its_line(reading, message):
    write("p.yaml", f"methods: SM\nfunctions: Hager\ndimensions: 10\nreadings:\n  odd: {reading}")
    with pytest.raises(optbench.InputError, match=f"p.yaml:5: .*{message}"):
        load_study("p.yaml")


@pytest.mark.parametrize(
    ("name", "message"), [("a", "another reading has this name"), ("b", "another value of sigma")]
)
def test_readings_may_not_clash(name, message):
    readings = [{key: {"sigma": x, "evidence": "fair", "tried": 1}} for key, x in (("a", 0.3), (name, 0.4))]
    with pytest.raises(optbench.InputError, match=message):
        load_study({"methods": "SM", "functions": "Hager", "dimensions": 10, "readings": readings})


def test_a_mistyped_name_in_a_shared_file_is_not_passed_over_in_silence(config, caplog):
    load_study(config)
    assert "the reading" not in caplog.text
    write("shared.yaml", SHARED.replace("INDEF", "INDEV").replace("methods: BB", "methods: TADS"))
    load_study(config)
    assert "names 'INDEV'" in caplog.text and "names 'TADS'" in caplog.text


def test_what_follows_a_reproduction_does_not_mistake_the_fitted_runs(config):
    cli("reproduce", config, "--rounding", "0")
    assert "As inferred" not in cli("table").stdout
    cli("plot", "--results", "results/p-as-inferred", "--function", "POWER", "--format", "svg", "-o", "plots")
    assert ["As inferred" in path.read_text("utf-8") for path in Path("plots").iterdir()] == [True, True]
    fitted = write("s.yaml", CONFIG + "    as_inferred: true")
    assert "42 variants tried" in cli("solve", "SM", "POWER", "--config", fitted).stderr
    write("shared.yaml", SHARED.replace("start: 0, evidence: weak", "start: 9, evidence: weak"))
    assert "other inferences" in cli("report", "--paper", config, code=2).stderr


def test_inferred_runs_are_never_judged_as_if_stated(config):
    with pytest.raises(optbench.InputError, match="no `published` table"):
        load_study(write("p.yaml", CONFIG + "    published: t.csv\n    as_inferred: true"))


def test_the_shipped_variants_leave_the_built_in_functions_alone():
    study = load_study("tadss-as-inferred")
    assert study.variants["ADSS", "Diagonal 9"].formula != testfuncs.get("Diagonal 9").formula_text
    assert ("TADSS", "Diagonal 9") not in study.variants
