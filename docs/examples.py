"""Finds the files and commands that a page shows. The tests run them, and they make its figures.

Blocks of `sh`, `yaml` and `python` are run. Those of `bash`, `console`, `yml` and `py` are only shown.
`text` is output, and has no copy button on the site.
"""

import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_BLOCK = re.compile(r"(?:Save this as `([^`]+)`[^`]*?)?^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


class Block(NamedTuple):
    file: str  # the name under which the reader is told to save it, if any
    language: str
    content: str

    @property
    def commands(self) -> Iterator[list[str]]:
        lines = self.content.splitlines() if self.language == "sh" else []
        return filter(None, (shlex.split(line, comments=True) for line in lines))


def blocks_of(page: Path) -> list[Block]:
    return [Block(*found) for found in _BLOCK.findall(page.read_text("utf-8"))]
