"""The docs' commands, configs and code are run as they are shown, and what they say comes out."""

import inspect
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import optbench
from docs import api_page, generate
from docs.examples import blocks_of
from optbench.analysis import scores
from optbench.analysis.comparison import Comparison
from optbench.common import shipped
from optbench.engine.metrics import ITERATIONS
from optbench.engine.status import Ending
from optbench.papers.reproduction import reproductions_in
from optbench.papers.summary import distinct
from optbench.papers.verdicts import Verdict
from tests.support import ROOT, cli, copy_reference, write

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
RUNNABLE = [
    page for page in PAGES if {"sh", "yaml", "python"} & {block.language for block in blocks_of(page)}
]


def assert_shown_in(excerpt, output):
    def without_cpu_times(text):
        return re.sub(
            r"\d\.\d{3}(?=[\[ ]|$)" if "CPU time  " in output else "(?!)", "0.000", text
        ).splitlines()

    assert [
        line for line in without_cpu_times(excerpt) if line not in ["...", *without_cpu_times(output)]
    ] == []


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_what_a_page_shows_works(page):
    for folder in ("examples", "configs/data"):
        shutil.copytree(ROOT / folder, folder)
    copy_reference("tadss-vs-adss", "tadss-vs-sm")  # `make` is only dry-run, and Table 3 takes minutes
    ran, output = 0, None
    for block in blocks_of(page):
        if block.file:
            write(block.file, block.content)
        elif block.language == "yaml":
            ran += bool(cli("run", write("shown.yaml", block.content)))
        elif block.language == "python":
            ran += bool(subprocess.run([sys.executable, write("shown.py", block.content)], check=True))
        elif block.language == "text" and output:
            assert_shown_in(block.content, output)
        for program, *arguments in block.commands:
            if program == "optbench":
                output, ran = cli(*arguments).stdout, ran + 1
            elif shutil.which("make"):
                assert program == "make"
                ran += bool(subprocess.run(["make", "--dry-run", "-C", ROOT, *arguments], check=True))
    assert ran or not shutil.which("make")


def test_the_refusal_that_is_shown_is_real():
    table, refusal, *_ = blocks_of(ROOT / "docs" / "how-to" / "old-spreadsheets.md")
    printed = cli("import", write(table.file, table.content), "--dry-run", code=2).stderr
    assert printed.replace("\\", "/") == refusal.content


def test_the_numbers_in_the_readmes_findings_are_those_of_the_reference_runs():
    def outcomes(runs, method):
        own = runs[runs["method"] == method]
        assert len(own) == 250
        return [own["solved"].sum(), (own["status"] == "diverged").sum()]

    adss, tadss, fair = (
        optbench.load(shipped.REFERENCE / name) for name in ("adss-vs-sm", "tadss-vs-sm", "fair-comparison")
    )
    tadss = tadss[tadss["function"].isin(adss["function"])]
    first, second = reproductions_in(shipped.REFERENCE)[:2]
    verdicts = Counter(check.verdict for check in distinct(first.checks + second.checks))
    rows = Comparison(tadss).by_function.values()
    duels = [scores.duel(rows, "TADSS", "SM", ITERATIONS, solved_only) for solved_only in (False, True)]
    assert {outcomes(fair, method)[0] for method in ("CG-PRP+", "CG-HZ", "L-BFGS", "BB")} == {250}
    failures = fair[(fair["method"] == "SM") & ~fair["solved"]]
    textbook = optbench.run(
        {
            "protocol": "fair",
            "methods": [{"method": "CG-PRP+", "textbook": True}],
            "functions": "accelerated-factors",
            "paired_timing": False,
        }
    )
    true = [
        *(verdicts.total(), verdicts[Verdict.EXACT], verdicts[Verdict.ROUNDING]),
        *(adss["function"].nunique(), 250),
        *outcomes(adss, "ADSS"),
        *outcomes(tadss, "TADSS"),
        *(duel[verdict] for duel in duels for verdict in ("wins", "losses")),
        *(outcomes(fair, "SM")[0], textbook["solved"].sum()),
        *((failures["ending"] == Ending.AT_BEST).sum(), len(failures)),
    ]
    findings = README.read_text("utf-8").partition("## Findings")[2].partition("\n## ")[0]
    stated = re.findall(r"\b\d+\b", re.sub(r"<img .*?>", "", findings))
    assert Counter(map(int, stated)) == Counter(true)


def test_generated_pages_are_current():
    for file, page in generate.PAGES.items():
        assert (ROOT / "docs" / file).read_text("utf-8") == generate.GENERATED + page(), "run `make docs`"


@pytest.mark.parametrize("name", [*optbench.api.__all__, "Function"])
def test_every_argument_is_explained(name):
    explained = api_page.sections(exported := getattr(optbench, name))["parameters"]
    assert [one.name.lstrip("*") for one in explained] == list(inspect.signature(exported).parameters)


def test_the_example_spreadsheet_imports():
    runs = optbench.import_runs(ROOT / "examples" / "matlab-runs.csv", Path("out"))
    assert list(runs["status"]) == ["converged"] * 4 + ["failed", "time_limit"]


def test_the_citation_and_the_changelog_name_this_version():
    assert f"\nversion: {optbench.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {optbench.__version__.removesuffix('.0')}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
