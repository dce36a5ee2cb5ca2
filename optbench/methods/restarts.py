"""Restarts along -g. Each is counted, so that none can rescue a method unseen."""

from typing import Annotated

from pydantic import Field

from optbench.engine.parameters import AddedIn
from optbench.engine.run import Run, meter_of, note_descent
from optbench.engine.status import Status, Stop

Fallback = Annotated[
    bool, AddedIn(3), Field(description="go along -g if a direction does not descend; else the run ends")
]


def count_restart(run: Run) -> None:
    meter_of(run).logbook.count_restart()


def fall_back(run: Run, slope: float, is_allowed: bool) -> None:
    """For a direction with this slope, which does not descend."""
    if run.plain_g_squared == 0:  # then no direction does
        return
    note_descent(run, slope)
    if not is_allowed:
        raise Stop(Status.LINE_SEARCH_FAILED, "the direction does not descend, and the fallback is off")
    meter_of(run).logbook.count_restart(is_fallback=True)
