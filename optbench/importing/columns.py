"""Finds a table's shape: what each column holds, and for which method."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from optbench.importing.cells import is_value, parts_of, without_mark
from optbench.importing.grid import Fault
from optbench.importing.options import ImportOptions
from optbench.importing.tables import SourceTable
from optbench.importing.words import (
    FINAL_VALUES,
    MEASURED,
    METRICS,
    Heading,
    heading,
    is_total,
    seconds_in,
)

_SIZE = re.compile(r"(?i)(?:n|dim) ?= ?(\d+)")
_MOST_BLANKS = 1_000_000


@dataclass(eq=False)
class SourceColumn:
    position: int
    titles: list[str]  # one for each header row
    cells: list[str]  # those that are filled
    fields: tuple[str, ...] = ()  # none: unknown
    seconds: float = 1
    group: str = ""  # the method whose column this is; the function, if the methods have rows
    n: str = ""

    @property
    def title(self) -> str:
        return " ".join(filter(None, self.titles)) or f"column {self.position + 1}"

    @property
    def is_measured(self) -> bool:
        return bool(self.fields) and self.fields[0] in MEASURED

    @property
    def holds_values(self) -> bool:
        return 2 * sum(map(is_value, self.cells[:200])) > len(self.cells[:200])

    def take(self, meaning: Heading) -> None:
        self.fields, self.seconds = meaning


def having(columns: Sequence[SourceColumn], *fields: str) -> list[SourceColumn]:
    return [column for column in columns if set(column.fields) & set(fields)]


def columns_of(table: SourceTable, options: ImportOptions) -> list[SourceColumn]:
    rows = [
        row for row in table.rows if len(row.filled) > 1 and not any(map(is_total, row.cells[:3]))
    ] or table.rows
    width = max(len(row.cells) for row in table.header or rows)
    if width * len(rows) > _MOST_BLANKS + 100 * sum(len(row.cells) for row in rows):
        raise Fault(table.line, f"a row has {width} cells, far more than the others")
    if table.header and len(table.header[-1].cells) + 1 == len(rows[0].cells) and _lacks_corner(table):
        table.header = [row._replace(cells=["", *row.cells]) for row in table.header]
        width += 1
    columns = [
        SourceColumn(k, [row.at(k) for row in table.header], [cell for row in rows if (cell := row.at(k))])
        for k in range(width)
    ]
    _read_keys(columns)
    _apply_mapping(columns, options)
    rest = [column for column in columns if not column.fields and (any(column.titles) or column.cells)]
    if table.header:
        _read_headings(rest, columns, options)
    else:
        _assign_by_position(rest, columns, options, table.line)
    _apply_metrics(columns, options, table.line)
    if table.units:
        for column in having(columns, "cpu_seconds"):
            column.seconds = seconds_in(table.units.at(column.position)) or column.seconds
    _settle_keys(columns, table.line)
    return [column for column in columns if any(column.titles) or column.cells]


def _lacks_corner(table: SourceTable) -> bool:
    """R, and text in aligned columns, give the row names no heading."""
    return not table.names_its_functions and not is_value(table.rows[0].at(0))


def _read_keys(columns: list[SourceColumn]) -> None:
    """A column that names a run does so whatever stands above it."""
    is_under_a_group = False
    known: set[str] = set()
    for column in columns:
        meanings = [heading(title) for title in column.titles if title]
        is_under_a_group = is_under_a_group or (
            len(meanings) > 1 and column.position > 0 and column.holds_values
        )
        if not (meanings and (key := meanings[-1]) and key.fields[0] not in MEASURED):
            continue
        if not (is_under_a_group and known & set(key.fields)):  # then it is a method of that name
            column.take(key)
            known.update(key.fields)


def _apply_mapping(columns: list[SourceColumn], options: ImportOptions) -> None:
    for name, field in options.columns.items():
        for column in columns:
            if name.casefold() in (str(column.position + 1), column.title.casefold()):
                column.take(meaning_of(field))


def meaning_of(field: str) -> Heading:
    return Heading((field,)) if field in ("drop", "setting") else heading(field) or Heading(())


def _spread(titles: list[str], below: list[str]) -> list[str]:
    """A title covers the blank cells to its right, or one repetition of the headings below it."""
    named = [title for title in titles if title]
    if named and len(below) % len(named) == 0:
        period = len(below) // len(named)
        if below == below[:period] * len(named):
            return [title for title in named for _ in range(period)]
    spread: list[str] = []
    for title, lower in zip(titles, below, strict=True):
        spread.append(title or (spread[-1] if spread and lower else ""))
    return spread


def _read_headings(rest: list[SourceColumn], columns: list[SourceColumn], options: ImportOptions) -> None:
    if rest and not having(columns, "function") and not rest[0].holds_values:
        meanings = [found.fields for title in rest[0].titles if (found := heading(title))]
        if not meanings or ("function",) in meanings:
            rest.pop(0).fields = ("function",)
    elif rest and rest[0].position == 0 and not any(rest[0].titles):
        rest.pop(0).fields = ("index",)
    levels = [list(level) for level in zip(*(column.titles for column in rest), strict=True)]
    for k in range(len(levels) - 2, -1, -1):
        levels[k] = _spread(levels[k], levels[k + 1])
    renamed = {name.casefold(): meaning_of(field) for name, field in options.columns.items()}

    def meaning(title: str) -> Heading | None:
        return renamed.get(title.casefold()) or heading(title)

    # Of several header rows one tells the metrics, even if a method in another is named like a metric.
    known = [sum(bool(meaning(title)) for title in level) for level in levels]
    of_metrics = levels.pop(known.index(max(known))) if any(known) else [""] * len(rest)
    levels = [level for level in levels if len(set(level)) > 1] or levels[-1:]
    has_groups = not (having(columns, "method") and having(columns, "function"))
    for k, column in enumerate(rest):
        names = [level[k] for level in levels if level[k]]
        column.n = next((size[1] for name in names if (size := _SIZE.fullmatch(name))), "")
        column.group = " ".join(name for name in names if not _SIZE.fullmatch(name)) * has_groups
        if found := meaning(of_metrics[k]):
            column.take(found)
    if has_groups and not (having(columns, *METRICS) and _are_most_known(rest)):
        _split_joined_headings(rest)
    if len(options.methods) > 1 and not any(column.group for column in rest):  # the metrics repeat
        repeats: Counter[tuple[str, ...]] = Counter()
        for column in having(rest, *MEASURED):
            column.group = options.methods[repeats[column.fields] % len(options.methods)]
            repeats[column.fields] += 1


def _are_most_known(columns: list[SourceColumn]) -> bool:
    """Then a heading such as "setup time" is a column of the run, and not the time of a method "setup"."""
    return len(having(columns, *METRICS)) * 3 >= sum(bool(next(_splits(c.title), None)) for c in columns)


def _splits(title: str) -> Iterator[tuple[str, Heading]]:
    """The ways to read a title as a method and a metric, the longest metric first."""
    if len(title) > 300 or heading(title):
        return
    if ": " in title and (found := heading(title.partition(": ")[0])):
        yield title.partition(": ")[2], found
    gaps = list(re.finditer(r"[ _.:-]+|(?=[(\[])", title))
    readings = [(title[: gap.start()], title[gap.end() :]) for gap in gaps]
    readings += [(title[gap.end() :].strip("()[]"), title[: gap.start()]) for gap in reversed(gaps)]
    for method, metric in readings:
        if method and metric[:1] not in "%-_*" and (found := heading(metric)) and found.fields[0] in MEASURED:
            yield method, found


def _split_joined_headings(rest: list[SourceColumn]) -> None:
    splits = [(column, next(_splits(column.title), None)) for column in rest if not column.fields]
    found = [(column, split) for column, split in splits if split]
    if 2 * len(found) > len(splits):  # else they are the names of methods, one of which ends like a metric
        for column, (method, meaning) in found:
            column.group = method
            column.take(meaning)


def _part_count(column: SourceColumn) -> int:
    return max(
        (len(parts_of(without_mark(cell)[0])) for cell in column.cells[:200] if is_value(cell)), default=1
    )


def _assign_by_position(
    rest: list[SourceColumn], columns: list[SourceColumn], options: ImportOptions, line: int
) -> None:
    """Without a header: the names, perhaps n, and then the methods' numbers."""
    if having(columns, *METRICS):
        return
    last_name = max((k for k, column in enumerate(rest) if not column.holds_values), default=-1)
    if not options.metrics or not (
        options.methods or last_name > 0 or len(rest) - last_name == len(options.metrics) + 1
    ):
        raise Fault(line, "no header is found; name the columns in their order with --method and --metric")
    per_method = 1 if rest and _part_count(rest[-1]) > 1 else len(options.metrics)
    wanted = per_method * max(len(options.methods), 1)
    keys, values = rest[:-wanted], rest[-wanted:]
    names = [column for column in keys if not column.holds_values]
    numbers = [column for column in keys[last_name + 1 :] if column.holds_values]
    if (
        len(rest) - last_name - 1 < wanted
        or len(numbers) > 1 + (not names)
        or (numbers and not names and options.n)
    ):
        raise Fault(
            line,
            f"has {len(rest) - last_name - 1} columns of numbers, but --method and --metric name {wanted}",
        )
    if numbers and not names:
        raise Fault(line, "say what the first columns hold, as in --column 1=function --column 2=n")
    for column in keys:
        column.fields = ("n",) if column in numbers else ("index",)
    for column, field in zip(reversed(names), ("function", "method"), strict=False):
        column.fields = (field,)
    for k, column in enumerate(values):
        column.group = options.methods[k // per_method] if options.methods else ""


def _apply_metrics(columns: list[SourceColumn], options: ImportOptions, line: int) -> None:
    """--metric names what the headings do not."""
    unknown = [column for column in columns if not column.fields and column.holds_values]
    if having(columns, "metric"):
        for column in unknown:
            column.fields = ("by row",)
        return
    if having(columns, *METRICS) or (having(columns, *FINAL_VALUES) and not unknown):
        return
    metrics = [meaning_of(metric) for metric in options.metrics]
    if not metrics or not unknown:
        raise Fault(
            line,
            "no column holds a metric that is known; name it with --metric, or with --column HEADING=cpu",
        )
    groups = defaultdict(list)
    for column in unknown:
        groups[column.group].append(column)
    for own in groups.values():
        if len(own) == len(metrics):
            for column, metric in zip(own, metrics, strict=True):
                column.take(metric)
        elif len(own) == 1:
            own[0].take(Heading(tuple(field for metric in metrics for field in metric.fields)))
        else:
            titles = ", ".join(column.title for column in own)
            raise Fault(
                line, f"--metric names {len(metrics)} of the columns {titles}; name each, or use --column"
            )


def _settle_keys(columns: list[SourceColumn], line: int) -> None:
    functions = having(columns, "function")
    names = [column for column in functions if not column.holds_values] or functions
    for column in set(functions) - set(names):  # of a problem's number and its name, the name is taken
        column.fields = ("index",)
    if len(names) == 2 and not having(columns, "method") and any(c.title.casefold() == "name" for c in names):
        next(column for column in names if column.title.casefold() == "name").fields = ("method",)
    seen: set[tuple[str, str, str]] = set()
    for column in columns:
        for field in set(column.fields) & {"method", "function", "n", "f", "grad_norm", *METRICS}:
            if (field, column.group, column.n) in seen:
                advice = f"give --column {column.position + 1}=drop, or a --method for each repetition"
                raise Fault(line, f"two columns mean {field}; the second is '{column.title}'; {advice}")
            seen.add((field, column.group, column.n))
