"""Keeps a backend busy with series of runs, the longest first."""

import heapq
import math
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import count

from optbench.running.backend import Backend
from optbench.running.tasks import Result, RunTask

# One method on one function: yields a task, is sent its result. A series goes through its dimensions
# one at a time, so which of them t_e skips cannot depend on scheduling.
Series = Generator[RunTask, Result, None]


def run_all(all_series: Iterable[Series], backend: Backend) -> None:
    waiting: list[tuple[float, int, RunTask, Series]] = []
    order = count()
    for series in all_series:
        if task := next(series, None):
            waiting.append((-math.inf, next(order), task, series))  # first runs tell what the rest will cost
    running: dict[Future[Result], tuple[RunTask, Series]] = {}
    while waiting or running:
        capacity = backend.capacity()
        while waiting and len(running) < capacity:
            _, _, task, series = heapq.heappop(waiting)
            running[backend.submit(task)] = (task, series)
        for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
            task, series = running.pop(future)
            result = backend.result(future)
            try:
                following = series.send(result)
            except StopIteration:
                continue
            variables_left = sum(n for n in task.function.dimensions if n > task.n)
            seconds_left = result.get("cpu_seconds", 0) * variables_left / task.n
            heapq.heappush(waiting, (-seconds_left, next(order), following, series))
