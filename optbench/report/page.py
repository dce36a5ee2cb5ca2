"""Fills the report's template."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from optbench.papers.account import Account
from optbench.papers.claims import claims_table
from optbench.papers.verdicts import VERDICT_NOTE
from optbench.report.section import GLYPHS, Section
from optbench.results.experiment import Experiment
from optbench.version import __version__


def experiment_page(experiment: Experiment) -> str:
    return _page(experiment.manifest.name, [], [experiment])


def papers_page(accounts: Sequence[Account]) -> str:
    title = f"Reproduction of {', '.join(account.paper.name for account in accounts)}"
    return _page(title, accounts, [experiment for account in accounts for experiment in account.experiments])


def _page(title: str, accounts: Sequence[Account], experiments: Sequence[Experiment]) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(
        title=title,
        accounts=accounts,
        sections=list(map(Section, experiments)),
        claims_table=claims_table,
        verdict_note=VERDICT_NOTE,
        glyphs=GLYPHS.values(),
        version=__version__,
    )
