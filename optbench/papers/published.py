"""The papers' numbers. published.csv holds them as printed; the corrections are applied here."""

import csv
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Number:
    paper: str
    table: str
    function: str  # empty for an average or a total
    n: int | None  # None for a sum over the dimensions
    method: str
    metric: str
    value: str  # a number, or >t_e


CORRECTIONS = {
    "accelerated-factors": (
        "The ADSS and SM headers of Tables 1 to 3 are exchanged here. As printed they contradict the "
        "paper's Table 4 and the TADSS paper.",
        "In Table 3, SM on Almost Perturbed Quadratic is taken as 627287, the TADSS paper's figure and "
        "the one that gives Table 4's average. The printed 1712 repeats the cell beside it.",
    )
}


def _corrected(number: Number) -> Number:
    if number.paper != "accelerated-factors" or number.table == "4":
        return number
    number = replace(number, method={"ADSS": "SM", "SM": "ADSS"}[number.method])
    if (number.table, number.method, number.function) == ("3", "SM", "Almost Perturbed Quadratic"):
        return replace(number, value="627287")
    return number


@cache
def as_printed() -> list[Number]:
    rows = csv.DictReader(files(__package__).joinpath("published.csv").read_text("utf-8").splitlines())
    return [
        Number(
            r["paper"],
            r["table"],
            r["function"],
            int(r["n"]) if r["n"] else None,
            r["column_as_printed"],
            r["metric"],
            r["value"],
        )
        for r in rows
    ]


def published(paper: str, table: str) -> list[Number]:
    return [_corrected(number) for number in as_printed() if (number.paper, number.table) == (paper, table)]
