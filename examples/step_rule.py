"""A new step rule: SM's length, stretched a little."""

import optbench


class Stretched(optbench.StepRule):
    weight: float = 1.0

    def length(self, run: optbench.Run) -> float:
        t = self.line_search(run, run.direction())
        return (t + self.weight * (t**2 - t**3)) / run.gamma
