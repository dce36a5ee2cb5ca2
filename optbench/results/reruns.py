"""A run done again under other rounding or another reading. Its record keeps only how each ended."""

from collections.abc import Collection, Mapping
from typing import Any

from optbench.engine.status import ARITHMETIC, NOISE, Status
from optbench.results.record import COUNTS, Record


def as_rerun(result: Mapping[str, Any], time_limit: float) -> list[Any]:
    """The status, whether it was solved, the counts, and the rerun's own time limit if that cut it."""
    ending = [str(result["status"]), result.get("solved", False), *(result.get(key) for key in COUNTS)]
    return [*ending, time_limit] if result["status"] == Status.TIME_LIMIT else ending


def is_final(rerun: list[Any], time_limit: float) -> bool:
    return rerun[0] != Status.ERROR and (rerun[0] != Status.TIME_LIMIT or rerun[-1] >= time_limit)


def under_rounding(names: Collection[str]) -> list[str]:
    """Those of one kind: real arithmetic supersedes the noise under which a formula may have been stored."""
    real = [name for name in names if name.startswith(ARITHMETIC)]
    return real or [name for name in names if name.startswith(NOISE)]


def with_reruns_of(record: Record, other: Record | None) -> Record:
    """If the other is the same run with the same counts. Those of a run that t_e cut are the machine's."""
    compared = ("key", "status", *(() if record["status"] == Status.TIME_LIMIT else COUNTS))
    if other and "reruns" in other and all(record.get(key) == other.get(key) for key in compared):
        return record | {"reruns": other["reruns"] | record.get("reruns", {})}
    return record
