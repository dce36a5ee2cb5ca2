"""Decides what stored records say about a run under the t_e now in force."""

from collections.abc import Iterable, Iterator

from optbench.engine.rules import Rules
from optbench.engine.status import Status
from optbench.results.record import Record, new_record

RunId = tuple[str, int]  # the method's and the function's key joined, and n


class History:
    def __init__(self, records: Iterable[Record] = ()) -> None:
        self._finished: dict[RunId, Record] = {}
        self._longest_cut: dict[RunId, Record] = {}
        self._failed: dict[RunId, Record] = {}
        self._skipped: dict[RunId, Record] = {}  # they may have reruns
        for record in records:
            self.add(record)

    def add(self, record: Record) -> None:
        """Where two records of a run contradict each other, the later one holds."""
        if "key" not in record:
            return
        run = (record["key"], record["n"])
        if record["status"] == "skipped":
            self._skipped[run] = record
        elif record["status"] == "error":
            self._failed[run] = record
            self._finished.pop(run, None)
        elif record["status"] == "time_limit":
            limit = record.get("time_limit", 0)
            if limit >= self._longest_cut.get(run, {}).get("time_limit", 0):
                self._longest_cut[run] = record
            if run in self._finished and (self._finished[run]["cpu_seconds"] or 0) < limit:
                del self._finished[run]
        else:
            self._finished[run] = record

    def result(self, run: RunId, time_limit: float) -> Record | None:
        """None if the run has to be done, or done again with more time."""
        if finished := self._finished.get(run):
            if (finished["cpu_seconds"] or 0) <= time_limit:
                return finished
            kept = {key: finished[key] for key in ("cpu_seconds", "key", "cpu", "build") if key in finished}
            return new_record("", "", run[1], Status.TIME_LIMIT, time_limit=time_limit, **kept)
        if (cut := self._longest_cut.get(run)) and cut.get("time_limit", 0) >= time_limit:
            return cut
        return self._failed.get(run)

    def series(
        self, method: str, function: str, key: str, dimensions: Iterable[int], rules: Rules
    ) -> Iterator[Record]:
        """A record for each dimension, looked up when it is asked for. Those past a cut are skipped,
        unless the time is a budget that every run is meant to use up.
        """
        time_limit = rules.time_limit
        was_cut = False
        for n in dimensions:
            record = self._skipped.get((key, n)) if was_cut else self.result((key, n), time_limit)
            if record is None:
                status = Status.SKIPPED if was_cut else Status.PENDING
                record = new_record(method, function, n, status, key=key)
            elif record["method"] != method or record["function"] != function:
                record = record | {"method": method, "function": function}
            yield record
            if (self.result((key, n), time_limit) or record)["status"] == Status.TIME_LIMIT:
                was_cut = rules.budget != Status.TIME_LIMIT
