"""One method's cells in one row: its numbers, and whether it solved the problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from optbench.engine.status import Status
from optbench.importing import cells
from optbench.importing.numbers import Numbers, is_number
from optbench.importing.words import FINAL_VALUES, METRICS, status_in_footnote, status_named, truth

# Where several cells tell of a failure, the one that tells most.
_FAILURES = (Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.EVALUATION_LIMIT)
_COUNTS = set(METRICS) - {"cpu_seconds"}


@dataclass(frozen=True)
class Conventions:
    numbers: Numbers
    statuses: dict[str, Status]  # by the user's or the file's own word
    others_fail: bool  # the file lists every word that means success
    is_optbenchs: bool  # then a dash is a value that was not measured, and only a footnote tells of a failure
    footnote: Callable[[str, int], str]  # by mark and line


@dataclass
class Measurement:
    conventions: Conventions
    line: int
    values: dict[str, float] = field(default_factory=dict)
    is_sum: bool = False
    _failures: list[Status] = field(default_factory=list)
    _has_gaps: bool = False
    _stated: list[Status] = field(default_factory=list)
    _unknown_words: list[str] = field(default_factory=list)
    _claims: list[bool] = field(default_factory=list)

    def read(self, cell: str, fields: tuple[str, ...], seconds: float) -> None:
        text, mark = cells.without_mark(cell) if fields[0] != "message" else (cell, "")
        if mark:
            self._read_mark(mark)
        parts = cells.parts_of(text) if len(fields) > 1 else [text]
        if len(parts) == 1 and not is_number(text):  # one word for the whole cell
            fields = fields[:1]
        if len(parts) != len(fields):
            advice = "--metric names them in order"
            raise ValueError(f"'{cell}' has {len(parts)} parts, not {'/'.join(fields)}; {advice}")
        for name, part in zip(fields, parts, strict=True):
            if name in METRICS:
                self._read_metric(name, part, seconds if name == "cpu_seconds" else 1)
            elif name in FINAL_VALUES:
                self._read_final_value(name, part)
            elif part:
                self._read_verdict(name, part)

    @property
    def is_empty(self) -> bool:
        if Status.PENDING in self._stated:
            return True
        if self.values or self._failures or self._has_gaps or self._unknown_words:
            return False
        is_implied = self.conventions.is_optbenchs and all(self._claims)
        return is_implied or not (self._stated or self._claims)

    def verdict(self) -> tuple[Status, bool]:
        claim = all(self._claims) if self._claims else None
        stated = next((status for status in self._stated if status != Status.CONVERGED), None)
        if self._unknown_words and claim is None and not self._stated:
            word = self._unknown_words[0]
            cause = "ambiguous, as exit codes differ between solvers" if is_number(word) else "not known"
            advice = f"say what it means with --status '{word}=converged', or =failed"
            raise ValueError(f"status '{word}' is {cause}; {advice}")
        says_solved = claim if claim is not None else bool(self._stated) and not stated
        failure = next((status for status in (*_FAILURES, *self._failures) if status in self._failures), None)
        if says_solved and (failure or stated not in (None, Status.STALLED)):
            advice = "leave a metric that was not measured empty"
            raise ValueError(f"the row says both that the run succeeded and that it failed; {advice}")
        if self._has_gaps and not says_solved:
            failure = failure or Status.FAILED
        has_counts = any(name in self.values for name in METRICS)
        if not all(map(math.isfinite, self.values.values())):
            return stated or (failure if failure and not has_counts else Status.DIVERGED), False
        if status := stated or failure:
            return status, says_solved
        if claim is False:
            return Status.CONVERGED if self._stated else Status.FAILED, False
        # In optbench's own tables a cell without a mark is solved, even if it shows f alone.
        if not has_counts and not self.conventions.is_optbenchs:
            raise ValueError("no metric is given; write F for a failure")
        return Status.CONVERGED, True

    def _read_mark(self, mark: str) -> None:
        given = self.conventions.statuses.get(mark)
        if told := given or status_in_footnote(self.conventions.footnote(mark, self.line)):
            self._stated.append(told)
            self._claims.append(given == Status.CONVERGED)
        elif not self.conventions.is_optbenchs:
            advice = f"give --status '{mark}=failed', or =converged"
            raise ValueError(f"the mark {mark} may tell of a failure; {advice}")

    def _read_metric(self, name: str, text: str, seconds: float) -> None:
        word = text.casefold()
        if word in self.conventions.statuses and not word.isdigit():
            self._stated.append(self.conventions.statuses[word])
        elif word in cells.DASHES_AND_NAN:
            self._has_gaps = self._has_gaps or not self.conventions.is_optbenchs
        elif failure := cells.failure_in(text, name):
            self._failures.append(failure)
        elif word not in cells.NOT_MEASURED:
            number, unit = cells.with_unit(text) if name == "cpu_seconds" else (text, None)
            value = self._number(name, number) * (unit or seconds)
            if not 0 <= value < 2**53:
                advice = f"if it marks a failure, give --status='{text}=failed'"
                raise ValueError(f"{name} '{text}' should be 0 or more; {advice}")
            self.values[name] = int(value) if name in _COUNTS and value.is_integer() else round(value, 12)

    def _read_final_value(self, name: str, text: str) -> None:
        word = text.casefold().replace("\u2212", "-")
        if word in cells.NOT_FINITE:
            self.values[name] = float(cells.NOT_FINITE[word])
        elif word not in cells.NOT_MEASURED and word not in cells.DASHES_AND_NAN:
            if failure := cells.failure_in(text, name):
                self._failures.append(failure)
            else:
                self.values[name] = self._number(name, text)

    def _number(self, name: str, text: str) -> float:
        try:
            return self.conventions.numbers.read(text, name, is_count=name in _COUNTS)
        except ValueError as error:
            advice = "" if "--" in str(error) else f"; if it marks a failure, give --status '{text}=failed'"
            raise ValueError(f"{name} '{text}' {error}{advice}") from None

    def _read_verdict(self, name: str, text: str) -> None:
        conventions = self.conventions
        status = conventions.statuses.get(text.casefold())
        if name == "runs":
            self.is_sum = conventions.is_optbenchs and text != "1"
        elif name == "solved" and conventions.is_optbenchs and text.isdigit():
            if text == "0":
                self._claims.append(False)
        elif name in ("solved", "failed"):
            claim = truth(text) if status is None else status == Status.CONVERGED
            if claim is not None:
                self._claims.append(claim if name == "solved" else not claim)
            elif status := status_named(text) or cells.failure_in(text, ""):
                self._claims.append(status == Status.CONVERGED)
            else:
                advice = f"or give --status '{text}=converged'"
                raise ValueError(f"{name} '{text}' should be true or false; {advice}")
        elif told := status_in_footnote(text):
            self._stated.append(told)
            self._claims.append(False)
        elif status:
            self._stated.append(status)
        elif conventions.others_fail:
            self._stated.append(cells.failure_in(text, "") or Status.FAILED)
        elif status := status_named(text) or cells.failure_in(text, "cpu_seconds"):
            self._stated.append(status)
        elif not text.isdigit() and (claim := truth(text)) is not None:
            self._claims.append(claim)
        elif not conventions.is_optbenchs:
            self._unknown_words.append(text)
