"""Sphinx builds the site from the repository's own Markdown, and runs the notebook and the sample report."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml
from pygments.lexers import BashLexer, TextLexer, YamlLexer
from sphinx.application import Sphinx

import optbench
from optbench.papers.catalog import PAPERS

sys.path.insert(0, str(Path(__file__).parents[1]))
from docs.examples import blocks_of


def _in_docs(*names: str) -> list[str]:
    return [f"docs/{name}" for name in names]


# The README's table of pages has the same rows.
CONTENTS = {
    "Learn": [
        *_in_docs("install", "tutorial"),
        "examples/notebook",
        *_in_docs("sample-report", "faq", "glossary"),
    ],
    "How to": [
        f"docs/how-to/{name}"
        for name in ("matlab-solver", "application", "curves", "tuning", "check-a-paper", "old-spreadsheets")
    ],
    "Run an experiment": _in_docs("config", "cli", "protocols", "curves", "running"),
    "Your own code": _in_docs("python", "solvers", "matlab", "api"),
    "What is built in": _in_docs("methods", "functions", "cutest", "mgh", "applications"),
    "Work with results": _in_docs("analysis", "verdicts", "importing", "results"),
    "The papers": _in_docs("reproduction", *(f"papers/{paper.name}" for paper in PAPERS)),
    "Measurements": _in_docs("baselines", "comparison", "performance"),
    "The project": ["CONTRIBUTING", "docs/architecture", "CHANGELOG", "docs/sources"],
}
SAMPLE = "docs/sample-report"
_SAMPLE_IN_A_FRAME = """
<p><a href="report.html">Open the report in the whole window.</a></p>
<iframe src="report.html" title="The sample report"></iframe>
"""

project, version = "optbench", optbench.__version__
root_doc = "README"
include_patterns = [
    "*.md",
    "docs/**.md",
    "examples/*.ipynb",
    "configs/data/README.md",
]
extensions = ["myst_nb", "sphinx_copybutton", "docs.site_layout"]
myst_enable_extensions = ["dollarmath", "html_image"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
nb_execution_in_temp = nb_execution_show_tb = True
nb_execution_timeout = 300
copybutton_selector = ":not(.highlight-text, .output) > .highlight > pre"
smartquotes = False  # they would turn --option into a dash
html_theme, html_title = "furo", f"optbench {version}"
html_math_renderer = "mathml"
html_static_path, html_css_files = ["site.css"], ["site.css"]
html_show_copyright = html_copy_source = False


def _add_to_source(app: Sphinx, name: str, source: list[str]) -> None:
    if name.startswith("configs/"):  # it is reached by links alone
        source[0] = "---\norphan: true\n---\n" + source[0]
    if name == SAMPLE:
        source[0] += _SAMPLE_IN_A_FRAME
    if name == root_doc:
        for caption, pages in CONTENTS.items():
            source[0] += "\n".join(["\n```{toctree}", f":caption: {caption}", ":hidden:", *pages, "```\n"])


def _write_index_and_report(app: Sphinx, failure: Exception | None) -> None:
    if failure:
        return
    shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")
    config, *_ = blocks_of(app.srcdir / f"{SAMPLE}.md")
    with TemporaryDirectory() as folder:
        runs = optbench.run(yaml.safe_load(config.content), folder, workers=1)
        optbench.report(runs, app.outdir / "docs" / "report.html")


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.add_lexer("console", BashLexer)  # no block has a prompt
    app.add_lexer("yml", YamlLexer)
    app.connect("source-read", _add_to_source)
    app.connect("build-finished", _write_index_and_report)
