"""LaTeX tables that fit a page of the article class: as floats, or as one longtable."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from optbench.output.tables.latex_text import escape, packages_for
from optbench.output.tables.model import Block, Bullets, Cell, Heading, Table, numbered

MOST_ROWS = 40  # of a float
_LINE_POINTS, _LANDSCAPE_POINTS, _GAP_POINTS = 345, 550, 6
_CHARACTER_POINTS = {"footnotesize": 4.25, "scriptsize": 4.0}
_LAST_RESORT = {"tiny": 3.4}  # before a longtable is split
_BOLD_WIDTH = 1.15


def render(blocks: Sequence[Block], is_long: bool = False) -> str:
    """If `is_long`, a table that no page can hold is a longtable, and else several floats."""
    seen: Counter[str] = Counter()

    def labels(table: Table) -> Iterator[str]:
        words = re.sub(r"[^a-z0-9]+", "-", table.title.casefold().partition(":")[0])
        stem = table.label or f"tab:{words[:60].strip('-')}"
        while True:
            seen[stem] += 1
            yield numbered(stem, seen[stem])

    parts = [
        _table(block.on_page(), labels(block), is_long) if isinstance(block, Table) else _prose(block)
        for block in blocks
    ]
    body = "\n\n".join(parts)
    return f"% Needs {' '.join(packages_for(body)) or 'no package'}.\n\n{body}\n"


def _prose(block: Heading | Bullets | str) -> str:
    if isinstance(block, Heading):
        return rf"\section*{{{escape(block.text)}}}"
    if isinstance(block, Bullets):
        items = [rf"\item {escape(item)}" for item in block.items]
        return "\n".join([r"\begin{itemize}", *items, r"\end{itemize}"])
    return escape(block)


def _table(table: Table, labels: Iterator[str], is_long: bool) -> str:
    is_long = is_long and (len(table.rows) > MOST_ROWS or not _font_size(table, _LINE_POINTS))
    points = _LANDSCAPE_POINTS if is_long and not _font_size(table, _LINE_POINTS) else _LINE_POINTS
    environment, most = (_longtable, len(table.rows)) if is_long else (_float, MOST_ROWS)
    parts: list[str] = []
    for piece in table.in_pieces(lambda piece: _font_size(piece, points) is not None):
        for start in range(0, max(len(piece.rows), 1), most):
            part = replace(
                piece,
                title=f"{table.title} (continued)" if parts else table.title,
                rows=piece.rows[start : start + most],
                has_total=piece.has_total and start + most >= len(piece.rows),
            )
            parts.append(environment(part, next(labels), _font_size(part, points) or "scriptsize"))
    if points == _LANDSCAPE_POINTS:
        return "\n".join([r"\begin{landscape}", *parts, r"\end{landscape}"])
    return ("\n\\clearpage\n" if len(table.rows) > most else "\n\n").join(parts)


def _title_lines(title: str) -> list[str]:
    """A long label breaks before its parameters."""
    return re.split(r"(?=\()|(?<=,)", title) if len(title) > 10 and "(" in title[1:] else [title]


def _group_lines(table: Table, title: str, positions: list[int]) -> list[str]:
    room = sum(_characters(table, k) + 1 for k in positions)
    return textwrap.wrap(title, max(int(room), 12), break_long_words=False)


def _length(text: str) -> float:
    codes = 0 if text.isascii() else escape(text).count("{[}U+")
    return len(text) + 0.4 * sum(map(str.isupper, text)) + 9 * codes


def _characters(table: Table, position: int) -> float:
    def length(cell: Cell) -> float:
        bold = sum(len(part.text) for part in cell.parts if part.best)
        return _length(cell.text) + (_BOLD_WIDTH - 1) * bold + 0.8 * len(table.marks.get(cell.footnote, ""))

    titles = map(_length, _title_lines(table.columns[position].title))
    return max([*titles, *(length(row[position]) for row in table.rows)])


def _font_size(table: Table, line_points: int) -> str | None:
    """The largest size at which the table fits the line, if any does."""
    characters = sum(_characters(table, k) for k in range(len(table.columns)))
    room = line_points - _GAP_POINTS * (len(table.columns) - 1)
    sizes = _CHARACTER_POINTS | (_LAST_RESORT if line_points == _LANDSCAPE_POINTS else {})
    return next((size for size, points in sizes.items() if characters * points <= room), None)


def _stacked(lines: list[str]) -> str:
    escaped = [escape(line) for line in lines]
    return r"\shortstack{" + r"\\ ".join(escaped) + "}" if len(lines) > 1 else "".join(escaped)


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _header(table: Table) -> list[str]:
    header = [_line([_stacked(_title_lines(column.title)) for column in table.columns])]
    if any(title for title, _ in table.groups):
        spans = [
            rf"\multicolumn{{{len(ks)}}}{{c}}{{{_stacked(_group_lines(table, title, ks))}}}"
            for title, ks in table.groups
        ]
        rules = "".join(rf"\cmidrule(lr){{{ks[0] + 1}-{ks[-1] + 1}}}" for title, ks in table.groups if title)
        header = [_line(spans), rules, *header]
    return [r"\toprule", *header, r"\midrule"]


def _body(table: Table) -> list[str]:
    def shown(cell: Cell) -> str:
        mark = rf"\textsuperscript{{{table.marks[cell.footnote]}}}" if cell.footnote else ""
        return cell.marked_up(escape, r"\textbf{%s}") + mark

    rows = [_line(list(map(shown, row))) for row in table.rows]
    if table.has_total:
        rows.insert(-1, r"\midrule")
    return rows


def _columns(table: Table) -> str:
    return "{@{}" + "".join("r" if column.numeric else "l" for column in table.columns) + "@{}}"


def _notes(table: Table) -> list[str]:
    footnotes = [rf"\textsuperscript{{{mark}}}\,{escape(footnote)}." for mark, footnote in table.footnotes]
    return [*footnotes, *map(escape, table.notes)]


_GAP = rf"\setlength{{\tabcolsep}}{{{_GAP_POINTS // 2}pt}}"


def _float(table: Table, label: str, size: str) -> str:
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            rf"\centering\{size}",
            _GAP,
            rf"\caption{{{escape(table.title)}}}\label{{{label}}}\smallskip",
            rf"\begin{{tabular}}{_columns(table)}",
            *_header(table),
            *_body(table),
            r"\bottomrule",
            r"\end{tabular}\par\smallskip",
            r"\begin{minipage}{\linewidth}\scriptsize\raggedright",
            *_notes(table),
            r"\end{minipage}",
            r"\end{table}",
        ]
    )


def _longtable(table: Table, label: str, size: str) -> str:
    return "\n".join(
        [
            rf"\begingroup\{size}{_GAP}\setlength{{\LTcapwidth}}{{\linewidth}}",
            rf"\begin{{longtable}}{_columns(table)}",
            rf"\caption{{{escape(table.title)}}}\label{{{label}}} \\",
            *(*_header(table), r"\endfirsthead"),
            *(*_header(table), r"\endhead"),
            r"\bottomrule\endfoot",
            *_body(table),
            r"\end{longtable}",
            r"\scriptsize\raggedright",
            *_notes(table),
            r"\par\endgroup",
        ]
    )
