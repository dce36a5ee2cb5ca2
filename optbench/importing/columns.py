"""A column of a table that is being imported, and what it holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from optbench.importing.cells import is_value
from optbench.importing.words import MEASURED, Meaning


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
    def sample(self) -> list[str]:
        return self.cells[:200]

    @property
    def is_measured(self) -> bool:
        return bool(self.fields) and self.fields[0] in MEASURED

    @property
    def holds_values(self) -> bool:
        return sum(map(is_value, self.sample)) > len(self.sample) / 2

    def take(self, meaning: Meaning) -> None:
        self.fields, self.seconds = meaning


def having(columns: Sequence[SourceColumn], *fields: str) -> list[SourceColumn]:
    return [column for column in columns if set(column.fields) & set(fields)]
