"""The one table model that every format renders.

A table holds what both a page and a CSV file need. A page has footnotes and joined cells, and a CSV file
has bare numbers and columns of outcomes, so each column says where it is shown. A table's own notes are
only those that are needed to read it. The answer and the conditions are blocks beside the tables.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby
from string import ascii_lowercase
from typing import Literal

from optbench.analysis.notes import Kind, Level, Note
from optbench.common.errors import InputError
from optbench.engine.metrics import CPU

Shown = Literal["always", "page", "csv", "nowhere"]
BOLD_NOTE = Note(Kind.BOLD, "Bold marks the best value.")
BOLD_TIME_NOTE = Note(Kind.BOLD, f"A time is bold only if no other is within {CPU.tie_share:.0%} of it.")


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None  # what CSV and sorting use
    footnote: str = ""  # what happened to the runs that were not solved
    best: bool = False
    parts: tuple["Cell", ...] = ()  # of a cell such as 61/140/0.030
    csv_text: str | None = None  # if scripts know it by other words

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
    short_group: str = ""  # for a narrow terminal
    is_spare: bool = False  # it follows from the others, so a narrow terminal may leave it out


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[Note] = ()
    key_columns: int = 1  # the leading columns, which name a row
    has_total: bool = False  # the last row is set apart
    marks: dict[str, str] = field(default_factory=dict)  # by footnote
    label: str = ""  # LaTeX's; by default made from the title
    latex_names: Mapping[str, str] = field(default_factory=dict)  # by label
    repeated_rows: Collection[int] = ()  # they say nothing new, so only CSV has them
    is_empty: bool = False  # it has nothing to say, so only CSV has it

    def keeping(self, positions: Sequence[int]) -> "Table":
        rows = [[row[k] for k in positions] for row in self.rows]
        return replace(self, columns=[self.columns[k] for k in positions], rows=rows)

    def on_page(self, earlier_marks: Mapping[str, str] | None = None) -> "Table":
        """Leaves out what is meant for CSV, and gives each new footnote the next letter."""
        table = self.keeping(
            [k for k, column in enumerate(self.columns) if column.shown in ("always", "page")]
        )
        rows = [row for k, row in enumerate(table.rows) if k not in self.repeated_rows]
        marks = dict(earlier_marks or self.marks)
        for footnote in dict.fromkeys(cell.footnote for row in rows for cell in row if cell.footnote):
            marks.setdefault(footnote, _letters(len(marks)))
        return replace(table, rows=rows, marks=marks, repeated_rows=())

    def is_unsolved(self, cell: Cell, position: int) -> bool:
        """The footnote of a best cell, or of a function's name, is about something else."""
        return bool(cell.footnote) and self.columns[position].numeric and not cell.best

    @property
    def footnotes(self) -> list[tuple[str, str]]:
        """Gives the marks that occur in these rows, and what they say."""
        used = {cell.footnote for row in self.rows for cell in row}
        return [(mark, footnote) for footnote, mark in self.marks.items() if footnote in used]

    @property
    def groups(self) -> list[tuple[str, list[int]]]:
        """Gives the upper header's titles, each with the positions of the columns under it."""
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


Block = Table | Heading | Bullets | Note | str  # a str is a paragraph


def tables_among(blocks: Sequence[Block]) -> list[Table]:
    return [block for block in blocks if isinstance(block, Table)]


def notes_among(blocks: Sequence[Block], level: Level) -> list[Note]:
    return list(dict.fromkeys(block for block in blocks if isinstance(block, Note) and block.level == level))


def is_on_page(block: Block) -> bool:
    """Whether it takes its place in order. The answer and the conditions have places of their own."""
    if isinstance(block, Note):
        return block.level == Level.CELLS
    return not (isinstance(block, Table) and block.is_empty)


class SaidOnce:
    """Goes through the tables of one output, so that no footnote or note is printed a second time."""

    def __init__(self) -> None:
        self._marks: dict[str, str] = {}
        self._notes: set[Note] = set()

    def page_of(self, whole: Table) -> tuple[Table, list[tuple[str, str]], list[Note]]:
        """Gives the table as a page has it, with its new footnotes and its new notes."""
        table = whole.on_page(self._marks)
        footnotes = [(mark, footnote) for mark, footnote in table.footnotes if footnote not in self._marks]
        notes = [note for note in dict.fromkeys(table.notes) if note not in self._notes]
        self._marks = table.marks
        self._notes.update(notes)
        return table, footnotes, notes


def numbered(name: str, number: int) -> str:
    return name if number == 1 else f"{name}-{number}"


def numbered_names(tables: Sequence[Table]) -> list[str]:
    """Gives names such as counts, counts-2 and wins."""
    counts = [sum(other.name == table.name for other in tables[: k + 1]) for k, table in enumerate(tables)]
    return [numbered(table.name, count) for table, count in zip(tables, counts, strict=True)]


def with_caption(tables: Sequence[Table], caption: str | None, label: str | None) -> list[Table]:
    """Both are for the first table."""
    if label and not re.fullmatch(r"[A-Za-z0-9:._/+-]+", label):
        raise InputError(f"the label '{label}' should have only letters, digits and : . _ / + -")
    first = replace(tables[0], label=label or tables[0].label)
    if caption:
        first = replace(first, title=caption, label=label or "")
    return [first, *tables[1:]]


def label_for(title: str) -> str:
    words = re.sub(r"[^a-z0-9]+", "-", title.casefold().partition(":")[0])
    return f"tab:{words[:60].strip('-')}"


def legends(*texts: str) -> list[Note]:
    return [Note(Kind.LEGEND, text) for text in texts if text]


@lru_cache(typed=True)  # a large table has the same few counts in every row
def count_cell(count: int) -> Cell:
    return Cell(str(count), count)


def text_table(
    name: str, title: str, headers: Sequence[str], rows: Sequence[Sequence[str]], legend: Sequence[str] = ()
) -> Table:
    columns = [Column(header, numeric=False) for header in headers]
    return Table(name, title, columns, [list(map(Cell, row)) for row in rows], legends(*legend))


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + ascii_lowercase[number % 26]
