"""Near a minimum with a large f, the change of f is lost in rounding. The slopes then estimate it."""

from typing import Annotated, Literal

from pydantic import Field

from optbench.engine.parameters import AddedIn
from optbench.engine.protocol import Protocol
from optbench.engine.verdict import F_ROUNDING

Textbook = Annotated[
    bool | Literal["auto"],
    AddedIn(3),
    Field(description="judge the decrease by f alone, even where f is flat; auto: except under fair"),
]


def judges_by_f_alone(protocol: Protocol, textbook: Textbook) -> bool:
    return not protocol.judges_by_slope if textbook == "auto" else textbook


def is_flat(f: float, new_f: float) -> bool:
    return abs(new_f - f) <= F_ROUNDING * abs(f)


def change_of_f(f: float, new_f: float, estimate: float) -> float:
    """`estimate` is the step's length times the mean of the slopes at its ends."""
    # An f whose terms cancel to 0 is coarser than its size tells, so the estimate's bound has a floor.
    return estimate if is_flat(f, new_f) and abs(estimate) <= F_ROUNDING * max(1, abs(f)) else new_f - f
