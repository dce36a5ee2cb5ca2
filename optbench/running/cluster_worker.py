"""The part that runs inside a Dask worker. Runs go to child processes, as they do locally."""

import pickle
from collections import defaultdict
from threading import Lock, Timer

from distributed import get_worker

from optbench.running.machine import available_memory, within_group_limit
from optbench.running.supervisor import Supervisor
from optbench.running.tasks import Result

_IDLE_SECONDS = 60
_lock = Lock()
_supervisors: dict[str, Supervisor] = defaultdict(Supervisor)
_timers: dict[str, Timer] = {}


def describe() -> Result:
    return {"memory": available_memory()}


def _share_of_memory() -> int:
    worker = get_worker()
    dasks_limit = worker.memory_manager.memory_limit  # which overlooks nested cgroups
    return (within_group_limit(dasks_limit) if dasks_limit else available_memory()) // worker.state.nthreads


def carry_out(session: str, task: bytes, memory_limit: int | None) -> Result:
    with _lock:
        supervisor = _supervisors[session]
    result = supervisor.call(pickle.loads(task), memory_limit or _share_of_memory())
    with _lock:  # a client that is killed never ends its session
        if session in _timers:
            _timers[session].cancel()
        timer = _timers[session] = Timer(_IDLE_SECONDS, supervisor.dismiss_idle)
        timer.daemon = True
        timer.start()
    return result


def end_session(session: str) -> None:
    with _lock:
        supervisor = _supervisors[session]
    supervisor.close()
