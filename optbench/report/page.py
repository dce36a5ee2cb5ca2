"""Fills the report's template."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from optbench.papers.reproduction import Reproduction
from optbench.papers.verdicts import VERDICT_NOTE
from optbench.report.section import GLYPHS, Section
from optbench.results.experiment import Experiment
from optbench.version import __version__


def experiment_page(experiment: Experiment) -> str:
    return _page(experiment.manifest.name, [], [experiment])


def papers_page(reproductions: Sequence[Reproduction]) -> str:
    title = f"Reproduction of {', '.join(reproduction.paper.name for reproduction in reproductions)}"
    experiments = [experiment for reproduction in reproductions for experiment in reproduction.experiments]
    return _page(title, reproductions, experiments)


def _page(title: str, reproductions: Sequence[Reproduction], experiments: Sequence[Experiment]) -> str:
    loader = PackageLoader(__package__)
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("page.html").render(
        title=title,
        source=lambda name: loader.get_source(environment, name)[0],
        reproductions=reproductions,
        sections=list(map(Section, experiments)),
        verdict_note=VERDICT_NOTE,
        glyphs=GLYPHS.values(),
        version=__version__,
    )
