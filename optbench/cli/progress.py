"""Progress on stderr: a bar on a terminal, plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from optbench.cli.output import note
from optbench.common.prose import counted
from optbench.engine.status import Status
from optbench.results.record import Record
from optbench.running.update import Progress

_SECONDS_BETWEEN_LINES = 2


def _opening(name: str, to_do: int, total: int, reused: int) -> str:
    taken = f"{reused} reused, " if reused else ""
    stored = max(total - to_do - reused, 0)
    return f"{name}: {counted(total, 'run')}, {taken}{stored} already stored, {to_do} to do"


def _describe(record: Record) -> str:
    return f"{record['method']}, {record['function']}, n = {record['n']}: {record['status']}"


class _FirstErrors:
    """Tells each method's first error at once, so that nobody waits for a method that cannot run."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._methods: set[str] = set()

    def heed(self, record: Record) -> None:
        if record["status"] == Status.ERROR and record["method"] not in self._methods:
            self._methods.add(record["method"])
            self._tell(f"{_describe(record)}: {record.get('message', '')}")


class _Lines:
    def begin(self, name: str, to_do: int, total: int, reused: int) -> None:
        note(_opening(name, to_do, total, reused))
        self._to_do = to_do
        self._done = 0
        self._errors = _FirstErrors(note)
        self._last_line = time.monotonic()

    def advance(self, record: Record) -> None:
        self._errors.heed(record)
        self._done += 1
        if self._done == self._to_do or time.monotonic() > self._last_line + _SECONDS_BETWEEN_LINES:
            note(f"[{self._done}/{self._to_do}] {_describe(record)}")
            self._last_line = time.monotonic()

    def note(self, text: str) -> None:
        note(text)


class _Bar:
    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console
        from rich.table import Column

        latest = progress.TextColumn(
            "{task.description}", markup=False, table_column=Column(no_wrap=True, overflow="crop", ratio=1)
        )
        columns = (
            progress.BarColumn(20),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            latest,
        )
        self.display = progress.Progress(
            *columns,
            console=Console(stderr=True),
            transient=True,
            expand=True,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        self._task = self.display.add_task("", total=None)
        self._errors = _FirstErrors(self._print)

    def _print(self, text: str) -> None:
        self.display.console.print(text, markup=False, highlight=False)

    def begin(self, name: str, to_do: int, total: int, reused: int) -> None:
        self._print(_opening(name, to_do, total, reused))
        self.display.reset(self._task, total=to_do, description="")

    def advance(self, record: Record) -> None:
        self._errors.heed(record)
        self.display.update(self._task, advance=1, description=_describe(record))

    def note(self, text: str) -> None:
        self.display.update(self._task, description=text)


@contextmanager
def shown_progress() -> Iterator[Progress]:
    if sys.stderr and sys.stderr.isatty():
        bar = _Bar()
        with bar.display:
            yield bar
    else:
        yield _Lines()
