"""Text in columns that only spaces separate."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from optbench.importing.cells import is_value
from optbench.importing.grid import Grid, GridRow
from optbench.importing.words import field_of, heading
from testfuncs.registry import find

_LONGEST_NAME = 6  # words
# Each of these is one heading, although its words are headings too.
_PHRASES = {"test function", "test problem", "problem name", "function name"}
_PHRASES |= {"cpu time", "function evaluations"}


class _Cell(NamedTuple):
    text: str
    start: int
    end: int


class _Line(NamedTuple):
    number: int
    cells: list[_Cell]

    @property
    def is_rule(self) -> bool:
        return all(len(cell.text) > 1 and not cell.text.strip("-=_") for cell in self.cells)

    @property
    def is_data(self) -> bool:
        headings = [found.fields for cell in self.cells if (found := heading(cell.text))]
        values = sum(is_value(cell.text) for cell in self.cells)
        names_columns = self.cells[:1] and heading(self.cells[0].text) and ("function",) in headings
        return values > len(headings) and not self.is_rule and not names_columns


def read(text: str) -> list[Grid]:
    lines = list(enumerate(text.replace("\u00a0", " ").expandtabs().split("\n"), 1))
    wide = [_Line(number, _split(line, r"\S+(?: \S+)*")) for number, line in lines]
    if _is_consistent(wide):
        return [Grid(_placed(_with_numbers_apart(table))) for table in _tables(wide)]
    narrow = [_Line(number, _glued(_split(line, r"\S+"))) for number, line in lines]
    header = max((line.cells for line in narrow if _is_header(line)), key=len, default=[])
    return [Grid(_placed([_narrowed(line, header) for line in narrow if line.cells]))]


def _split(line: str, pattern: str) -> list[_Cell]:
    if line.lstrip().startswith(("# ", "% ")) and not heading(line.split()[-1]):
        pattern = r"\S.*"  # a comment is one cell
    else:
        line = re.sub("^[#%] ", "  ", line)
    return [_Cell(match[0], match.start(), match.end()) for match in re.finditer(pattern, line)]


def _is_header(line: _Line) -> bool:
    return not line.is_data and sum(bool(heading(cell.text)) for cell in line.cells) > 1


def _is_consistent(lines: list[_Line]) -> bool:
    """Whether gaps of two spaces separate all the columns of the first table."""
    table = next((table for table in _tables(lines) if any(line.is_data for line in table)), [])
    widths = {len(line.cells) for line in table if line.is_data}
    if not widths or max(widths) < 2:
        return False
    named = [len(line.cells) for line in table if len(line.cells) > 1 and not (line.is_data or line.is_rule)]
    if named:
        return max(named) >= max(widths) and named[-1] <= max(widths)
    texts = [cell.text for line in table for cell in line.cells]
    return all(is_value(text) or not is_value(text.split()[0]) for text in texts)


def _tables(lines: list[_Line]) -> Iterator[list[_Line]]:
    """A table ends where words in columns follow its numbers."""
    table: list[_Line] = []
    has_data = after_gap = False
    for line in lines:
        is_heading = len(line.cells) > 1 or (line.cells and line.cells[0].start > 2)
        if has_data and after_gap and is_heading and not line.is_data and not line.is_rule:
            yield table
            table, has_data = [], False
        if line.cells:
            table.append(line)
        has_data = has_data or line.is_data
        after_gap = not line.is_data and (after_gap or line.is_rule)
    yield table


def _joined(cells: list[_Cell]) -> _Cell:
    return _Cell(" ".join(cell.text for cell in cells), cells[0].start, cells[-1].end)


def _glued(words: list[_Cell]) -> list[_Cell]:
    """Joins the words of a known name or heading, and of 28 (66)."""

    def is_one(cells: list[_Cell]) -> bool:
        text = _joined(cells).text
        if len(cells) == 2 and cells[1].text.startswith(("(", "[")):
            return True
        is_tight = len(text) == cells[-1].end - cells[0].start
        are_all_headings = all(heading(cell.text) for cell in cells) and text.casefold() not in _PHRASES
        return is_tight and bool(find(text) or (heading(text) and not are_all_headings))

    cells, start = [], 0
    while start < len(words):
        longest = min(_LONGEST_NAME, len(words) - start)
        count = next((k for k in range(longest, 1, -1) if is_one(words[start : start + k])), 1)
        cells.append(_joined(words[start : start + count]))
        start += count
    return cells


def _narrowed(line: _Line, header: list[_Cell]) -> _Line:
    """Words beyond the header's number belong to the function's name."""
    cells, excess = line.cells, len(line.cells) - len(header)
    if not header or _is_header(line):
        return line
    if not line.is_data:
        return _Line(line.number, [_joined(cells)]) if cells[0].start == 0 else line
    if excess <= 0:
        return line
    first = next((k for k, cell in enumerate(header) if field_of(cell.text) == "function"), 0)
    end = first + excess + 1
    return _Line(line.number, [*cells[:first], _joined(cells[first:end]), *cells[end:]])


def _with_numbers_apart(table: list[_Line]) -> list[_Line]:
    """A long number may leave only one space before it."""
    width = max((len(line.cells) for line in table if not line.is_rule), default=0)

    def words(cell: _Cell) -> list[_Cell]:
        return [_Cell(w.text, cell.start + w.start, cell.start + w.end) for w in _split(cell.text, r"\S+")]

    mended = []
    for line in table:
        is_short = line.is_data and len(line.cells) < width
        apart = [part for cell in line.cells for part in _glued(words(cell))] if is_short else []
        mended.append(_Line(line.number, apart) if len(apart) == width else line)
    return mended


def _placed(lines: list[_Line]) -> list[GridRow]:
    """A line with too few cells puts each under the column that it is nearest to."""
    count = max((len(line.cells) for line in lines if line.is_data or _is_header(line)), default=1)
    full = [line.cells for line in lines if len(line.cells) == count and not line.is_rule]
    spans = [(min(c.start for c in column), max(c.end for c in column)) for column in zip(*full, strict=True)]
    rows: list[GridRow] = []
    for line in _with_groups_spread(lines):
        texts = [cell.text for cell in line.cells]
        if line.is_rule:
            continue
        follows_full_row = count > 1 and rows and len(rows[-1].cells) == count
        if follows_full_row and len(texts) == 1 and line.cells[0].start == 2:
            rows[-1].cells[0] += f" {texts[0]}"  # a name that was wrapped
            continue
        if len(texts) < count and spans and (len(texts) > 1 or line.cells[0].start > 0):
            texts = _in_columns(line.cells, spans) or texts
        rows.append(GridRow.of(line.number, texts))
    return rows


def _in_columns(cells: list[_Cell], spans: list[tuple[int, int]]) -> list[str] | None:
    def overlap(cell: _Cell, column: int) -> int:
        return min(cell.end, spans[column][1]) - max(cell.start, spans[column][0])

    columns = [max(range(len(spans)), key=lambda k: overlap(cell, k)) for cell in cells]
    if len(set(columns)) < len(columns):
        return None
    by_column = dict(zip(columns, cells, strict=True))
    return [by_column[k].text if k in by_column else "" for k in range(len(spans))]


def _with_groups_spread(lines: list[_Line]) -> list[_Line]:
    """Dashes under a title show which columns it spans: it moves to the first of them, on one line."""
    result: list[_Line] = []
    runs = [list(group) for _, group in groupby(lines, lambda line: line.is_rule)]
    for k, run in enumerate(runs):
        under = runs[k + 1][0] if k + 2 < len(runs) and not run[0].is_rule else None
        if not under or under.cells[0].start == 0 or any(line.cells[0].start == 0 for line in run):
            result += run
            continue
        titles = []
        for span in under.cells:
            words = [cell for line in run for cell in line.cells if span.start <= cell.start < span.end]
            below = [cell for cell in runs[k + 2][0].cells if cell.end > span.start]
            if words and below:
                titles.append(below[0]._replace(text=_joined(words).text))
        result += [_Line(run[0].number, titles)] if titles else run
    return result
