"""The three protocols, and every behaviour in which they differ."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Protocol:
    name: str
    stop: dict[str, Any] = field(default_factory=dict, compare=False)  # its own defaults for `Rules`
    time_limit: float = 10.0  # the default t_e
    usual_metric: str = "evaluations"
    counts_points: bool = False  # f and g are counted once at a point, and not at every call
    tests_late: bool = False  # the gradient test looks at the point that the step left
    ignores_overflow: bool = False  # a run goes on until its tests give NaN, and a NaN trial passes
    has_fixed_counts: bool = False  # no later improvement of a method or search applies
    accepts_stalls: bool = True  # a stall near a stationary point is solved
    accepts_quitting: bool = False  # so is a method's own end there
    watches_progress: bool = False  # a run that gets nowhere is stalled
    repeats_short_runs: bool = False  # to time them better
    shows_unsolved_wins: bool = True  # tables also count wins as the papers do
    guards_by_time: bool = False  # t_e is not meant to cut any run


STRICT = Protocol("strict")
PAPERS = Protocol(
    "papers", tests_late=True, ignores_overflow=True, has_fixed_counts=True, accepts_quitting=True
)
FAIR = Protocol(
    "fair",
    stop={"norm": "inf", "rtol": 1e-12, "ftol": None, "max_evaluations": 100_000},  # Hager and Zhang (2006)
    time_limit=3600.0,
    usual_metric="cost",  # g is counted apart from f, so NF alone would flatter some methods
    counts_points=True,
    accepts_stalls=False,
    watches_progress=True,
    repeats_short_runs=True,
    shows_unsolved_wins=False,
    guards_by_time=True,
)
PROTOCOLS = {protocol.name: protocol for protocol in (STRICT, PAPERS, FAIR)}
