"""LaTeX tabulars, whole or as bare rows."""

import re
from functools import cache, lru_cache
from typing import Any

from optbench.importing.grid import Grid, GridRow

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_OPTION = r"(?:\[[^\]\n]{0,40}\])?"
_BEGIN = re.compile(
    rf"\\begin\{{(?:(?:tabular[*xy]|xltabular)\}}{_OPTION}{_GROUP}|(?:tabular|longtable|array|tblr)\}}){_OPTION}\s*(?:{_GROUP})?"
)
_END = re.compile(r"\\end\{(?:tabular[*xy]?|xltabular|longtable|array|tblr)\}")
_RULES = re.compile(
    rf"\\(?:hline|toprule|midrule|bottomrule|addlinespace|endfirsthead|endhead|endfoot|endlastfoot)\b{_OPTION}"
    rf"|\\(?:cline|cmidrule|noalign|rowcolor|cellcolor|color|label|hhline){_OPTION}(?:\([a-z]*\))?{_GROUP}"
)
_TOKEN = re.compile(r"\\\\\*?(?:\[[-\d.]+\w\w\])?|\\tabularnewline|\\.|[{}&]", re.DOTALL)
_SPAN = re.compile(rf"\s*\\multicolumn\s*\{{(\d{{1,3}})\}}\s*{_GROUP}")
_WRAPPERS = re.compile(
    rf"\\multirow{_OPTION}\{{[-\d.]+\}}(?:\*|{_GROUP})|\\(?:parbox|textcolor){_OPTION}{_GROUP}"
    rf"|\\(?:shortstack|makecell|thead|num|caption){_OPTION}(?=\{{)|\\fontencoding{_GROUP}\\selectfont"
)
_MARK = re.compile(
    r"\\(?:textsuperscript|tnote)\{([^{}]{1,8})\}|\^\{?([a-z*]|\\ast|\\d?dagger)\}?(?=\$?\s*$)"
)


def read(text: str) -> list[Grid]:
    text = re.sub(r"(?m)(\\.)|%.*", r"\1", text)
    grids, position, line = [], 0, 1
    while begin := _BEGIN.search(text, position):
        end = _END.search(text, begin.end())
        grids.append(_prose(text[position : begin.start()], line))
        line += text.count("\n", position, begin.end())
        position = end.start() if end else len(text)
        grids.append(_tabular(text[begin.end() : position], line))
        line += text.count("\n", begin.end(), position)
    return [*grids, _prose(text[position:], line)] if grids else [_tabular(text, 1)]


def _prose(text: str, first_line: int) -> Grid:
    """Only captions and notes matter."""
    lines = enumerate(text.split("\n"), first_line)
    wanted = ("\\caption", "\\textsuperscript", "Runs solved")
    kept = [(number, line) for number, line in lines if line.lstrip().startswith(wanted)]
    return Grid([GridRow.of(number, [_plain(line)]) for number, line in kept])


def _tabular(body: str, line: int) -> Grid:
    body = _RULES.sub(lambda rule: "\n" * rule[0].count("\n"), body) + "\\\\"
    rows: list[GridRow] = []
    cells: list[str] = []
    depth = cell_start = row_start = 0
    for token in _TOKEN.finditer(body):
        if token[0] == "{":
            depth += 1
        elif token[0] == "}":
            depth = max(depth - 1, 0)
        ends_row = token[0].startswith(("\\\\", "\\tabularnewline"))
        if depth or not (ends_row or token[0] == "&"):
            continue
        cell, cell_start = body[cell_start : token.start()], token.end()
        span = _SPAN.match(cell)
        cells += [_plain(cell[span.end() :]), *[""] * (int(span[1]) - 1)] if span else [_plain(cell)]
        if ends_row:
            source, row_start = body[row_start : token.end()], token.end()
            rows.append(GridRow.of(line + source[: -len(source.lstrip())].count("\n"), cells))
            cells, line = [], line + source.count("\n")
    return Grid(rows)


@lru_cache(maxsize=10_000)
def _plain(source: str) -> str:
    if not re.search(r"[\\{}$~^]", source):
        return source
    # Joins a label that was broken at its parameters.
    source = re.sub(r"(?<=,)\\\\ |\\\\ (?=\()", "", source.strip())
    source = _MARK.sub(lambda mark: f"{{[}}{mark[1] or mark[2]}{{]}}", _WRAPPERS.sub("", source))
    try:
        return _converter().latex_to_text(source).replace("\u2217", "*")
    except Exception:  # the cell stays as it is, and is refused if it matters
        return source


@cache
def _converter() -> Any:
    from pylatexenc import latex2text

    context = latex2text.get_default_latex_context_db()
    signs = {"textless": "<", "textgreater": ">", "textasciicircum": "^", "textasciitilde": "~"}
    signs |= {"textbackslash": "\\", "textbar": "|", "|": "||", "Vert": "||", "lVert": "||", "rVert": "||"}
    macros = [latex2text.MacroTextSpec(name, sign) for name, sign in signs.items()]
    context.add_context_category("signs", macros=macros, prepend=True)
    return latex2text.LatexNodes2Text(context, strict_latex_spaces=True)
