"""One run as a line of strict JSON."""

import json
import math
from collections.abc import Collection
from typing import Any

from optbench.engine.status import ARITHMETIC, NOISE, Ending, Status
from testfuncs.known import NAMES

Record = dict[str, Any]
COUNTS = ("iterations", "evaluations", "gradient_evaluations")
REALS = ("cpu_seconds", "f", "grad_norm")
NO_N = 0  # of an imported run whose n is not known, or of a sum over dimensions
_STORED_STATUSES = frozenset(Status) - {Status.PENDING}
_ENDINGS = frozenset(Ending)
_ENCODER = json.JSONEncoder(allow_nan=False, separators=(",", ":"))
_UNMEASURED = dict.fromkeys(COUNTS + REALS)
# An imported run seldom has more keys than these, and a large import has many such runs.
_PLAIN_KEYS = frozenset(("method", "function", "n", "status", "solved", "imported", *COUNTS, *REALS))
_NON_FINITE = ("inf", "-inf", "nan")


def new_record(method: str, function: str, n: int, status: str, **details: Any) -> Record:
    """What was not measured is None; empty texts are left out."""
    record = {
        "method": method,
        "function": function,
        "n": n,
        "status": status,
        "solved": False,
        **_UNMEASURED,
    }
    for key, value in details.items():
        if value != "":
            record[key] = strict(value) if isinstance(value, float | dict) else value
    return record


def strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    return repr(float(value)) if isinstance(value, float) and not math.isfinite(value) else value


def encode(record: Record) -> bytes:
    return _ENCODER.encode(record).encode() + b"\n"


def under_rounding(names: Collection[str]) -> list[str]:
    """Those of one kind: real arithmetic supersedes the noise under which a formula may have been stored."""
    real = [name for name in names if name.startswith(ARITHMETIC)]
    return real or [name for name in names if name.startswith(NOISE)]


def _is_count(value: Any) -> bool:
    """An imported count may be a mean."""
    return value is None or (type(value) in (int, float) and 0 <= value < 2**63)


def _is_real(value: Any) -> bool:
    return type(value) is float or (type(value) is int and abs(value) < 2**63) or value in _NON_FINITE


def _is_rerun(rerun: Any) -> bool:
    size = 6 if rerun[0] == Status.TIME_LIMIT else 5
    return (
        len(rerun) == size
        and rerun[0] in _STORED_STATUSES
        and all(map(_is_count, rerun[2:]))
        and None not in rerun[5:]
    )


def _is_approach(approach: Any) -> bool:
    status, iterations, arrivals = approach
    return status in _STORED_STATUSES and all(type(count) is int for count in (iterations, *arrivals))


def _is_search(search: Any) -> bool:
    return (
        type(search["name"]) is str
        and type(search["built_in"]) is bool
        and type(search["first_step"]) is list
    )


def _has_valid_details(line: Record) -> bool:
    return (
        _is_count(line.get("cost"))
        and ("reruns" not in line or all(map(_is_rerun, line["reruns"].values())))
        and ("approaches" not in line or all(map(_is_approach, line["approaches"].values())))
        and all(map(_is_real, line.get("path", ())))
        and type(line.get("key", "")) is type(line.get("group", "")) is type(line.get("octave", "")) is str
        and all(name in NAMES for name in line.get("given", ()))
        and all(map(_is_search, line.get("searches", ())))
        and all(
            len(counts) == 3 and all(map(_is_real, counts)) for counts in line.get("reached", {}).values()
        )
        and line.get("ending", Ending.FALLING) in _ENDINGS
        and all(map(_is_real, line.get("metrics", {}).values()))
        and type(line.get("time_limit", 0)) in (float, int)
    )


def is_record(line: Any) -> bool:
    try:
        return (
            type(line["method"]) is type(line["function"]) is str
            and type(line["n"]) is int
            and 0 <= line["n"] < 2**63
            and type(line["solved"]) is bool
            and line["status"] in _STORED_STATUSES
            and _is_count(line["iterations"])
            and _is_count(line["evaluations"])
            and _is_count(line["gradient_evaluations"])
            and (line["f"] is None or _is_real(line["f"]))
            and (line["grad_norm"] is None or _is_real(line["grad_norm"]))
            and (line["cpu_seconds"] is None or _is_real(line["cpu_seconds"]))
            and 0 <= (line["cpu_seconds"] or 0) < math.inf
            and (_PLAIN_KEYS.issuperset(line) or _has_valid_details(line))
        )
    except (LookupError, TypeError, AttributeError, ValueError):
        return False
