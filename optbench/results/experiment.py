"""Reads an experiment's folder.

The manifest says which runs the experiment consists of. runs.jsonl may hold more, since it keeps the runs
of earlier configs, and fewer, since a run may be still to do. `Experiment.records` puts the two together.
"""

import logging
import os
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from optbench.common.errors import InputError
from optbench.common.names import is_among, split_at_commas
from optbench.engine.rules import Rules
from optbench.engine.status import Status
from optbench.results.choice import best_record
from optbench.results.history import History, RunId
from optbench.results.journal import entries_of, read_journal
from optbench.results.manifest import MANIFEST, Manifest, read_manifest
from optbench.results.record import Record, is_record
from optbench.results.timings import TIMINGS, Timings
from optbench.results.upgrade import upgraded_records

_log = logging.getLogger(__name__)
RESULTS_ROOT = Path("results")
RUNS = "runs.jsonl"
TRACES = "traces.jsonl"
POINTS = "points"


def point_file(folder: Path, key: str, n: int) -> Path:
    return folder / POINTS / f"{key}-{n}.npy"


def pictures_file(folder: Path, function_key: str) -> Path:
    return folder / POINTS / f"{function_key}-pictures.npz"


def is_trace(line: Any) -> bool:
    return _with_array(line) is not None


def _with_array(line: Any) -> Record | None:
    """Gives a line of traces.jsonl with its trace as an array, or None if it is damaged."""
    try:
        if type(line["key"]) is str and type(line["n"]) is int and set(map(len, line["trace"])) == {3}:
            numbers = np.fromiter(map(float, chain.from_iterable(line["trace"])), float)
            return line | {"trace": numbers.reshape(-1, 3)}
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    return None


@dataclass
class Experiment:
    folder: Path
    manifest: Manifest

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> "Experiment":
        return cls(Path(folder), read_manifest(Path(folder)))

    @cached_property
    def stored(self) -> list[Record]:
        """Gives every line of runs.jsonl, those of earlier configs included."""
        return read_journal(self.folder / RUNS, is_record)

    @cached_property
    def records(self) -> list[Record]:
        """These are `all_records`, but a method with `choose: best` has one record for each problem."""
        tuned = {s.label: method.label for method in self.manifest.methods.values() for s in method.settings}
        settings = {s.label: s.setting for method in self.manifest.methods.values() for s in method.settings}
        if not tuned:
            return self.all_records
        rivals: dict[tuple[str, str, int], list[Record]] = defaultdict(list)
        for record in self.all_records:
            label: str = record["method"]
            rivals[tuned.get(label, label), record["function"], record["n"]].append(record)
        shown = []
        for (method, _, _), records in rivals.items():
            best = records[0]
            if best["method"] in tuned:
                best = best_record(records, self.manifest)
                chosen = "" if best["status"] == Status.PENDING else settings[best["method"]]
                best = best | {"method": method, "chosen": chosen}
            shown.append(best)
        return shown

    @cached_property
    def all_records(self) -> list[Record]:
        """Gives a record for each run of the present config, and then the imported runs."""
        history = History(self.stored)
        manifest = self.manifest
        rules = manifest.setup.rules or Rules()
        planned: list[Record] = []
        for method in (
            setting for shown in manifest.methods.values() for setting in shown.settings or [shown]
        ):
            for function in manifest.functions.values():
                key = method.key + manifest.variant_keys.get((method.label, function.label), function.key)
                planned += history.series(method.label, function.label, key, function.dimensions, rules)
        if planned:
            planned = upgraded_records(planned, manifest.stored, rules)
        if self.has_paired_times:
            planned = list(map(Timings(self.folder).applied_to, planned))
        imported = {(r["method"], r["function"], r["n"]): r for r in self.stored if r.get("imported")}
        return [*planned, *imported.values()]

    @property
    def has_paired_times(self) -> bool:
        return self.manifest.paired_timing and (self.folder / TIMINGS).exists()

    @cached_property
    def stored_traces(self) -> dict[RunId, Record]:
        """Each trace becomes an array as soon as it is read, since lists take many times the memory."""
        return {(line["key"], line["n"]): line for line in entries_of(self.folder / TRACES, _with_array)}

    @cached_property
    def trace_lines(self) -> dict[tuple[str, str, int], Record]:
        """Gives the traces of the present runs that have counts, by method, function and n."""
        return {
            (r["method"], r["function"], r["n"]): line
            for r in self.records
            if r["evaluations"] is not None and (line := self.stored_traces.get((r.get("key", ""), r["n"])))
        }

    def has_pictures(self, function: str) -> bool:
        stored = self.manifest.functions.get(function)
        return stored is not None and pictures_file(self.folder, stored.key).is_file()

    def has_methods(self, labels: Sequence[str]) -> bool:
        def are_among(methods: Collection[str]) -> bool:
            return all(is_among(label, methods) for label in split_at_commas(labels, methods))

        own = self.manifest.methods
        return are_among(own) or are_among({*own, *(r["method"] for r in self.stored if r.get("imported"))})


def experiments_in(root: Path) -> list[Experiment]:
    """Gives the readable experiments in the folders under root, the most recently written first."""
    found = []
    for path in sorted(root.glob(f"*/{MANIFEST}")):
        try:
            found.append(Experiment.open(path.parent))
        except InputError as error:
            _log.warning("passed over: %s", error)
    return sorted(found, key=lambda experiment: experiment.manifest.written, reverse=True)
