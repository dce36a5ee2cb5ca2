"""The page on what reproduces, and a page and a picture for each paper. All come from the reference runs."""

from collections.abc import Callable
from functools import cache, partial

from optbench.common import shipped
from optbench.output.tables.formats import render
from optbench.papers import summary
from optbench.papers.account import whole
from optbench.papers.picture import picture
from optbench.papers.reproduction import Reproduction, reproductions_in
from optbench.results.experiment import experiments_in

# Each paper's title in the manual, and what it is about.
_PAPERS = {
    "tadss-2015": (
        "The TADSS paper",
        "Stanimirović, Milovanović, Petrović and Kontrec compare TADSS with ADSS "
        "and SM. Each count is a sum over ten sizes.",
    ),
    "accelerated-factors": (
        "The paper on accelerated factors",
        "Petrović, Kontrec and Panić compare ADSS with SM. Most of their counts are in the TADSS paper too.",
    ),
    "add-2014": (
        "The ADD paper",
        "Petrović and Stanimirović compare ADD with SM and NADD. Their method can be read in two "
        "ways, and names that end in `-first` follow the second.",
    ),
    "hadd-2018": (
        "The HADD paper",
        "Petrović, Stanimirović, Kontrec and Mladenović compare HADD with ADD and HSM. They do not "
        "name their functions, so those of the other papers stand in.",
    ),
    "aitken-2009": (
        "The Aitken paper",
        "Ali compares steepest descent (SD) with a form that extrapolates by Aitken's formula. With the "
        "stated exact search, SD is still far from a minimum after the printed iterations.",
    ),
    "lapucci-2024": (
        "An outside check",
        "Lapucci, Liuzzi, Lucidi, Pucci and Sciandrone published the counts of the solver CG_DESCENT on "
        "CUTEst's own Fortran problems. So these counts test optbench's formulas and its counting.",
    ),
}


@cache
def _reproduction(name: str) -> Reproduction:
    return reproductions_in(shipped.REFERENCE, name)[0]


def _section(name: str) -> str:
    title, subject = _PAPERS[name]
    reproduction = _reproduction(name)
    return f"""## {title}

{subject} **{summary.answer(reproduction).text}**

![The verdicts on {name}](figures/{name}.svg)

{render(summary.tallies(reproduction)[:1], "markdown")}
`optbench reproduce {name}` runs it. [{title}](papers/{name}.md) has all the details.
"""


def overview_page() -> str:
    records = (record for experiment in experiments_in(shipped.REFERENCE) for record in experiment.records)
    cpus = " or an ".join(sorted({record["cpu"] for record in records if "cpu" in record}))
    sections = "\n".join(map(_section, _PAPERS))
    return f"""# What reproduces

**Many published counts of ADSS and TADSS come out to the digit, but most of those runs end in overflow, and not at a minimum.**
Little of the other three papers comes out as stated.

Each picture is a paper's own table. The colour of a count is our [verdict](verdicts.md) on it, and *We solved* says how many of our runs reached a minimum.

{sections}
## What the words mean

| Word | Meaning |
|---|---|
| exact | We get the same number. |
| within rounding | It lies within the range of the counts that we get when we change only the order of the arithmetic. |
| other reading | We get it if a detail that the paper leaves open is understood in another way. |
| impossible as stated | The experiment that the paper describes cannot give this number. |
| unexplained | We get another number, and do not know why. |
| not comparable | One side has no number, for example because of the time limit. |
| as inferred | The runs have details that we fitted to the published numbers. A variant is *weak* if the evidence for it is. |
| holds | Our figure is within 10% of the one that the paper claims. |
| partly holds | The same method wins as in the paper, but by another margin. |
| as the papers count | Every run counts, even one that ended in overflow. |

## The reference runs

All of this comes from the runs in `results/reference`, which `make reference` made on two cores of an {cpus}.
The counts are the same on other machines, but which runs reach the time limit is not.

The authors' code is not available, so the findings describe optbench's implementations. [Methods](methods.md) says how each paper was read.
[How the methods compare](comparison.md) sets the papers' methods beside the standard ones.
"""


def paper_page(name: str) -> str:
    _, answer, *details = whole(_reproduction(name))
    return f"""# {_PAPERS[name][0]}

**{answer}**

![The verdicts on {name}](../figures/{name}.svg)

[Verdicts](../verdicts.md) explains the terms.

{render(details, "markdown")}"""


def _picture(name: str) -> str:
    return picture(_reproduction(name))


PAGES: dict[str, Callable[[], str]] = {
    "reproduction.md": overview_page,
    **{f"papers/{name}.md": partial(paper_page, name) for name in _PAPERS},
    **{f"figures/{name}.svg": partial(_picture, name) for name in _PAPERS},
}
