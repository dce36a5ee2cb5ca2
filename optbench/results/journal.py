"""An append-only file of JSON lines that survives a kill or a full disk."""

import json
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic_core import from_json

from optbench.common.textfile import cannot_write, decode, read_bytes, read_text, write_whole
from optbench.results.record import Record, encode

_log = logging.getLogger(__name__)


def _parsed(line: str) -> Any:
    try:
        return from_json(line)
    except (ValueError, TypeError):  # it is the faster parser, but refuses a lone surrogate in a message
        with suppress(ValueError, RecursionError):
            return json.loads(line)
    return None


def read_journal(path: Path, is_valid: Callable[[Any], bool]) -> list[Record]:
    return list(entries_of(path, lambda line: line if is_valid(line) else None))


def entries_of(path: Path, entry_of: Callable[[Any], Record | None]) -> Iterator[Record]:
    """`entry_of` gives None for a damaged line.

    A torn last line is passed over silently, since a writer may be at it; other damage is reported.
    """
    if not path.exists():
        return
    lines = read_text(path).split("\n")
    damaged = []
    for number, line in enumerate(lines, 1):
        if (entry := entry_of(parsed := _parsed(line))) is not None:
            yield entry
        elif line.strip() and (number < len(lines) or parsed is not None):
            damaged.append(number)
    if damaged:
        others = f"; so are {len(damaged) - 1} more" if len(damaged) > 1 else ""
        _log.warning("%s:%d: this line is damaged and is left out%s", path, damaged[0], others)


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._mend()
            self._file = path.open("ab", buffering=0)
        except OSError as error:
            raise cannot_write(path, error) from None

    def append(self, *entries: Record) -> None:
        data = b"".join(map(encode, entries))
        size = self._file.seek(0, os.SEEK_END)
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(size)
            fault = cannot_write(self._path, error)
            advice = "the runs stored so far are kept, and the same command resumes"
            raise type(fault)(f"{fault}; {advice}") from None

    def close(self) -> None:
        with self._file, suppress(OSError):
            os.fsync(self._file.fileno())

    def _mend(self) -> None:
        """Makes the file UTF-8 that ends in a whole line."""
        data = read_bytes(self._path) if self._path.exists() else b""
        if not data.isascii() or b"\0" in data[:200] or b"\r" in data:
            data = decode(data, self._path).encode()
            write_whole(self._path, data)
        last_line = data[data.rfind(b"\n") + 1 :]
        if last_line and _parsed(last_line.decode()) is None:
            os.truncate(self._path, len(data) - len(last_line))
        elif last_line:
            with self._path.open("ab") as file:
                file.write(b"\n")
