"""Brings an experiment's folder up to date with a study, running only what is missing."""

import logging
import typing
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import repeat
from pathlib import Path

from optbench.common import provenance
from optbench.common.errors import InputError
from optbench.common.ignored import warn_if_given
from optbench.common.prose import counted, listed
from optbench.engine.curve import points_per_run
from optbench.engine.status import CUT_BY_TIME, Status
from optbench.results.experiment import Experiment
from optbench.results.history import History, RunId
from optbench.results.manifest import MANIFEST, Manifest, read_manifest
from optbench.results.packing import unpacked_vector
from optbench.results.record import Record, new_record
from optbench.results.references import References
from optbench.results.reruns import has_rerun, with_rerun, with_reruns_of
from optbench.results.store import Store, open_store
from optbench.results.timings import timing_line
from optbench.results.upgrade import must_be_redone
from optbench.running import constants
from optbench.running.backend import Backend, LocalBackend
from optbench.running.reuse import reused_runs
from optbench.running.scheduling import Series, run_all
from optbench.running.tasks import GradientCheck, RunTask
from optbench.running.timing import TimingTask, worth_timing
from optbench.study.requirements import Problem
from optbench.study.study import FunctionChoice, MethodChoice, Rerun, Study
from optbench.supplied.octave.source import OctaveSource

_log = logging.getLogger(__name__)
_TO_DO = (Status.PENDING, Status.ERROR)  # an error's cause may have been mended
_WORTH_A_LINE = 30  # seconds; a rerun that took longer is stored at once, and the others with the last
_REDONE = (
    "the protocol %s has been corrected since these runs were stored, so optbench repeats the %s that this "
    "may change; the old results stay in runs.jsonl"
)
_UNPAIRED = (
    "%s of %s could not be timed again side by side, and so their CPU times may hold more noise. The usual "
    "causes are random numbers, a cache, and too little memory for a problem's runs together"
)
_KEEPS_RTOL = ". Your config still sets rtol, as `optbench init` once did; remove it unless you mean it"


class Progress(typing.Protocol):
    def begin(self, name: str, to_do: int, total: int, reused: int) -> None: ...

    def advance(self, record: Record) -> None: ...

    def note(self, text: str) -> None: ...


def update_experiment(
    study: Study,
    folder: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    only_methods: Sequence[str] = (),
    only_functions: Sequence[str] = (),
    reuse_from: Iterable[Experiment] = (),
    only_this_build: bool = False,
    progress: Progress | None = None,
) -> Experiment:
    """Runs that `reuse_from` has are copied. `only_this_build` redoes runs made by other code."""
    part = replace(
        study,
        methods=tuple(study.methods_named(only_methods)),
        functions=tuple(study.functions_named(only_functions)),
    )
    with closing(_backend(part, workers, scheduler)) as backend:
        _check_gradients(part, backend)
        with open_store(folder, _forced(part, is_whole=part == study) if force else None) as store:
            imported = {record["method"].casefold() for record in store.stored if record.get("imported")}
            if clashes := [method.label for method in study.methods if method.label.casefold() in imported]:
                raise InputError(f"{folder} holds imported runs of {clashes[0]}; give this one another label")
            if (folder / MANIFEST).exists():
                _warn_of_corrections(read_manifest(folder), part, store.stored)
            references = References(folder)
            constants.find_references(part, references, backend, progress.note if progress else _log.info)
            constants.require_references(part, references)
            constants.try_users_methods(part, references, backend)
            manifest = Manifest.of(study, references)
            manifest.write(folder)
            for function in study.functions:
                if function.pictures:
                    store.add_pictures(function.key, function.pictures)
            others = [] if force else list(reuse_from)
            curve_points = points_per_run(sum(len(function.dimensions) for _, function in study.pairs))
            update = _Update(part, store, references, others, only_this_build, curve_points, progress)
            if study.reuse and not study.keep_x and not force:  # the final points are not shipped
                update.take_shipped_runs(backend)
            update.run(backend)
    return Experiment(folder, manifest)


def _warn_of_corrections(earlier: Manifest, study: Study, stored: list[Record]) -> None:
    """Says how many stored runs are done again because the protocol was corrected, if any are."""
    protocol = study.rules.protocol
    if not (earlier.setup.known_fault and earlier.setup.rules and earlier.setup.rules.protocol == protocol):
        return
    runs = {(record.get("key"), record["n"]) for record in stored}
    kept = {(record.get("key"), record["n"]) for record in _still_sound(stored, study)}
    redone = sum(
        (old.key + function.key, n) in runs and (method.key + function.key, n) not in kept
        for method, function in study.pairs
        if (old := earlier.methods.get(method.label))
        for n in function.dimensions
    )
    if redone:
        advice = _KEEPS_RTOL if study.rules.rtol and earlier.setup.revision == 1 else ""
        _log.warning(_REDONE + advice, protocol.name, counted(redone, "run"))


def _still_sound(records: list[Record], study: Study) -> list[Record]:
    """Leaves out the runs that a correction may change, though they keep their keys."""
    built_in = {m.key + f.key: m.as_config() for m, f in study.pairs if not m.plugin}
    return [r for r in records if not must_be_redone(r, built_in.get(r.get("key", "")), study.rules)]


def _forced(study: Study, is_whole: bool) -> Callable[[str], bool]:
    keys = {method.key + function.key for method, function in study.pairs}
    return lambda key: is_whole or key in keys


def _backend(study: Study, workers: int | None, scheduler: str | None) -> Backend:
    if scheduler is None:
        return LocalBackend(workers, study.largest_n, study.memory_limit)
    from optbench.running.cluster import ClusterBackend

    warn_if_given("the cluster has its own workers", jobs=workers)
    return ClusterBackend(scheduler, study.largest_n, study.memory_limit)


def _check_gradients(study: Study, backend: Backend) -> None:
    # In a worker, because the function may crash or hang; then its runs will say so.
    for function in {f.name: f for f in study.functions if f.plugin and f.dimensions}.values():
        answer = backend.result(backend.submit(GradientCheck(function, max(study.rules.time_limit, 3))))
        if answer.get("fault") and function.plugin:
            raise InputError(f"{function.plugin.path}: {answer['fault']}")
        if "fault" not in answer:
            _log.warning("the gradient of %s could not be checked: %s", function.name, answer["message"])


class _Update:
    def __init__(
        self,
        study: Study,
        store: Store,
        references: References,
        reuse_from: list[Experiment],
        only_this_build: bool,
        curve_points: int,
        progress: Progress | None,
    ) -> None:
        self._study, self._store, self._progress = study, store, progress
        self._references = references
        self._curve_points = curve_points
        self._reused = 0
        self._unpaired: list[Record] = []

        def usable(records: list[Record]) -> list[Record]:
            # Reused runs are taken anew each time, after their check.
            sound = [record for record in _still_sound(records, study) if not record.get("reused")]
            if not only_this_build:
                return sound
            return [r for r in sound if r.get("build") == provenance.build() or r["status"] == Status.SKIPPED]

        self._history = History(usable(store.stored))
        self._pairs = study.pairs
        for other in reuse_from:
            self._copy_runs(other, History(usable(other.stored)))

    def take_shipped_runs(self, backend: Backend) -> None:
        def is_made_here(run: RunId) -> bool:
            record = self._history.result(run, self._study.rules.time_limit)
            return record is not None and record["status"] != Status.ERROR

        for record in reused_runs(self._study, backend, is_made_here).values():
            self._history.add(record)
            self._reused += 1

    def run(self, backend: Backend) -> None:
        finished: list[Record] = []
        unfinished: list[Series] = []
        to_do = total = 0
        for method, function in self._pairs:
            records = list(self._records(method, function))
            missing = {
                r["n"]
                for r in records
                if self._is_to_do(function, r) or self._missing_reruns(method, function, r)
            }
            to_do, total = to_do + len(missing), total + len(records)
            if missing:
                unfinished.append(self._series(method, function, missing))
            else:
                finished += records
        if self._progress:
            self._progress.begin(self._study.name, to_do, total, self._reused)
        self._store.make_current(*finished)
        run_all(unfinished, backend)
        if self._study.paired_timing and (tasks := list(self._timing_tasks())):
            if self._progress:
                self._progress.note(
                    f"timing the runs of {counted(len(tasks), 'problem')} again, side by side"
                )
            run_all(map(self._timing, tasks), backend)
        if self._unpaired:
            methods = listed(list(dict.fromkeys(record["method"] for record in self._unpaired)))
            _log.warning(_UNPAIRED, counted(len(self._unpaired), "run"), methods)

    def _task(self, method: MethodChoice, function: FunctionChoice, n: int) -> RunTask:
        found = constants.found_for(Problem(function, n), self._references)
        return RunTask(method, function, n, self._study.rules, found=found)

    def _rerun_task(self, rerun: Rerun, function: FunctionChoice, n: int) -> RunTask:
        return replace(
            self._task(rerun.method, rerun.function or function, n),
            rules=rerun.rules,
            rounding_seed=rerun.rounding_seed,
            is_rerun=True,
            is_watched=rerun.is_watched,
        )

    def _timing_tasks(self) -> Iterator[TimingTask]:
        """For each problem that has a new run to be timed."""
        by_problem: dict[tuple[str, int], dict[str, tuple[RunTask, Record]]] = defaultdict(dict)
        for method, function in self._pairs:
            if not any(isinstance(choice.plugin, OctaveSource) for choice in (method, function)):
                for record in self._records(method, function):
                    task = self._task(method, function, record["n"])
                    by_problem[function.label, record["n"]][record["key"]] = (task, record)
        timings = self._store.timings()
        for runs in by_problem.values():
            made_here = [record for _, record in runs.values() if not record.get("reused")]
            records = worth_timing(made_here, self._study.rules)
            if any(r.get("build") == provenance.build() and not timings.line_of(r) for r in records):
                yield TimingTask(tuple(runs[record["key"]] for record in records))

    def _timing(self, task: TimingTask) -> Series:
        """If it fails, the first times stay, and the next `run` tries again."""
        result = yield task
        records = [record for _, record in task.runs]
        if not (times := result.get("seconds")):
            self._unpaired += records
            return
        self._unpaired += [record for record, seconds in zip(records, times, strict=True) if seconds is None]
        self._store.add_timings(*map(timing_line, records, times, repeat(result.get("cpu", ""))))

    def _keeps_x(self, function: FunctionChoice) -> bool:
        return self._study.keep_x or function.pictures is not None

    def _is_to_do(self, function: FunctionChoice, record: Record) -> bool:
        wants_point = self._keeps_x(function) and record["status"] not in CUT_BY_TIME
        lacks_point = wants_point and not self._store.has_point(record["key"], record["n"])
        return record["status"] in _TO_DO or lacks_point

    def _missing_reruns(
        self, method: MethodChoice, function: FunctionChoice, record: Record
    ) -> dict[str, Rerun]:
        if record["status"] in _TO_DO:
            return {}
        wanted = self._study.reruns(method, function, is_cut=record["status"] in CUT_BY_TIME)
        return {name: rerun for name, rerun in wanted.items() if not has_rerun(record, name, rerun)}

    def _records(self, method: MethodChoice, function: FunctionChoice) -> Iterable[Record]:
        key = method.key + function.key
        return self._history.series(method.label, function.label, key, function.dimensions, self._study.rules)

    def _copy_runs(self, other: Experiment, offered: History) -> None:
        for method, function in self._pairs:
            for record in self._records(method, function):
                run = (record["key"], record["n"])
                found = offered.result(run, self._study.rules.time_limit)
                if record["status"] == Status.PENDING and found and found["status"] != Status.ERROR:
                    self._history.add(found)
                    if line := other.stored_traces.get(run):
                        self._store.add_trace(*run, line)
                elif found and (richer := with_reruns_of(record, found)) != record:
                    self._history.add(richer)

    def _series(self, method: MethodChoice, function: FunctionChoice, wanted: set[int]) -> Series:
        rules = self._study.rules
        for record in self._records(method, function):
            n, key = record["n"], record["key"]
            if self._is_to_do(function, record):
                task = self._task(method, function, n)
                result = yield replace(task, keep_x=self._keeps_x(function), curve_points=self._curve_points)
                if "x" in result:
                    self._store.add_point(key, n, unpacked_vector(result.pop("x")))
                histories: Record = {
                    name: result.pop(name) for name in ("trace", "lows", "curve") if name in result
                }
                if result["status"] == Status.TIME_LIMIT:
                    result["time_limit"] = rules.time_limit
                record = new_record(method.label, function.label, n, **result, key=key)
                self._history.add(record)
                self._store.make_current(record)
                if histories:
                    self._store.add_trace(key, n, histories)
            for name, rerun in self._missing_reruns(method, function, record).items():
                result = yield self._rerun_task(rerun, function, n)
                self._history.add(record := with_rerun(record, name, rerun, result))
                if (result.get("cpu_seconds") or 0) > _WORTH_A_LINE:
                    self._store.make_current(record)
            self._store.make_current(record)
            if self._progress and n in wanted:
                self._progress.advance(record)
