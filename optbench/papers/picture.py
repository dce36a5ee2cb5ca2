"""A paper's table as an SVG picture, with each count coloured by its verdict.

A paper without published counts gets a picture of its claims. No font is measured or embedded, so the widths
of the columns are estimates, with room to spare.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from unicodedata import east_asian_width
from xml.etree.ElementTree import Element, SubElement, tostring

from optbench.output.tables.model import Cell, Table
from optbench.papers import claims, summary
from optbench.papers.reproduction import Reproduction
from optbench.papers.summary import MARKS, JudgedCell
from optbench.papers.verdicts import Verdict

_GREEN = "#8fd6a9"
_BLUE = "#c3e3f7"
_VIOLET = "#dcd0f2"
_RED = "#f2937f"
_YELLOW = "#fceab4"
_GREY = "#e4e7eb"
_COLOURS: dict[str, str] = {
    Verdict.EXACT: _GREEN,
    Verdict.ROUNDING: _BLUE,
    Verdict.OTHER_READING: _VIOLET,
    Verdict.IMPOSSIBLE: _RED,
    Verdict.UNEXPLAINED: _YELLOW,
    Verdict.NOT_COMPARABLE: _GREY,
    claims.HOLDS: _GREEN,
    claims.HOLDS + claims.HOLLOW: _YELLOW,
    claims.PARTLY_HOLDS: _BLUE,
    claims.PARTLY_HOLDS + claims.HOLLOW: _VIOLET,
    claims.FAILS: _RED,
    claims.NO_DATA: _GREY,
}
_INK = "#1c2430"
_NONE_SOLVED = "#b3261e"
_LINE = 18  # all lengths are in pixels
_LETTER = 6.3
_WIDE_LETTER = 8.5
_SQUARE_LETTER = 12
_PADDING = 5
_MARGIN = 10
_LONGEST_PANEL = 45  # rows; a longer table goes on in a second panel, beside the first


def picture(reproduction: Reproduction) -> str:
    if summary.distinct(reproduction.checks):
        table = summary.marked_counts(reproduction.checks)
    else:
        table = summary.marked_claims(claims.judged(reproduction.findings.claims))
    svg = Element("svg", {"font-family": "Helvetica, Arial, sans-serif", "font-size": "12", "fill": _INK})
    SubElement(svg, "title").text = f"{table.title} of {reproduction.paper.name}, coloured by their verdicts"
    SubElement(svg, "rect", width="100%", height="100%", fill="white")

    edges = list(accumulate(_column_widths(table), initial=0.0))
    panel_width = edges[-1] + 2 * _MARGIN
    length = math.ceil(len(table.rows) / 2) if len(table.rows) > _LONGEST_PANEL else len(table.rows)
    panels = [rows for rows in (table.rows[:length], table.rows[length:]) if rows]
    width = panel_width * max(len(panels), 1)
    bottom = top = _draw_legend(svg, table, width)
    for number, rows in enumerate(panels):
        lefts = [_MARGIN + number * panel_width + edge for edge in edges]
        bottom = max(bottom, _draw_panel(svg, table, rows, lefts, top))

    size = {"width": f"{width:.0f}", "height": f"{bottom + _MARGIN:.0f}"}
    svg.attrib |= size | {"viewBox": "0 0 " + " ".join(size.values()), "xmlns": "http://www.w3.org/2000/svg"}
    return tostring(svg, "unicode") + "\n"


def _width(text: str) -> float:
    return sum(map(_letter_width, text)) + 2 * _PADDING


def _letter_width(letter: str) -> float:
    if east_asian_width(letter) in ("W", "F"):
        return _SQUARE_LETTER
    is_narrow = letter.isascii() and (letter.islower() or letter.isspace())
    return _LETTER if is_narrow else _WIDE_LETTER


def _column_widths(table: Table) -> list[float]:
    widths = [
        max([_width(column.title), *(_width(row[k].text) for row in table.rows)])
        for k, column in enumerate(table.columns)
    ]
    for title, positions in table.groups:
        lacking = max(_width(title) - sum(widths[k] for k in positions), 0)
        for k in positions:
            widths[k] += lacking / len(positions)
    return widths


def _draw_legend(svg: Element, table: Table, width: float) -> float:
    """Returns the height at which the table may begin."""
    used = {cell.verdict for row in table.rows for cell in row if isinstance(cell, JudgedCell)}
    left: float = _MARGIN
    top = _MARGIN
    for verdict in (verdict for verdict in _COLOURS if verdict in used):
        text = f"{MARKS.get(verdict, '')} {verdict}".strip()
        if left + _width(text) > width - _MARGIN:
            left = _MARGIN
            top += _LINE + 2
        _draw_cell(svg, JudgedCell(text, verdict=verdict), left, left + _width(text), top, "middle")
        left += _width(text) + _PADDING
    return top + _LINE + _MARGIN


def _draw_panel(
    svg: Element, table: Table, rows: Sequence[Sequence[Cell]], edges: Sequence[float], top: float
) -> float:
    """Returns the height at which it ends."""
    groups = [(title, positions) for title, positions in table.groups if title]
    for title, positions in groups:
        left = edges[positions[0]]
        right = edges[positions[-1] + 1]
        _draw_cell(svg, Cell(title), left, right, top, "middle").set("font-weight", "bold")
        _draw_rule(svg, left + _PADDING, right - 2, top + _LINE)
    if groups:
        top += _LINE + 1
    for row in ([Cell(column.title) for column in table.columns], *rows):
        for k, (column, cell) in enumerate(zip(table.columns, row, strict=True)):
            text = _draw_cell(svg, cell, edges[k], edges[k + 1], top, "end" if column.numeric else "start")
            if cell.value == 0:  # only the numbers of solved runs have values
                text.attrib |= {"fill": _NONE_SOLVED, "font-weight": "bold"}
        top += _LINE
    for height in (top - len(rows) * _LINE - 1, top):
        _draw_rule(svg, edges[0], edges[-1], height)
    return top


def _draw_cell(svg: Element, cell: Cell, left: float, right: float, top: float, anchor: str) -> Element:
    if isinstance(cell, JudgedCell):
        box = {"x": left + 1, "y": top, "width": right - left - 1, "height": _LINE - 1}
        SubElement(
            svg, "rect", {key: f"{value:.0f}" for key, value in box.items()}, fill=_COLOURS[cell.verdict]
        )
    x = {"start": left + _PADDING, "middle": (left + right) / 2, "end": right - _PADDING}[anchor]
    text = SubElement(svg, "text", {"x": f"{x:.0f}", "y": f"{top + _LINE - 5:.0f}", "text-anchor": anchor})
    text.text = cell.text
    return text


def _draw_rule(svg: Element, left: float, right: float, height: float) -> None:
    SubElement(svg, "path", d=f"M{left:.0f} {height + 0.5}H{right:.0f}", stroke=_INK)
