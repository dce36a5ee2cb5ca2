"""Where our runs stood after a published number of iterations, and whether any could have ended there.

A published count may be a sum over sizes, so the question is put to all its runs together: how many
iterations do they need, at the least, to come within a given factor of a stopping test?
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from optbench.results.approach import FARTHEST_POWER, Approach
from optbench.results.record import Record, under_rounding
from optbench.study.study import ORDINARY

_LEAST_POWER = 2  # a count is impossible only at two orders of magnitude or more
_WIDTHS = 3  # rounding might hasten an arrival by this many times the width of the measured range
_LEAST_VARIATIONS = 3  # fewer agree by chance too often, even in a chaotic run


@dataclass(frozen=True)
class _Watched:
    """The approaches of one run."""

    variations: Sequence[Approach]  # the ordinary run among them
    readings: Sequence[Approach]

    def earliest(self, power: int) -> int:
        return min(approach.arrival(power) for approach in self.variations)

    def surely_needed(self, power: int) -> float:
        """Allows for chaos, for the other readings, and for a program that counts one iteration less."""
        varied = [approach.sure_arrival(power) for approach in self.variations]
        least = min([*varied, *(approach.sure_arrival(power) for approach in self.readings)])
        agreement = min(varied) / max(*varied, 1)
        return max(least * agreement**_WIDTHS - 1, 0)


class Distance:
    def __init__(self, runs: Sequence[_Watched]) -> None:
        self._runs = runs

    @classmethod
    def of(cls, records: Sequence[Record], readings: Collection[str]) -> "Distance | None":
        """Gives None unless every run was watched under other rounding, and under each reading."""
        runs = []
        for record in records:
            stored = record.get("approaches", {})
            variations = under_rounding(stored)
            if not variations or not {ORDINARY, *readings} <= stored.keys():
                return None
            approaches = {name: Approach(*approach) for name, approach in stored.items()}
            varied = [approaches[name] for name in (ORDINARY, *variations)]
            runs.append(_Watched(varied, [approaches[name] for name in readings]))
        return cls(runs) if runs else None

    def after(self, iterations: float) -> int:
        """Gives a power of ten that the distance of every variation had always exceeded by then, or 0."""
        for power in range(FARTHEST_POWER, 0, -1):
            if iterations < sum(run.earliest(power) for run in self._runs):
                return 10**power
        return 0

    def rules_out(self, iterations: float) -> bool:
        if any(len(run.variations) <= _LEAST_VARIATIONS for run in self._runs):
            return False
        powers = range(_LEAST_POWER, FARTHEST_POWER + 1)
        return any(iterations < sum(run.surely_needed(power) for run in self._runs) for power in powers)
