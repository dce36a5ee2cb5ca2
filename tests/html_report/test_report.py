"""The report in a real browser."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import optbench
from optbench.analysis.comparison import Comparison
from optbench.analysis.notes import Kind
from optbench.common import shipped
from optbench.engine.metrics import EVALUATIONS
from optbench.output.answer import answer
from optbench.output.tables.layouts import build_tables
from optbench.papers.picture import picture
from optbench.papers.reproduction import reproductions_in
from optbench.study.table_request import TableRequest
from tests.support import cli, lines_of, save_lines, write


@pytest.fixture(scope="module")
def report(table_1, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    cli("report", "--results", table_1, "-o", path)
    return path


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Ten methods, one of which solves nothing."""
    folder = tmp_path_factory.mktemp("study")
    methods = ["SM", "MSM", "BB", "ABBmin", "CG-PRP+", "CG-HZ", "CG-DK", "L-BFGS", "AGD", "ADSS"]
    functions = [
        "Extended Three Exponential Terms",
        "Raydan 1",
        "Extended Quadratic Penalty QP1",
        "Diagonal 4",
    ]
    runs = optbench.run({"methods": methods, "functions": functions, "dimensions": [10, 100]}, folder)
    cli("report", "--results", folder)
    return runs, folder / "report.html"


def curves(page, canvas=".profile canvas"):
    script = "canvas => Chart.getChart(canvas).data.datasets.map(d => [d.label, d.data.map(p => [p.x, p.y])])"
    return {label: np.array(points) for label, points in page.locator(canvas).first.evaluate(script)}


def test_it_opens_with_the_answer_the_profile_and_the_ranking(visit, report, table_1):
    page = visit(report)
    notes = answer(Comparison(optbench.load(table_1)), EVALUATIONS)
    assert [note.kind for note in notes] == [Kind.PAPERS_WINS, Kind.UNSOLVED_COUNTS]
    assert page.locator(".answer").inner_text() == " ".join(note.text for note in notes)
    assert page.locator(".profile canvas").bounding_box()["y"] < 400
    assert page.locator("table").first.get_attribute("class") == "sortable ranking"
    assert page.locator(".bar i.diverged").all_inner_texts() == ["167", "217"]
    assert page.locator(".map i.diverged").count() == 167 + 217
    assert page.locator("code").inner_text() == "optbench run tadss-vs-adss --time-limit 10"
    assert report.stat().st_size < 1e6


def test_sorting_and_opening_rows(visit, report):
    page = visit(report)
    page.select_option("[name=metric]", "iterations")
    table = page.locator("table.counts")
    heading = table.locator("th[scope]").nth(2)
    first = table.locator("tbody").first
    heading.click()
    assert first.locator(".opener").inner_text() == "Diagonal 9"
    heading.click()
    assert first.locator(".opener").inner_text() == "Diagonal 8"
    assert table.locator("tr.detail").count() == 0
    first.locator(".opener").click()
    iterations = first.locator("tr.detail td:nth-child(3)").evaluate_all(
        "cells => cells.map(cell => +cell.dataset.value)"
    )
    assert (len(iterations), sum(iterations)) == (10, 2213)


def test_the_tables_read_without_scripts_and_say_the_same(browser, visit, report):
    def cells(table):
        return [
            (cell.get_attribute("class"), cell.get_attribute("data-value"))
            for cell in table.locator("td.number").all()
        ]

    with browser.new_context(java_script_enabled=False) as context:
        plain = context.new_page()
        plain.goto(report.as_uri())
        assert plain.locator("table.counts:visible").count() == 3
        assert not plain.locator(".explorer").is_visible()
        written = cells(plain.locator("table.counts").last)
    page = visit(report)
    assert cells(page.locator("table.counts")) == written
    assert page.locator("table.counts td.best").count() == 5
    cell = page.locator("table.counts td.unsolved > button").first
    assert cell.evaluate("span => getComputedStyle(span).textDecorationLine") == "line-through"


def test_the_drawn_profiles_are_those_of_the_library(visit, study):
    runs, file = study
    page = visit(file)
    page.locator(".methods button").click()

    def assert_drawn(profile, side=1):
        drawn = curves(page)
        assert set(drawn) == set(profile.columns)
        for method, points in drawn.items():
            between = (profile.index[1:] + profile.index[:-1]) / 2
            wide = np.diff(profile.index) > 0.01  # digits are embedded to three decimals
            found = np.searchsorted(points[:, 0], between[wide]) - side
            np.testing.assert_allclose(
                points[found, 1], profile[method].to_numpy()[1 - side :][: len(wide)][wide]
            )

    page.select_option("[name=kind]", "Accuracy profile")
    assert_drawn(optbench.profile(runs, kind="accuracy"), side=0)
    page.select_option("[name=kind]", "Data profile")
    page.select_option("[name=tolerance]", "1e-05")
    assert_drawn(optbench.profile(runs, kind="data").loc[1e-5])
    page.select_option("[name=kind]", "Performance profile")
    page.select_option("[name=metric]", "iterations")
    page.get_by_label("CG-HZ").uncheck()
    page.select_option("[name=smallest]", "100")
    assert_drawn(optbench.profile(runs.query("n == 100 and method != 'CG-HZ'"), "iterations"))
    page.select_option("[name=kind]", "Log-ratio")
    ((pair, drawn),) = curves(page).items()
    ratios = optbench.profile(runs.query("n == 100"), "iterations", pair.split(" / "), kind="log-ratio")
    np.testing.assert_allclose(drawn[:, 1], ratios["log2 ratio"], atol=1e-12)


def test_the_leaders_come_first_and_have_a_colour_each(visit, study):
    page = visit(study[1])
    ranked = page.locator("table.ranking td:first-child").all_inner_texts()
    assert ranked[-1] == "ADSS"
    assert page.locator(".answer").inner_text().startswith(ranked[0])
    assert page.locator(".methods label").all_inner_texts() == ranked
    assert page.locator(".bars > span:not(.bar)").all_inner_texts() == ranked
    assert list(curves(page)) == ranked[:8]
    colours = "canvas => Chart.getChart(canvas).data.datasets.map(curve => curve.borderColor)"
    assert len(set(page.locator(".profile canvas").evaluate(colours))) == 8


def test_every_link_has_its_place_and_every_citation_its_reference(visit, study):
    page = visit(study[1])
    targets = [link.get_attribute("href") for link in page.locator("nav a").all()]
    assert len(targets) >= 5
    assert [page.locator(target).count() for target in targets] == [1] * len(targets)
    text = " ".join(page.locator(".setup, table.methods, table.problems").all_text_contents())
    cited = set(re.findall(r"(?:\[|; )([^\W\d]+)[^\[\];]*? (\d{4})(?=[\];])", text))
    references = page.locator(".references li").all_inner_texts()
    assert len(cited) > 10
    assert cited == {re.match(r"([^\W\d]+).*?\((\d{4})\)", line).groups() for line in references}


def test_only_what_has_data_is_offered(visit):
    write("FR.csv", "problem,n,iter,nf\nA,4,5,9\nB,4,6,9")
    write("DY.csv", "problem,n,iter,nf\nA,4,3,19\nB,4,7,8")
    cli("import", "FR.csv", "DY.csv", "-o", "out")
    page = visit(optbench.report("out"))
    assert page.locator("[name=kind] option").all_inner_texts() == ["Performance profile", "Log-ratio"]
    metrics = page.locator("[name=metric] option").evaluate_all("all => all.map(option => option.value)")
    assert set(metrics) == {"iterations", "evaluations"}
    assert page.locator("table.counts td").count() == 6
    assert (
        page.locator("table.counts td button, .if-traces:visible, .sizes:visible, #references").count() == 0
    )


def test_octaves_times_are_not_compared_with_pythons(visit):
    config = {"protocol": "fair", "methods": ["BB", "SM", "CG-HZ"], "functions": ["Hager", "Raydan 1"]}
    optbench.run(config | {"dimensions": 4, "paired_timing": False, "tables": {"metric": "NI"}}, "out")
    manifest = json.loads(Path("out/manifest.json").read_text("utf-8"))
    manifest["plugged_in"] |= {"methods": ["SM"], "octave": ["SM"]}
    write("out/manifest.json", json.dumps(manifest))
    seconds = {"SM": 0.1, "BB": 1.0, "CG-HZ": 2.0}
    save_lines("out", [record | {"cpu_seconds": seconds[record["method"]]} for record in lines_of("out")])
    page = visit(optbench.report("out"))
    assert page.locator("[name=metric]").input_value() == "cost"  # as the ranking, and not as the table
    assert set(curves(page)) == set(seconds)
    page.select_option("[name=metric]", "cpu_seconds")
    assert set(curves(page)) == {"BB", "CG-HZ"}
    assert page.locator("table.counts td.best").all_inner_texts() == ["1.000", "1.000"]


def test_every_choice_draws_or_says_why_not(visit, study):
    page = visit(study[1])
    for kind in page.locator("[name=kind] option").all_inner_texts():
        page.select_option("[name=kind]", kind)
        for metric in ("cpu_seconds", "cost", "f"):
            page.select_option("[name=metric]", metric)
            assert page.locator(".profile-note").inner_text()
    page.locator(".methods button").click(click_count=2)  # all, and then none
    assert page.locator(".profile-note").inner_text() == "Choose a method and a size."


def test_hovering_gives_a_value_and_a_cell_its_curves(visit, study):
    runs, file = study
    page = visit(file)
    page.get_by_label("SM", exact=True).check()
    page.locator(".profile canvas").hover()
    page.wait_for_function(
        "Chart.getChart(document.querySelector('canvas')).tooltip.body?.[0].lines[0].includes('times the "
        "best')"
    )
    page.locator("table.counts tbody").nth(1).locator("td.number").first.click()
    page.wait_for_selector("dialog[open]")
    assert page.locator("dialog h3").inner_text() == "Raydan 1, n = 100"
    run = runs.query("method == 'SM' and function == 'Raydan 1' and n == 100").iloc[0]
    drawn = curves(page, "dialog canvas")["SM (solved)"]
    best = runs.query("function == 'Raydan 1' and n == 100 and solved")["f"].min()
    assert drawn[-1, 0] == run["evaluations"]
    assert drawn[0, 1] == pytest.approx(np.log10(505 * (np.e - 1) - best), abs=1e-3)
    assert drawn[-1, 1] < -8


def test_ten_methods_fit_a_desk_and_the_page_fits_a_phone(visit, study):
    page = visit(study[1])
    page.set_viewport_size({"width": 1300, "height": 800})
    page.locator(".methods button").click()
    assert page.locator(".chosen").evaluate("box => box.scrollWidth <= box.clientWidth")
    assert len(set(page.locator(".opener").evaluate_all("all => all.map(name => name.offsetHeight)"))) == 1
    assert page.locator(".answer").inner_text().count(" and ") <= 2
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= 375")
    ratio = page.locator("table.ranking th[scope]").nth(2)
    assert ratio.inner_text() == "ratio"
    assert ratio.evaluate("cell => cell.getBoundingClientRect().right") <= 375
    assert page.locator("nav").evaluate("bar => bar.scrollWidth <= bar.clientWidth")


@pytest.mark.parametrize("width", [375, 1300])
def test_a_profiles_ticks_are_several_and_apart(visit, study, width):
    page = visit(study[1])
    page.set_viewport_size({"width": width, "height": 800})
    page.wait_for_function(f"Chart.getChart(document.querySelector('canvas')).width <= {width}")
    script = "c => (axis => axis.ticks.map((_, k) => axis.getPixelForTick(k)))(Chart.getChart(c).scales.x)"
    for metric in ("iterations", "evaluations"):
        page.select_option("[name=metric]", metric)
        places = page.locator(".profile canvas").evaluate(script)
        assert len(places) >= 3
        assert min(np.diff(places)) > 30


def test_formulas_are_typeset(visit, study):
    page = visit(study[1])
    assert page.locator(".setup math").count() >= 10
    assert "[Hager and Zhang 2005]" in page.locator(".setup").inner_text()
    page.evaluate("document.querySelectorAll('details:has(table)').forEach(part => part.open = true)")
    assert page.locator(".notes math").count() > 0
    assert not re.findall(r"<=|\\\w+|\$", page.locator("body").inner_text())


def test_the_chosen_table_shows_the_range_of_rounding(visit):
    config = {
        "methods": ["BB", "ABBmin"],
        "functions": "Quadratic QF1",
        "dimensions": [500, 1000],
        "rounding": 3,
    }
    written = optbench.table(optbench.run(config, "out"), metric="NF", part="counts")
    cli("report", "--results", "out")
    shown = visit("out/report.html").locator("table.counts td.number").all_inner_texts()
    assert [" [" in text and text.removeprefix("\u2248 ") in written for text in shown] == [True, True]


def test_users_text_stays_text(visit):
    label = "<img src=x onerror=alert(1)> & </script><!--$"
    write(
        "s.yaml",
        f"description: '{label}'\nmethods: {{method: SM, label: '{label}'}}\nfunctions: "
        f"{{function: POWER, label: '\"><b>'}}\ndimensions: 4",
    )
    cli("run", "s.yaml")
    cli("report")
    page = visit("results/s/report.html")
    assert page.locator("table.counts th[scope]").nth(1).inner_text() == label
    assert list(curves(page)) == [label]
    assert page.locator("b, img[src=x]").count() == 0


def test_a_users_formula_stays_text(visit):
    hostile = r"max(\text{<b>x</b>}) or max(beta_k_PRP, 0)"

    class Mine(optbench.StepRule):
        rule: str = hostile

        def length(self, run):
            return 0.1

    methods = [{"method": Mine, "description": f"takes {hostile}"}, {"method": Mine, "label": "Untold"}]
    page = visit(
        optbench.report(optbench.run({"methods": methods, "functions": "Hager", "dimensions": 4}, "out"))
    )
    text = page.locator(".setup").inner_text()
    assert text.count(hostile) == 2
    assert "TO DO" not in text
    assert page.locator("b").count() == 0


TEXTS_OUTSIDE_THEIR_CELLS = """[...document.querySelectorAll(".picture rect + text")].filter(text => {
    const cell = text.previousSibling.getBBox(), box = text.getBBox();
    return box.x < cell.x || box.x + box.width > cell.x + cell.width;
}).map(text => text.textContent)"""


def test_a_papers_report_opens_with_the_answer_and_the_tallies(visit):
    cli("report", "--paper", "aitken-2009", "--results", shipped.REFERENCE, "-o", "paper.html")
    page = visit("paper.html")
    answer_of_the_paper = page.locator(".answer").first.inner_text()
    assert "published counts" in answer_of_the_paper
    assert len(answer_of_the_paper) < 200
    assert page.locator("table.tally").bounding_box()["y"] < 400
    (reproduction,) = reproductions_in(shipped.REFERENCE, "aitken-2009")
    assert picture(reproduction) in Path("paper.html").read_text("utf-8")
    assert page.locator(".picture svg").bounding_box()["y"] < 400
    assert page.evaluate(TEXTS_OUTSIDE_THEIR_CELLS) == []
    assert page.locator("details table.claims").count() >= 1
    assert page.locator("details table.verdicts").count() == 2


def test_every_metrics_cells_are_those_of_the_written_tables(visit):
    class Mine(optbench.StepRule):
        def length(self, run):
            if len(run.x) == 8 and run.plain_f < 0:
                raise ValueError("it fails here")
            run.record(size=run.max_norm(run.x))
            run.count("steps")
            return 0.01

    closeness = optbench.Metric("closeness", lambda x: 1 / (1e-9 + abs(x[0])), higher_is_better=True)
    functions = [
        optbench.Function("Low", formula="sum(i*x[i]^2, i = 1..n) - 1234999", x0=9.0, metrics=closeness),
        *("Extended Penalty", "Diagonal 1", "Diagonal 7"),
    ]
    config = {"methods": [Mine, "ADSS", "BB", "SM"], "functions": functions, "dimensions": [4, 6, 8]}
    runs = optbench.run(config | {"stop": {"max_iterations": 50}}, "out")
    cli("report", "--results", "out")
    page = visit("out/report.html")
    ranked = tuple(page.locator(".methods label").all_inner_texts())
    seen = set()
    metrics = page.locator("[name=metric] option").evaluate_all("all => all.map(option => option.value)")
    assert {"f", "steps", "min_size", "closeness"} < set(metrics)

    def shown(selector):
        script = "all => all.map(cell => [cell.innerText, cell.classList.contains('best')])"
        return page.locator(f"table.counts {selector} td.number").evaluate_all(script)

    def written(frame, metric, by_dimension):
        request = TableRequest(ranked, metrics=(metric,), by_dimension=by_dimension)
        table = build_tables(frame, request)[0].on_page()
        return [[cell.text, cell.best] for row in table.rows for cell in row[table.key_columns :]]

    for metric in metrics:
        page.select_option("[name=metric]", metric)
        for opener in page.locator(".opener").all():
            opener.click()
        assert shown("tr.detail") == written(runs, metric, by_dimension=True), metric
        seen.update(text for text, _ in shown("tr.detail"))
    assert {"error", "inf", "-"} <= seen
    page.select_option("[name=smallest]", "6")
    for metric in ("iterations", "cpu_seconds", "evaluations", "gradient_evaluations", "cost", "steps"):
        page.select_option("[name=metric]", metric)
        assert shown("tr") == written(runs.query("n >= 6"), metric, by_dimension=False), metric
