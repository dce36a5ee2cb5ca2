"""The one table model that every format renders."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from string import ascii_lowercase
from typing import Literal

from optbench.common.errors import InputError
from optbench.engine.metrics import CPU

Shown = Literal["always", "page", "csv"]
BOLD_NOTE = f"Bold marks the best value; a time is bold only if no other is within {CPU.tie_share:.0%} of it."


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None  # what CSV and sorting use
    footnote: str = ""  # what happened to the runs that were not solved
    best: bool = False
    parts: tuple["Cell", ...] = ()  # of a cell such as 61/140/0.030
    latex: str = ""  # in place of the text

    def marked_up(self, escape: Callable[[str], str], bold: str) -> str:
        """`bold` is a pattern with %s, for the best parts."""
        parts = [bold % escape(part.text) if part.best else escape(part.text) for part in self.parts]
        return "/".join(parts) or escape(self.text)


@dataclass(frozen=True)
class Column:
    title: str
    group: str = ""  # the upper level of the header
    numeric: bool = True
    shown: Shown = "always"
    csv_title: str = ""


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    key_columns: int = 1  # the leading columns, which name a row
    has_total: bool = False  # the last row is set apart
    marks: dict[str, str] = field(default_factory=dict)  # by footnote
    label: str = ""  # LaTeX's; by default made from the title
    labels: Mapping[str, str] = field(
        default_factory=dict
    )  # the user's words in it, each with its LaTeX name

    def keeping(self, positions: Sequence[int]) -> "Table":
        rows = [[row[k] for k in positions] for row in self.rows]
        return replace(self, columns=[self.columns[k] for k in positions], rows=rows)

    def on_page(self) -> "Table":
        """Without the columns meant for CSV, and with a letter for each footnote."""
        table = self.keeping([k for k, column in enumerate(self.columns) if column.shown != "csv"])
        footnotes = dict.fromkeys(cell.footnote for row in table.rows for cell in row if cell.footnote)
        return replace(table, marks={footnote: _letters(k) for k, footnote in enumerate(footnotes)})

    @property
    def footnotes(self) -> list[tuple[str, str]]:
        """The marks that occur in these rows, and what they say."""
        used = {cell.footnote for row in self.rows for cell in row}
        return [(mark, footnote) for footnote, mark in self.marks.items() if footnote in used]

    @property
    def groups(self) -> list[tuple[str, list[int]]]:
        """The upper header's titles, each with the positions of the columns under it."""
        by_group = groupby(range(len(self.columns)), lambda k: self.columns[k].group)
        return [(title, list(positions)) for title, positions in by_group]

    def in_pieces(self, fits: Callable[[list[int]], bool]) -> Iterator[list[int]]:
        """Splits the columns, between groups where possible. Each piece has the key columns."""
        keys = list(range(self.key_columns))
        taken: list[int] = []
        for _, positions in self.groups:
            group = [k for k in positions if k not in keys]
            if taken and group and not fits(keys + taken + group) and fits(keys + group):
                yield keys + taken
                taken = []
            for position in group:
                if taken and not fits([*keys, *taken, position]):
                    yield keys + taken
                    taken = []
                taken.append(position)
        yield keys + taken


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


Block = Table | Heading | Bullets | str  # a str is a paragraph


def numbered(name: str, number: int) -> str:
    return name if number == 1 else f"{name}-{number}"


def numbered_names(tables: Sequence[Table]) -> list[str]:
    """counts, counts-2, wins ..."""
    counts = [sum(other.name == table.name for other in tables[: k + 1]) for k, table in enumerate(tables)]
    return [numbered(table.name, count) for table, count in zip(tables, counts, strict=True)]


def with_caption(tables: Sequence[Table], caption: str | None, label: str | None) -> list[Table]:
    """For the first table."""
    if label and not re.fullmatch(r"[A-Za-z0-9:._/+-]+", label):
        raise InputError(f"the label '{label}' should have only letters, digits and : . _ / + -")
    first = replace(tables[0], label=label or tables[0].label)
    if caption:
        first = replace(first, title=caption, label=label or "", labels={**first.labels, caption: ""})
    return [first, *tables[1:]]


def label_for(title: str) -> str:
    words = re.sub(r"[^a-z0-9]+", "-", title.casefold().partition(":")[0])
    return f"tab:{words[:60].strip('-')}"


def count_cell(count: int) -> Cell:
    return Cell(str(count), count)


def text_table(
    name: str, title: str, headers: Sequence[str], rows: Sequence[Sequence[str]], notes: Sequence[str] = ()
) -> Table:
    columns = [Column(header, numeric=False) for header in headers]
    return Table(name, title, columns, [list(map(Cell, row)) for row in rows], notes)


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + ascii_lowercase[number % 26]
