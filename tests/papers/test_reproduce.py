from pathlib import Path

import pytest

from optbench import load
from optbench.analysis.comparison import Comparison
from optbench.analysis.notes import Kind
from optbench.common import shipped
from optbench.engine.metrics import ITERATIONS
from optbench.output.tables.formats import render
from optbench.output.tables.layouts import output_of_a_run
from optbench.output.tables.model import tables_among
from optbench.papers import claims
from optbench.papers.account import brief
from optbench.papers.catalog import PAPERS, papers_named
from optbench.papers.reproduction import reproductions_in
from optbench.papers.summary import distinct
from optbench.results.experiment import Experiment
from optbench.results.manifest import Manifest
from optbench.running.tasks import RunTask
from tests.notes import notes_in, shows, the_note
from tests.support import ROOT, cli, copy_reference, frame_of, lines_of, save_lines, shipped_study


@pytest.mark.parametrize(
    ("ours", "stated", "verdict"),
    [
        (1400, 1502, "holds"),
        (800, 1502, "partly holds"),
        (1.03, 1502, "does not hold"),
        (9, 1.34, "does not hold"),
        (1.03, 1.1, "does not hold"),
    ],
)
def test_a_margin_far_from_the_stated_one_does_not_hold(ours, stated, verdict):
    assert claims.verdict(ours, stated, is_ahead=True, even=1) == verdict


def test_a_claim_that_rests_on_overflow_holds_one_way_only():
    comparison = Comparison(frame_of(("A", "F", 1, "diverged", 1), ("B", "F", 1, "converged", 50)))
    wins = claims.wins(comparison, "A", "B", ITERATIONS, 1, "1 of 1")
    ratio = claims.ratio(list(comparison.by_function.values()), "B", "A", ITERATIONS, 40)
    assert (wins.as_papers_count.judgement, wins.solved_only.judgement) == (
        "holds, counting failed runs",
        "does not hold",
    )
    assert (ratio.as_papers_count.verdict, ratio.solved_only.verdict) == (claims.PARTLY_HOLDS, claims.NO_DATA)


def test_the_shipped_verdicts():
    tadss, factors, _, _, aitken, *_ = reproductions_in(shipped.REFERENCE)
    stated = [check.verdict for check in distinct(tadss.checks + factors.checks)]
    assert (len(stated), stated.count("exact")) == (170, 64)
    inferred = {check.number: check.verdict for check in tadss.inferred_checks + factors.inferred_checks}
    assert all(inferred[c.number] == "exact" for c in tadss.checks + factors.checks if c.verdict == "exact")
    fitted = {(n.method, n.function, n.value) for n in inferred if inferred[n] == "exact as inferred"}
    assert fitted >= {("ADSS", "Raydan 1", 4844), ("ADSS", "Diagonal 9", 3646), ("TADSS", "POWER", 4567)}
    assert not any(function in ("HIMMELH", "INDEF", "NONSCOMP") for _, function, _ in fitted)  # weak evidence
    assert not any(
        "not measured" in check.reason for paper in (tadss, factors, aitken) for check in paper.checks
    )
    verdicts = {(c.number.method, c.number.function, c.number.metric.name): c for c in tadss.checks}
    assert verdicts["SM", "QUARTC", "iterations"].reason == "max norm"
    assert verdicts["SM", "Extended Three Exponential Terms", "evaluations"].verdict == "unexplained"
    impossible = {key[:2] for key, check in verdicts.items() if check.verdict == "impossible as stated"}
    assert impossible >= {("TADSS", "QUARTC"), ("SM", "ARWHEAD"), ("TADSS", "DIXON3DQ"), ("SM", "NONSCOMP")}


@pytest.mark.parametrize(
    "name", sorted({*shipped.config_names(), *(p.name for p in shipped.REFERENCE.glob("*/"))})
)
def test_the_reference_runs_are_those_of_the_shipped_config_and_code(name):
    study, reference = shipped_study(name), Experiment.open(shipped.REFERENCE / name)
    manifest = Manifest.of(study)
    assert manifest.setup.rules == reference.manifest.setup.rules  # a later rule is not in an older `stop`
    assert manifest.stored["config"] | {"stop": {}} == reference.manifest.stored["config"] | {"stop": {}}
    for key in ("method_keys", "function_keys"):
        assert manifest.stored[key] == reference.manifest.stored[key]
    assert not {"pending", "error"} & {record["status"] for record in reference.records}

    if study.methods[0].name == "CG_DESCENT":  # outside code, whose counts may depend on its build
        return
    pairs = {(method.label, function.label): (method, function) for method, function in study.pairs}
    quick = [r for r in reference.records if r["evaluations"] and r["cpu_seconds"] < 0.01]
    assert quick
    stride = len(study.functions) // 30 + 1  # each takes a second to compile
    few = [function.label for function in study.functions[::stride]]
    for record in [record for record in quick if record["function"] in few][::7]:
        task = RunTask(*pairs[record["method"], record["function"]], record["n"], study.rules)
        result = task.carry_out(lambda stage: None)
        assert (result["evaluations"], repr(result["f"])) == (record["evaluations"], repr(float(record["f"])))
        stored = {name: float(value) for name, value in record.get("metrics", {}).items()}  # "-inf" is text
        assert result.get("metrics", {}) == pytest.approx(stored, rel=0, abs=0, nan_ok=True)


@pytest.mark.parametrize("folder", sorted(shipped.REFERENCE.glob("*/")), ids=lambda folder: folder.name)
def test_the_reference_tables_are_those_that_this_code_prints(folder):
    assert render(output_of_a_run(load(folder))) == (folder / "tables.txt").read_text("utf-8")


def test_the_reference_runs_name_no_folder_of_a_machine():
    for path in filter(Path.is_file, shipped.REFERENCE.rglob("*")):
        assert not any(
            folder.encode() in path.read_bytes() for folder in (f"{ROOT}/", "/home/", "/root/", "/tmp/")
        )


def accounts():
    return "".join(path.read_text("utf-8") for path in Path("results").glob("*.md"))


def test_a_terminal_gets_the_main_table_the_tally_and_the_answer():
    copy_reference("tadss-vs-adss", "tadss-vs-sm")
    lines = cli("reproduce", "tadss-2015").stdout.rstrip().splitlines()
    assert len(lines) <= 70 and max(map(len, lines)) <= 80
    (reproduction,) = reproductions_in(Path("results"), "tadss-2015")
    blocks = brief(reproduction, Path("results/tadss-2015.md"))
    main, tally, *_ = tables_among(blocks)
    assert [cell.text for cell in main.rows[0][:3]] == ["Extended Penalty", "40 =", "50 ="]
    assert sum(row[1].value for row in tally.rows) == 164
    assert shows(" ".join(lines[-2:]), the_note(notes_in(blocks), Kind.VERDICTS, 164, tally.rows[0][1].value))
    the_note(notes_in(blocks), Kind.ELSEWHERE, "tadss-2015.md")
    assert accounts() == cli("reproduce", "tadss-2015", "--format", "markdown").stdout[:-1]


def test_the_fitted_runs_are_shown_only_when_asked_for_and_then_say_so():
    copy_reference("tadss-vs-adss", "tadss-vs-sm")
    cli("reproduce", "tadss-2015")
    stated = cli("table", "--compare", "TADSS", "ADSS").stdout
    assert stated == cli("table", "results/tadss-vs-adss", "--compare", "TADSS", "ADSS").stdout
    assert "fitted" not in stated
    assert "fitted" in cli("table", "results/tadss-vs-adss-as-inferred").stdout.splitlines()[0]


def test_reproduce_all_reports_every_paper_from_stored_runs():
    copy_reference(*(name for paper in PAPERS for name in paper.experiments))
    done = cli("reproduce", "all", "--check")
    assert all(f"{paper.name}\n===" in done.stdout for paper in papers_named("all"))
    assert done.stderr.count(", 0 to do") == done.stdout.count("\n0 changed") >= 11
    assert "headers of Tables 1 to 3 are exchanged" in accounts()
    assert Path("results/hadd-vs-add/figure-1-default.pdf").exists()


def test_papers_share_runs():
    copy_reference("tadss-vs-adss", "tadss-vs-sm", "sm-vs-agd")
    # Only ADSS on the three functions that Table 1 lacks is new.
    assert (
        "adss-vs-sm: 500 runs, 470 already stored, 30 to do"
        in cli("reproduce", "accelerated-factors", "--check").stderr
    )


def test_check_fails_on_a_changed_count_and_redoes_the_runs_of_other_code():
    copy_reference("tadss-vs-adss", "tadss-vs-sm")
    first, *others = lines_of("results/tadss-vs-adss")
    save_lines("results/tadss-vs-adss", [first | {"iterations": 999}, *others])
    assert (
        f"iterations {first['iterations']} -> 999" in cli("reproduce", "tadss-2015", "--check", code=1).stdout
    )
    save_lines("results/tadss-vs-adss", [first | {"iterations": 999, "build": "other"}, *others])
    assert "\n0 changed" in cli("reproduce", "tadss-2015", "--check").stdout


def test_a_short_time_limit_gives_an_account_and_not_a_crash():
    names = [paper.name for paper in PAPERS if not paper.needs]
    text = "".join(cli("reproduce", name, "--time-limit", "1e-6").stdout for name in names)
    assert "1e-06 s" in text
    assert "not comparable: cut by our t_e" in accounts()
