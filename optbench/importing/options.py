"""What a file cannot say about itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class ImportOptions:
    methods: Sequence[str] = ()  # in column order
    metrics: Sequence[str] = ()
    n: int | None = None
    sums: bool = False  # each row is a sum over dimensions
    columns: Mapping[str, str] = field(default_factory=dict)  # heading or number -> field
    statuses: Mapping[str, str] = field(default_factory=dict)  # word, code or mark -> status
    sheets: Sequence[str] = ()
    encoding: str | None = None
    decimal_mark: str | None = None
    suffix: str = ""
