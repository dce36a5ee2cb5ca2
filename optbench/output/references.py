"""The works that optbench can cite. Each entry of references.bib was checked against a public citation."""

import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from optbench.common.prose import listed


@cache
def entries() -> dict[str, str]:
    """Gives the BibTeX entries by their keys."""
    text = (files(__package__) / "references.bib").read_text("utf-8")
    return {entry[1]: entry[0] for entry in re.finditer(r"(?ms)^@\w+\{(\w+),.*?^\}\n", text)}


def bibtex_for(keys: Iterable[str]) -> str:
    """A key that the user gave for a work of their own has no entry here."""
    return "\n".join(entries()[key] for key in dict.fromkeys(keys) if key in entries())


def _fields(key: str) -> dict[str, str]:
    from pylatexenc.latex2text import LatexNodes2Text

    fields = re.findall(r"(?m)^ *(\w+) = \{(.*)\},?$", entries()[key])
    converter = LatexNodes2Text()
    return {name: converter.latex_to_text(value) for name, value in fields}


def _surnames(fields: dict[str, str]) -> list[str]:
    return [author.partition(",")[0] for author in fields["author"].split(" and ")]


@cache
def short_reference(key: str) -> str:
    """Gives "Hager and Zhang 2005" for `hager2005`, and the key itself for a work that is not known."""
    if key not in entries():
        return key
    fields = _fields(key)
    names = _surnames(fields)
    return f"{listed(names) if len(names) < 3 else names[0] + ' et al.'} {fields['year']}"


def full_reference(key: str) -> str:
    fields = _fields(key)
    place = [fields[name] for name in ("journal", "booktitle", "institution", "publisher") if name in fields]
    details = [*place[:1], *(fields[name] for name in ("volume", "pages", "note") if name in fields)]
    return f"{listed(_surnames(fields))} ({fields['year']}). {', '.join([fields['title'], *details])}."
