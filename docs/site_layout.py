"""Prepares tables and formulas so that site.css can fit them to any width."""

from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from docutils import nodes
from sphinx.application import Sphinx

from optbench.common.prose import Math
from optbench.output.html_text import as_mathml

_SHORT = 18  # the most characters in a cell that is kept on one line
_LONG = 36  # a cell with more characters than this needs a broad column
_MOST_COLUMNS = 6  # a table with more is set in small type, and stays a table on a phone
_BREAK_AFTER = set("=+,;\N{MINUS SIGN}\N{LESS-THAN OR EQUAL TO}\N{GREATER-THAN OR EQUAL TO}")


def _length_of(cell: nodes.entry) -> str:
    length = len(cell.astext())
    return "short" if length <= _SHORT else "long" if length > _LONG else "medium"


def _repeat_headings(headings: nodes.row, row: nodes.row) -> None:
    for heading, cell in zip(headings[1:], row[1:], strict=True):
        if heading.astext() and cell.astext():
            cell[0].insert(0, nodes.inline("", "", *heading[0].deepcopy(), classes=["heading"]))


def _mark_tables(app: Sphinx, page: nodes.document, name: str) -> None:
    """A phone shows each row of a table of prose as a paragraph, so its cells repeat their headings."""
    for table in page.findall(nodes.table):
        headings, *rows = table.findall(nodes.row)
        for cell in table.findall(nodes.entry):
            cell["classes"].append(_length_of(cell))
        if len(headings) > _MOST_COLUMNS:
            table["classes"].append("wide")
        elif any(_length_of(cell) != "short" for row in rows for cell in row[1:]):
            table["classes"].append("prose")
            if len(headings) > 2:
                for row in rows:
                    _repeat_headings(headings, row)


def _pieces(row: ElementTree.Element) -> Iterator[list[ElementTree.Element]]:
    """Cuts a formula after each relation, sum and comma, as TeX may. No browser does that by itself."""
    piece: list[ElementTree.Element] = []
    for part in row:
        piece.append(part)
        is_sign = len(piece) == 1 or piece[-2].text in ("(", "[")
        if part.text in _BREAK_AFTER and not is_sign:
            part.set("form", "infix")  # or it would lose its spaces at the end of a piece
            yield piece
            piece = []
    if piece:
        yield piece


def _write_formula(writer: Any, node: nodes.Element) -> None:
    is_displayed = isinstance(node, nodes.math_block)
    mathml = as_mathml(Math(node.astext(), "", is_displayed))
    (row,) = ElementTree.fromstring(mathml.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""))
    shown = []
    for piece in _pieces(row):
        math = ElementTree.Element("math", displaystyle=str(is_displayed).lower())
        math.extend(piece)
        shown.append(ElementTree.tostring(math, "unicode", short_empty_elements=False))
    # The word joiner keeps a full stop after the formula on the same line.
    shown[-1] = f'<span class="unbroken">{shown[-1]}&NoBreak;</span>'
    formula = "<wbr>".join(shown)
    writer.body.append(f'<div class="formula">{formula}</div>' if is_displayed else formula)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _mark_tables)
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))
