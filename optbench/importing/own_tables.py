"""Reads the tables that optbench printed, also in earlier releases.

They differ from other tables in two ways. A dash means "not measured", and is no failure. And a failure is
told in words, in a footnote such as "[a] 1 of 1 run diverged". This is the one place where optbench reads its
own sentences, since such a table may be all that is left of a study.
"""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from optbench.engine.status import STATUS_WORDS, Status
from optbench.importing.cells import without_mark
from optbench.importing.grid import Grid, GridRow
from optbench.importing.measurement import Conventions, Measurement
from optbench.importing.options import ImportOptions
from optbench.importing.runs import TableReader, TableSource
from optbench.results.record import NO_N

_OUTCOME = re.compile(
    r"(?:\d+ of \d+ runs?|(?:The|Every) run|(?=Not run)) ?(?:was |were )?(.+?)(?:[,.(]| and \d| \(|$)"
)
_STATUSES = {words: Status(status) for status, words in STATUS_WORDS.items()} | dict.fromkeys(
    ("Not run", "is still to do", "are still to do"), Status.PENDING
)
_FOOTNOTE = re.compile(r"\[([a-z]+)\] *([^\[]*)")  # several may share a line
_OTHER_MINIMA = "Solved runs ended at different values of"
_CONDITIONS = re.compile(r"Runs solved: |Solved: |Protocol (?:papers|strict|fair);")


def _status_told(outcome: str) -> Status | None:
    """Gives the status that a text such as "1 of 1 run diverged" or "The run stalled" tells of."""
    if not (told := _OUTCOME.match(outcome)):
        return None
    words = told[1].strip()
    return Status.STALLED if words.startswith("stalled") else _STATUSES.get(words)


def are_own(grids: Sequence[Grid]) -> bool:
    """Says whether optbench wrote these grids, by the headings and notes that only it writes."""
    rows = (row.cells for grid in grids for row in grid.rows if row.cells)
    return any(
        cells[-2:] == ["t_e", "remarks"]
        or _CONDITIONS.match(cells[0])
        or (cells[0].startswith("[a]") and (_OUTCOME.search(cells[0]) or _OTHER_MINIMA in cells[0]))
        for cells in rows
    )


class _Footnotes:
    def __init__(self, rows: Sequence[GridRow]) -> None:
        self._by_mark: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for row in rows:
            if row.cells[0].startswith("["):
                for mark, text in _FOOTNOTE.findall(" ".join(row.cells)):
                    self._by_mark[mark].append((row.line, text.strip()))

    def text_of(self, mark: str, line: int) -> str:
        """Gives the first footnote with this mark after the line, or else the last one before it.

        The line matters because up to release 1.4 each table began again with [a].
        """
        found = self._by_mark.get(mark, [(0, "")])
        return found[min(bisect(found, (line, "")), len(found) - 1)][1]


class _OwnMeasurement(Measurement):
    def __init__(self, conventions: Conventions, line: int, footnotes: _Footnotes) -> None:
        super().__init__(conventions, line)
        self._footnotes = footnotes
        self.runs = "1"

    @property
    def is_empty(self) -> bool:
        return super().is_empty or (not self._has_results and all(self._claims))

    def _read_mark(self, mark: str) -> None:
        self._read_verdict("outcome", self._footnotes.text_of(mark, self.line))

    def _read_gap(self, name: str, word: str) -> None:
        pass

    def _read_verdict(self, name: str, text: str) -> None:
        if name == "runs":
            self.runs = text
        elif status := _status_told(text):
            self._stated.append(status)
            self._claims.append(False)
        elif name == "solved" and text == "0":
            self._claims.append(False)


class OwnTableReader(TableReader):
    def __init__(self, source: TableSource) -> None:
        titles = (title for row in source.table.header for title in row.cells)
        ranges = [title for title in titles if title.endswith((" least", " greatest"))]
        dropped = dict.fromkeys(["remarks", *ranges], "drop")
        options = source.options.updated_by(ImportOptions(decimal_mark=".", columns=dropped))
        super().__init__(replace(source, options=options))
        self._footnotes = _Footnotes(source.prose)

    def _measurement(self, line: int) -> Measurement:
        return _OwnMeasurement(self._conventions, line, self._footnotes)

    def _is_run(self, measurement: Measurement, group: str) -> bool:
        return not measurement.is_empty

    def _is_sum(self, measurement: Measurement) -> bool:
        is_of_several = isinstance(measurement, _OwnMeasurement) and measurement.runs != "1"
        return self.options.sums or is_of_several or "n" not in self._keys

    def _is_total(self, row: GridRow, names: dict[str, str]) -> bool:
        if "n" in names:
            return not names["n"] and len(row.filled) > 1
        return super()._is_total(row, names)

    def _note_stray_line(self, line: int) -> None:
        pass

    def _problem(self, name: str, size: str, line: int) -> tuple[str, int]:
        label, mark = without_mark(name)
        has_footnote = self._footnotes.text_of(mark, line)
        return (label if has_footnote else name), (self._size(size, line) if size else NO_N)
