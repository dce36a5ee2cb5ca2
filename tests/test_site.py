"""The site is built, and read in a real browser from its files."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from docs.conf import CONTENTS
from docs.examples import blocks_of
from tests.support import ROOT

FAULTS = Path(__file__).with_name("site_faults.js").read_text("utf-8")
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 375, "height": 700}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Sphinx warns of a broken link, anchor or picture, and of a page that is not in the contents."""
    folder = tmp_path_factory.mktemp("built") / "site"
    build = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "--conf-dir", ROOT / "docs"]
    subprocess.run([*build, ROOT, folder], check=True)
    return folder


def pages_of(site):
    return [
        site / f"{name}.html" for name in ("index", *(name for names in CONTENTS.values() for name in names))
    ]


def test_no_formula_is_left_raw(site):
    for page in pages_of(site):
        article = page.read_text("utf-8").partition("<article")[2].partition("</article>")[0]
        prose = re.sub(r"(?s)<(code|pre|iframe).*?</\1>", "", article)
        assert not re.findall(r"\$|\\[a-z]+", prose), page


def test_every_page_fits_a_laptop_and_a_phone(site, visit):
    faults = []
    for number, path in enumerate(
        [*pages_of(site), *site.glob("results/**/*.html"), *site.glob("configs/**/*.html")]
    ):
        page = visit(path)
        for window in (PHONE, LAPTOP) if number % 2 else (LAPTOP, PHONE):  # so it is resized only once
            page.set_viewport_size(window)
            faults += [f"{path.name} at {window['width']} px: {fault}" for fault in page.evaluate(FAULTS)]
    assert not faults, "\n".join(faults)


def test_the_buttons_copy_each_file_and_command_and_no_output(site, visit):
    page = visit(site / "docs" / "tutorial.html")
    page.evaluate("copied = []; addEventListener('copy', event => copied.push(event.target.value))")
    for button in page.locator(".copybtn").all():
        button.click()
    blocks = blocks_of(ROOT / "docs" / "tutorial.md")
    to_paste = [block.content.strip() for block in blocks if block.language not in ("text", "math")]
    assert page.evaluate("copied") == to_paste


def test_a_real_kernel_shows_progress_tables_and_figures(site):
    notebook = nbformat.read(site.parent / "jupyter_execute" / "examples" / "notebook.ipynb", as_version=4)
    shown = [
        [output["data"] for output in cell.outputs if "data" in output]
        for cell in notebook.cells
        if cell.get("outputs")
    ]
    (progress, _), (ranking,), (cells,), *figures, (report,) = shown
    assert '<progress value="48" max="48">' in progress["text/html"]
    assert "<table" in ranking["text/html"] and "<math" in ranking["text/html"]
    assert "<strong>" in cells["text/html"]
    assert [("image/png" in figure, "text/html" in figure) for (figure,) in figures] == [(True, False)] * 3
    assert report["text/html"].startswith("<iframe")


def test_the_notebook_has_its_output(site, visit):
    page = visit(site / "index.html")
    page.locator("article").get_by_role("link", name="optbench in a notebook").click()
    page.wait_for_url("**/notebook.html")
    assert page.locator(".cell_output table").count() == page.locator(".cell_output img").count() == 3
    assert page.locator(".cell_input .copybtn").count() == page.locator(".cell_input").count()


def test_the_sample_report_is_live(site, visit):
    page = visit(site / "index.html")
    page.locator("article").get_by_role("link", name="A sample report").click()
    report = page.frame_locator("article iframe")
    assert "ranks first" in report.locator(".answer").inner_text()
    before = report.locator(".chosen").inner_text()
    report.locator("[name=metric]").select_option("iterations")
    assert report.locator(".chosen").inner_text() != before
