"""Turns the rows of a table into runs."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from optbench.engine.status import Status
from optbench.importing.cells import is_value, unmarked_parts, without_mark
from optbench.importing.columns import SourceColumn, having
from optbench.importing.grid import Fault, GridRow
from optbench.importing.measurement import Conventions, Measurement
from optbench.importing.numbers import Numbers
from optbench.importing.options import ImportOptions
from optbench.importing.shape import columns_of
from optbench.importing.tables import SourceTable
from optbench.importing.unknown_columns import labelling_columns, require_no_verdict
from optbench.importing.words import KEYS, MEASURED, heading, is_total
from optbench.results.record import NO_N, Record, new_record
from testfuncs.naming import normalized
from testfuncs.registry import find, in_collection

_SIZE_ROW = re.compile(r"(?i)(?:n|dim|dimension) ?[=:] ?(\d[\d,. ]*)")


@dataclass(frozen=True)
class Context:
    """What the rest of its file says about a table."""

    name: str  # of the file or sheet: the method, if nothing else names one
    is_optbenchs: bool
    holds_sums: bool
    footnote: Callable[[str, int], str]


@dataclass
class TableReader:
    table: SourceTable
    options: ImportOptions
    context: Context
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.columns = columns_of(self.table, self.options)
        self._keys = {name: found[0] for name in (*KEYS, "metric") if (found := having(self.columns, name))}
        self._groups: dict[tuple[str, str], list[SourceColumn]] = defaultdict(list)
        for column in self.columns:
            if column.is_measured or column.fields == ("by row",):
                self._groups[column.group, column.n].append(column)
        if len(self._groups) > 1 and (shared := self._groups.pop(("", ""), None)):
            self.notes += [f"the column '{c.title}' belongs to no method and is left out" for c in shared]
            for column in shared:
                require_no_verdict(column, self.table.line)
        self._names = self._method_names()
        self._conventions = self._find_conventions()

    @property
    def shape(self) -> str:
        if not any(group for group, _ in self._groups):
            return "a row per run" if "method" in self._keys else f"a row per run of {self._names['']}"
        fields = {column.fields for columns in self._groups.values() for column in columns}
        if len(fields) > 1:
            return "a row per problem, with columns for each method"
        return "a cell for each method and problem" if len(fields.pop()) > 1 else "a matrix of one metric"

    def runs(self) -> Iterator[tuple[int, Record]]:
        """Each run, with its line."""
        named = list(self._named_rows())
        rows = [row for row, _ in named]
        labelling = labelling_columns(self.columns, rows, [tuple(names.values()) for _, names in named])
        for column in self.columns:
            if column in labelling:
                self.notes.append(f"the column '{column.title}' tells runs apart, and goes into their labels")
            elif not column.fields:
                require_no_verdict(column, self.table.line)
                self.notes.append(f"the column '{column.title}' is not known and is left out")
        for number, (row, names) in enumerate(named, 1):
            try:
                records = list(self._records(row, names, number, labelling))
            except ValueError as error:
                raise Fault(row.line, str(error)) from None
            yield from ((row.line, record) for record in records)

    def _method_names(self) -> dict[str, str]:
        """The method of each group of columns."""
        groups, given = list(dict.fromkeys(group for group, _ in self._groups)), self.options.methods
        if "method" in self._keys:
            if given:
                raise Fault(self.table.line, "has a column of methods, so leave out --method")
            return {}
        if given and len(given) != len(groups):
            cause = f"has columns for {len(groups)} methods, but --method names {len(given)}"
            raise Fault(self.table.line, cause)
        own = [group or self.table.grid.method or self.context.name for group in groups]
        return dict(zip(groups, given or own, strict=True))

    def _find_conventions(self) -> Conventions:
        texts: dict[str, set[str]] = defaultdict(set)
        for column in having(self.columns, "n", "by row", *MEASURED):
            for cell in set(column.cells):
                for name, part in zip(column.fields, unmarked_parts(cell), strict=False):
                    texts[name].add(part)
        grid, context = self.table.grid, self.context
        mark = self.options.decimal_mark or ("." if context.is_optbenchs else None)
        numbers = Numbers(texts, grid.delimiter, mark)
        statuses = {word.casefold(): Status.CONVERGED for word in grid.successes}
        statuses |= {word.casefold(): Status(status) for word, status in self.options.statuses.items()}
        return Conventions(numbers, statuses, bool(grid.successes), context.is_optbenchs, context.footnote)

    def _named_rows(self) -> Iterator[tuple[GridRow, dict[str, str]]]:
        """The rows that hold runs, with their names. A blank name continues the one above."""
        names = dict.fromkeys((*KEYS, "metric"), "")
        width = self.columns[-1].position + 1
        measured = [column.position for columns in self._groups.values() for column in columns]
        for row in self.table.rows:
            own = {name: row.at(column.position) for name, column in self._keys.items()}
            is_alone = len(row.filled) == 1 and not any(is_value(row.at(k)) for k in measured)
            if is_alone and (size := _SIZE_ROW.fullmatch(row.filled[0])):
                names["n"] = size[1]
            elif self._is_total(row, own):
                self.notes.append(f"line {row.line} holds totals or averages and is left out")
            elif len(row.cells) > width and not is_alone:
                delimiter = self.table.grid.delimiter
                advice = f"; a cell that holds '{delimiter}' needs quotes" if delimiter else ""
                raise Fault(row.line, f"has more cells than the header{advice}")
            else:
                names |= {name: text for name, text in own.items() if text and text not in ('"', "\u3003")}
                if not is_alone:
                    yield row, dict(names)
                elif not self.context.is_optbenchs:
                    self.notes.append(f"line {row.line} holds no run")

    def _is_total(self, row: GridRow, names: dict[str, str]) -> bool:
        if self.context.is_optbenchs and "n" in names:
            return not names["n"] and len(row.filled) > 1
        leading = [row.at(column.position) for column in having(self.columns, "index")] + list(names.values())
        is_last_and_nameless = bool(names) and row is self.table.rows[-1] and not any(leading)
        is_labelled = any(row.at(c.position) for c in self.columns if not c.is_measured)
        return any(map(is_total, leading)) or (is_last_and_nameless and not is_labelled)

    def _records(
        self, row: GridRow, names: dict[str, str], number: int, labelling: list[SourceColumn]
    ) -> Iterator[Record]:
        for (group, group_n), columns in self._groups.items():
            measurement = Measurement(self._conventions, row.line)
            for column in columns:
                fields = _fields_named(names["metric"]) if column.fields == ("by row",) else column.fields
                measurement.read(row.at(column.position), fields, column.seconds)
            if measurement.is_empty and (group or self.context.is_optbenchs):
                continue
            method = self._names.get(group) or names["method"]
            function = self._function(row, names, number, group)
            if not method or not function:
                raise ValueError(f"the {'function' if method else 'method'} is missing")
            function, n = self._with_size(function, group_n or names["n"])
            status, solved = measurement.verdict()
            is_sum = self.options.sums or self.context.holds_sums or measurement.is_sum
            details = {"summed": True} if is_sum else {}
            starts, settings = _label_parts(row, labelling)
            yield new_record(
                f"{method}({settings})" if settings else method,
                f"{function} ({starts})" if starts else function,
                NO_N if is_sum else n,
                status,
                solved=solved,
                imported=True,
                group=function if starts else "",
                **details | measurement.values,
            )

    def _function(self, row: GridRow, names: dict[str, str], number: int, group: str) -> str:
        if "function" in self._keys:
            name, mark = without_mark(names["function"])
            return name if mark and self.context.footnote(mark, row.line) else names["function"]
        if "method" in self._keys:
            if not group:
                raise ValueError("no column names the function; give --column HEADING=function")
            return group
        indices = [row.at(column.position) for column in having(self.columns, "index")]
        return f"Problem {next(filter(None, indices), number)}"

    def _with_size(self, name: str, size: str) -> tuple[str, int]:
        """The function's usual spelling, and n: from its column, the name or the user."""
        if not size and "n" not in self._keys and not find(name) and not self.context.is_optbenchs:
            name, size = _split_name(name)
        known = find(name) if not self.context.is_optbenchs else None
        # A bare name such as Beale or Cube may be its author's own function, and not CUTEst's.
        if known and (in_collection(name) or normalized(name) == normalized(known.name)):
            name = known.name
        may_lack_n = self.options.n or self.context.is_optbenchs or self.options.sums
        if not size and "n" in self._keys and not may_lack_n:
            raise ValueError("n is missing; give it with -n, or write a dash")
        if size in ("", "-"):
            return name, self.options.n or NO_N
        try:
            n = self._conventions.numbers.read(size, "n", is_count=True)
        except ValueError as error:
            raise ValueError(f"n '{size}' {error}") from None
        if not (1 <= n < 2**53 and n.is_integer()):
            raise ValueError(f"n '{size}' should be a whole number, at least 1")
        return name, int(n)


def _fields_named(metric: str) -> tuple[str, ...]:
    if not (found := heading(metric)) or found.fields[0] not in MEASURED or found.seconds != 1:
        raise ValueError(f"'{metric}' is not known as a metric")
    return found.fields


def _split_name(name: str) -> tuple[str, str]:
    """Of hager/600, Hager (600) and Hager n=600; and of Hager_600, if the function is known."""
    clear = re.fullmatch(r"(?i)(.+?)(?: ?[/(\[] ?(?:n ?= ?)?|[ ,_]{1,2}n ?[=_]? ?)(\d+)[)\]]?", name[:200])
    loose = re.fullmatch(r"(.+)[ _-](\d+)", name)
    found = clear or (loose if loose and find(loose[1]) else None)
    return (found[1], found[2]) if found else (name, "")


def _label_parts(row: GridRow, labelling: list[SourceColumn]) -> tuple[str, str]:
    """What tells the problem apart, and what the method."""
    filled = [column for column in labelling if row.at(column.position)]
    starts = [f"{c.title} {row.at(c.position)}" for c in filled if c.fields == ("start",)]
    settings = [f"{c.title}={row.at(c.position)}" for c in filled if c.fields != ("start",)]
    return ", ".join(starts), ",".join(settings)
