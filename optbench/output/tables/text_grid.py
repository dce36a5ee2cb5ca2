"""One table as lines of plain text, with a header that spans columns.

A table that is too wide takes its short headings and wraps its columns of words. If that is not enough, it
loses its spare columns, and then is split into pieces of whole columns.
"""

import textwrap
from enum import Enum
from itertools import zip_longest

from optbench.output.tables.model import Cell, Table

_GAP = "  "
_NARROWEST_BESIDE_NUMBERS = 22  # of a column of words, before the table is split
_NARROWEST_AMONG_WORDS = 12
_MOST_ROWS_LEFT_OPEN = 3  # a longer table ends with a rule


class Style(Enum):
    """A terminal's codes for each."""

    PLAIN = ""
    BEST = "1;32"
    UNSOLVED = "31"
    WARNING = "33"
    ANSWER = "1"


def styled(text: str, style: Style) -> str:
    return f"\x1b[{style.value}m{text}\x1b[0m" if style.value and text else text


def grids(table: Table, limit: int | None, has_colour: bool) -> list[str]:
    if limit is None:
        return _Grid(table, None).lines(has_colour)
    if _Grid(table, limit).width > limit:
        table = table.keeping([k for k, column in enumerate(table.columns) if not column.is_spare])
    pieces = table.in_pieces(lambda positions: _Grid(table.keeping(positions), limit).width <= limit)
    first, *others = (_Grid(table.keeping(positions), limit).lines(has_colour) for positions in pieces)
    return [*first, *(line for piece in others for line in ("", *piece))]


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    if len(text) <= width:
        return [text]
    return textwrap.wrap(text, width, break_on_hyphens=False, subsequent_indent=indent)


class _Grid:
    def __init__(self, table: Table, limit: int | None) -> None:
        self._table = table
        self._texts = [self._column_texts(k) for k in range(len(table.columns))]
        self._widths = [
            max(len(column.title), *map(len, texts), 1)
            for column, texts in zip(table.columns, self._texts, strict=True)
        ]
        self._groups = table.groups
        narrow = list(self._widths)
        self._widen_for_groups(may_wrap=False)
        if limit is not None and self.width > limit:
            self._widths = narrow
            self._groups = [(table.columns[ks[0]].short_group or title, ks) for title, ks in table.groups]
            self._widen_for_groups(may_wrap=True)
            self._wrap_words(limit)

    @property
    def width(self) -> int:
        return self._span(list(range(len(self._widths))))

    def _span(self, positions: list[int]) -> int:
        return sum(self._widths[k] + len(_GAP) for k in positions) - len(_GAP)

    def _column_texts(self, position: int) -> list[str]:
        table = self._table
        cells = [row[position] for row in table.rows]
        marks = [f"[{table.marks[cell.footnote]}]" if cell.footnote else "" for cell in cells]
        room = max(map(len, marks), default=0) if table.columns[position].numeric else 0  # aligns the digits
        return [f"{cell.text}{mark.ljust(room)}" for cell, mark in zip(cells, marks, strict=True)]

    def _widen_for_groups(self, may_wrap: bool) -> None:
        for title, positions in self._groups:
            longest_word = max(map(len, title.split()), default=0)
            needed = max(longest_word, (len(title) + 4) // 2) if may_wrap else len(title)
            while self._span(positions) < needed:
                self._widths[min(positions, key=self._widths.__getitem__)] += 1

    def _wrap_words(self, limit: int) -> None:
        of_words = [k for k, column in enumerate(self._table.columns) if not column.numeric]
        narrowest = _NARROWEST_BESIDE_NUMBERS if len(of_words) < len(self._widths) else _NARROWEST_AMONG_WORDS
        while of_words and self.width > limit:
            widest = max(of_words, key=self._widths.__getitem__)
            if self._widths[widest] <= narrowest:
                break
            self._widths[widest] -= 1

    def lines(self, has_colour: bool) -> list[str]:
        table = self._table
        rule = "-" * self.width
        rows = [
            self._row(list(texts), list(cells) if has_colour else None)
            for cells, texts in zip(table.rows, zip(*self._texts, strict=True), strict=True)
        ]
        if table.has_total:
            rows.insert(-1, [rule])
        header = [*self._group_lines(), *self._row([column.title for column in table.columns])]
        closing = [rule] if len(rows) > _MOST_ROWS_LEFT_OPEN else []
        return [*header, rule, *(line for row in rows for line in row), *closing]

    def _group_lines(self) -> list[str]:
        spans = [(title, self._span(positions)) for title, positions in self._groups]
        if not any(title for title, _ in spans):
            return []
        lines = [
            _GAP.join(part.center(span) for part, (_, span) in zip(line, spans, strict=True))
            for line in zip_longest(*(_wrapped(title, span) for title, span in spans), fillvalue="")
        ]
        lines.append(_GAP.join(("-" if title else " ") * span for title, span in spans))
        return [line.rstrip() for line in lines]

    def _row(self, texts: list[str], coloured: list[Cell] | None = None) -> list[str]:
        """Gives several lines where a cell wraps."""
        wrapped = [_wrapped(text, width, "  ") for text, width in zip(texts, self._widths, strict=True)]
        return [
            _GAP.join(
                self._aligned(part, k, coloured[k] if coloured else None) for k, part in enumerate(line)
            ).rstrip()
            for line in zip_longest(*wrapped, fillvalue="")
        ]

    def _aligned(self, text: str, position: int, coloured: Cell | None) -> str:
        padding = " " * (self._widths[position] - len(text))
        if coloured and self._table.is_unsolved(coloured, position):
            text = styled(text, Style.UNSOLVED)
        elif coloured and coloured.best and coloured.parts:
            text = coloured.marked_up(str, styled("%s", Style.BEST)) + text[len(coloured.text) :]
        elif coloured and coloured.best:
            text = styled(text, Style.BEST)
        return padding + text if self._table.columns[position].numeric else text + padding
