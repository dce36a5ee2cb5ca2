"""xlsx, xls and ods."""

import io
import re
import zipfile
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

from optbench.common.errors import InputError
from optbench.common.textfile import MEGABYTE
from optbench.importing.grid import Grid, GridRow
from testfuncs.naming import unknown

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_BYTES = 200 * MEGABYTE
TOO_LARGE = f"unpacks to more than the limit of {MOST_BYTES // MEGABYTE} MB"
MOST_CELLS = 20_000_000  # a sheet is held as one rectangle, however few of its cells are filled
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c [^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def cell_text(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    if value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    # With an exponent, 1.234 cannot be taken for thousands.
    return f"{value}e0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", str(value)) else str(value)


def chosen_sheets(wanted: Sequence[str], names: list[str]) -> list[str]:
    """By name, or by number from 1."""
    by_spelling = {str(k): name for k, name in enumerate(names, 1)}
    by_spelling |= {name.casefold(): name for name in names}
    if missing := [sheet for sheet in wanted if sheet.casefold() not in by_spelling]:
        raise InputError(unknown("sheet", missing[0], names))
    return [by_spelling[sheet.casefold()] for sheet in wanted] or names


def read(data: bytes, sheets: Sequence[str]) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _require_modest_size(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        contents = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in chosen_sheets(sheets, book.sheet_names)
        }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic of the Rust library is no Exception
        raise InputError(f"is damaged, protected or no workbook: {error}") from None
    return [Grid(_rows(values), sheet=name) for name, values in contents.items()]


def _rows(values: list[list[Any]]) -> list[GridRow]:
    filled = [(number, row) for number, row in enumerate(values, 1) if any(value != "" for value in row)]
    return [GridRow.of(number, map(cell_text, row)) for number, row in filled]


def _require_modest_size(archive: zipfile.ZipFile) -> None:
    # zipfile reads no more than a member's stated size, and fails if that is not all of it.
    if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
        raise InputError(TOO_LARGE)
    for member in archive.infolist():
        content = archive.read(member)
        cells = _ods_cells(content) if member.filename == "content.xml" else _xlsx_cells(content)
        if cells > MOST_CELLS:
            advice = "delete what lies far from the table"
            raise InputError(f"a sheet spans more than {MOST_CELLS} cells; {advice}")


def _xlsx_cells(content: bytes) -> int:
    rows = columns = 0
    for cell in _XLSX_CELL.finditer(content):
        rows = max(rows, int(cell[2]))
        columns = max(columns, sum((letter - 64) * 26**k for k, letter in enumerate(cell[1].upper()[::-1])))
    return rows * columns


def _ods_cells(content: bytes) -> int:
    row = rows = columns = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_ODS}table-row":
            repeats, column = int(element.get(f"{_ODS}number-rows-repeated", 1)), 0
            for cell in element:
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                if len(cell) or any(name.endswith("value-type") for name in cell.attrib):
                    rows, columns = max(rows, row + repeats), max(columns, column)
            row += repeats
            element.clear()
        elif element.tag == f"{_ODS}table":
            row = 0
    return rows * columns
