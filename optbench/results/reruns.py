"""A run done again under other rounding or another reading. Its record keeps only how each ended."""

from collections.abc import Mapping
from typing import Any

from optbench.engine.status import CUT_BY_TIME, Status
from optbench.results.approach import Approach
from optbench.results.record import COUNTS, Record
from optbench.study.study import ORDINARY, Rerun


def with_rerun(record: Record, name: str, rerun: Rerun, result: Mapping[str, Any]) -> Record:
    """Adds what is kept of a rerun's result."""
    record = dict(record)
    if rerun.is_counted:
        ending = [str(result["status"]), result.get("solved", False), *(result.get(key) for key in COUNTS)]
        if result["status"] == Status.TIME_LIMIT:
            ending.append(rerun.rules.time_limit)
        record["reruns"] = record.get("reruns", {}) | {name: ending}
    if rerun.is_watched and result["status"] != Status.ERROR:
        # A worker that had to be stopped has told nothing.
        approach = result.get("approach") or list(Approach(str(result["status"]), 0, []))
        record["approaches"] = record.get("approaches", {}) | {name: approach}
    if name == ORDINARY:
        record["path"] = result.get("path", [])
    return record


def has_rerun(record: Record, name: str, rerun: Rerun) -> bool:
    """One that raised an error is to be done again, and so is one that may now take more time."""
    if rerun.is_watched and name not in record.get("approaches", {}):
        return False
    if not rerun.is_counted:
        return True
    ending = record.get("reruns", {}).get(name)
    if not ending or ending[0] == Status.ERROR:
        return False
    return bool(ending[0] != Status.TIME_LIMIT or ending[-1] >= rerun.rules.time_limit)


def with_reruns_of(record: Record, other: Record | None) -> Record:
    """If the other is the same run. Its counts must agree too, unless t_e cut either, as a machine may."""
    if not other or record.get("key") != other.get("key"):
        return record
    is_cut = record["status"] in CUT_BY_TIME or other["status"] in CUT_BY_TIME
    if not is_cut and any(record.get(key) != other.get(key) for key in ("status", *COUNTS)):
        return record
    merged: Record = {
        key: other[key] | record.get(key, {}) for key in ("reruns", "approaches") if key in other
    }
    if "path" in other and "path" not in record:
        merged["path"] = other["path"]
    return record | merged
