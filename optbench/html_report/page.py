"""Fills the report's template."""

import logging
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from pydantic_core import to_json

from optbench.analysis.notes import Level
from optbench.common.garbage import collection_paused
from optbench.common.textfile import write_whole
from optbench.html_report.section import Section, references_in
from optbench.output.html_text import as_html
from optbench.output.tables.model import Block, notes_among, tables_among
from optbench.papers import summary
from optbench.papers.account import LIMITS_TITLE
from optbench.papers.picture import picture
from optbench.papers.reproduction import Reproduction
from optbench.results.experiment import Experiment
from optbench.version import __version__

_log = logging.getLogger(__name__)
_LOADER = PackageLoader(__package__)


def experiment_page(experiment: Experiment, runs: pd.DataFrame | None = None) -> str:
    """`runs` are by default all of the experiment's."""
    return _page(experiment.manifest.name, [], [Section(experiment, runs)])


def write_page(path: Path, page: str) -> None:
    if path.suffix.casefold() not in ("", ".html", ".htm"):
        _log.warning("%s is written as HTML, whatever its ending; a browser can print it as PDF", path)
    write_whole(path, page)


def output_html(blocks: Sequence[Block]) -> str:
    """Gives tables with their notes for a notebook, which has styles of its own."""
    template = _environment().get_template("tables.html")
    return template.render(
        answer=notes_among(blocks, Level.ANSWER),
        tables=[table for table in tables_among(blocks) if not table.is_empty],
        conditions=notes_among(blocks, Level.CONDITIONS),
    )


def papers_page(reproductions: Sequence[Reproduction]) -> str:
    title = f"Reproduction of {', '.join(reproduction.paper.name for reproduction in reproductions)}"
    experiments = [experiment for reproduction in reproductions for experiment in reproduction.experiments]
    return _page(title, reproductions, list(map(Section, experiments)))


def _environment() -> Environment:
    environment = Environment(
        loader=_LOADER, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_function"] = lambda data, **_: to_json(
        data, inf_nan_mode="null"
    ).decode()
    environment.filters["typeset"] = lambda text: Markup(as_html(text))
    return environment


@collection_paused()
def _page(title: str, reproductions: Sequence[Reproduction], sections: Sequence[Section]) -> str:
    environment = _environment()
    return environment.get_template("page.html").render(
        title=title,
        source=lambda name: _LOADER.get_source(environment, name)[0],
        reproductions=reproductions,
        summary=summary,
        picture=picture,
        limits_title=LIMITS_TITLE,
        sections=sections,
        references=references_in(sections),
        version=__version__,
    )
