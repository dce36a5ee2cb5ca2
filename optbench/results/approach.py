"""How a run came near its stopping tests, as a record keeps it for the verdicts.

A run's *distance* is the factor by which the nearest test would have to be loosened to end it. So a run with
|g| = 0.01 and gtol = 1e-5 is at the distance 1000. It *arrives* at a power of ten at the first iteration
whose distance is at most that.
"""

from typing import NamedTuple

from optbench.engine.status import Status

FARTHEST_POWER = 6
_COULD_GO_ON = (Status.ITERATION_LIMIT, Status.EVALUATION_LIMIT, Status.TIME_LIMIT)


class Approach(NamedTuple):
    status: str
    iterations: int
    arrivals: list[int]  # at 10^6, 10^5 and so on, as far as it came

    def arrival(self, power: int) -> int:
        """Gives the run's last iteration if it never came so near."""
        position = FARTHEST_POWER - power
        return self.arrivals[position] if position < len(self.arrivals) else self.iterations

    def sure_arrival(self, power: int) -> int:
        """Does not rely on when a run broke down, since that turns on how a program spells its formulas."""
        if self.status in _COULD_GO_ON:
            return self.arrival(power)
        return min(self.arrival(power), max(self.arrivals, default=0))
