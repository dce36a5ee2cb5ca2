"""Prepares xlsx and ods files for calamine, which holds whole sheets and takes an error for a blank."""

import io
import re
import zipfile
from xml.etree import ElementTree

from optbench.common.errors import InputError
from optbench.importing.cells import UNCALCULATED
from optbench.importing.formats.sizes import MOST_CELLS, MOST_UNPACKED, TOO_LARGE

_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c [^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c [^<>]*?\bt=)["']e["']""")
_XLSX_FORMULA = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c (?P<attributes>[^<>]*)>\s*<(?P=prefix)f\b[^<]*(?:</(?P=prefix)f>)?\s*"
    rb"(?:<(?P=prefix)v ?/>|<(?P=prefix)v>(?P<value>[^<]*)</(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_ERROR = re.compile(rb' office:string-value=""(?=[^<>]*>\s*<text:p>)')
_ODS_FORMULA = re.compile(rb"<table:table-cell(?![^<>]*value-type)[^<>]* table:formula=[^<>]*/>")


def with_errors_as_text(archive: zipfile.ZipFile) -> io.BytesIO:
    if "xl/workbook.bin" in archive.namelist():
        raise InputError("is an .xlsb workbook, whose error cells would be read as blank; save it as .xlsx")
    # zipfile reads no more than a member's stated size, and fails if that is not all of it.
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
        raise InputError(TOO_LARGE)
    # XlsxWriter stores 0 for each formula, and asks for all to be calculated when the file is opened.
    may_be_stale = "xl/workbook.xml" in archive.namelist() and b'fullCalcOnLoad="1"' in archive.read(
        "xl/workbook.xml"
    )
    with zipfile.ZipFile(mended := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            content, is_ods = archive.read(name), name == "content.xml"
            if (_ods_cells(content) if is_ods else _xlsx_cells(content)) > MOST_CELLS:
                advice = "delete what lies far from the table"
                raise InputError(f"a sheet spans more than {MOST_CELLS} cells; {advice}")
            copy.writestr(name, _mended_ods(content) if is_ods else _mended_xlsx(content, may_be_stale))
    mended.seek(0)
    return mended


def _mended_xlsx(content: bytes, may_be_stale: bool) -> bytes:
    is_stale = may_be_stale and all(cell["value"] == b"0" for cell in _XLSX_FORMULA.finditer(content))

    def calculated(cell: re.Match[bytes]) -> bytes:
        is_empty_text = cell["value"] == b"" and b'"str"' in cell["attributes"]
        if is_empty_text or (cell["value"] and not (is_stale and cell["value"] == b"0")):
            return cell[0]
        place = re.sub(rb"""\bt=["']\w+["']""", b"", cell["attributes"])
        return b'<c %s t="str"><v>%s</v></c>' % (place, UNCALCULATED.encode())

    return _XLSX_ERROR.sub(rb'\1"str"', _XLSX_FORMULA.sub(calculated, content))


def _mended_ods(content: bytes) -> bytes:
    cell = b'<table:table-cell office:value-type="string"><text:p>%s</text:p></table:table-cell>'
    return _ODS_FORMULA.sub(cell % UNCALCULATED.encode(), _ODS_ERROR.sub(b"", content))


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
