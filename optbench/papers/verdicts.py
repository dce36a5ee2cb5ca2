"""Gives each published count one measured verdict.

The verdicts are a ladder, and a count gets the first that holds: exact, within rounding, exact under
another reading, impossible as stated, and else unexplained. docs/verdicts.md defines each.
"""

from dataclasses import dataclass, replace
from enum import StrEnum

from optbench.analysis.tally import Tally
from optbench.engine.metrics import ITERATIONS
from optbench.papers.evidence import Evidence
from optbench.papers.impossible import why_impossible
from optbench.papers.published import Number


class Verdict(StrEnum):
    EXACT = "exact"
    INFERRED = "exact as inferred"
    CONSISTENT = "consistent with"
    ROUNDING = "within rounding"
    OTHER_READING = "other reading"
    IMPOSSIBLE = "impossible as stated"
    UNEXPLAINED = "unexplained"
    NOT_COMPARABLE = "not comparable"


VERDICT_NOTE = (
    'Brackets hold our range under variations of rounding. After "unexplained" stands the paper\'s number '
    "divided by ours. Distance: after the printed iterations, every variation of our runs was still that "
    "many times above the tolerance. CPU times come from other hardware and are not judged."
)
INFERRED_NOTE = (
    "As stated is what the paper's text gives. As inferred is the best-supported account of what was run: we "
    "infer it, we do not know it. Exact as inferred: exact with variants on strong or fair evidence. "
    "Consistent with: the same number with a variant on weak evidence, which proves little."
)


@dataclass(frozen=True)
class Check:
    """One published number, with our runs."""

    number: Number
    runs: Tally | None
    verdict: Verdict | None  # None for a CPU time
    reason: str = ""
    distance: int = 0  # for iterations, as `Distance.after` gives it


class Judge(Evidence):
    def check(self, number: Number) -> Check:
        runs = self.runs_of(number)
        if number.metric.depends_on_machine:
            return Check(number, runs, None)
        if runs:
            verdict, reason = self._verdict(number, runs)
            distance = self.distance(number) if number.metric == ITERATIONS and number.is_plain else None
            return Check(number, runs, verdict, reason, distance.after(number.value or 0) if distance else 0)
        if why := self.undefined.get((number.function, number.n or 0)):
            return Check(number, None, Verdict.IMPOSSIBLE, why)
        return Check(number, None, Verdict.NOT_COMPARABLE, "not in the config")

    def check_as_inferred(self, stated: Check) -> Check:
        """This judge's study is the inferred one. Weak evidence never makes a count exact."""
        number = stated.number
        check = self.check(stated.number)
        variants = [
            i
            for i in self.study.inferences
            if number.method in i.methods and i.function in (None, number.function)
        ]
        weak = [inference.name for inference in variants if inference.evidence == "weak"]
        if check.verdict == stated.verdict == Verdict.EXACT:
            return check
        if check.verdict in (Verdict.EXACT, Verdict.ROUNDING):
            if weak:
                return replace(check, verdict=Verdict.CONSISTENT, reason=weak[0])
            return replace(check, verdict=Verdict.INFERRED) if check.verdict == Verdict.EXACT else check
        if stated.verdict in (Verdict.OTHER_READING, Verdict.IMPOSSIBLE):
            return replace(check, verdict=stated.verdict, reason=stated.reason)
        return check

    def _verdict(self, number: Number, runs: Tally) -> tuple[Verdict, str]:
        printed = number.value
        ours = runs.total(number.metric)
        if printed is None:
            return Verdict.NOT_COMPARABLE, "" if runs.is_solved else "both unsolved"
        if ours == printed:
            return Verdict.EXACT, ""
        if (ends := runs.rounding_range(number.metric)) and ends[0] <= printed <= ends[1]:
            return Verdict.ROUNDING, ""
        if names := [name for name, total in self.under_readings(number, runs).items() if total == printed]:
            return Verdict.OTHER_READING, names[0]
        if reason := why_impossible(self, number, runs):
            return Verdict.IMPOSSIBLE, reason
        if ours is not None:
            return Verdict.UNEXPLAINED, _factor(printed, ours) + ("" if ends else ", rounding not measured")
        if (used := runs.at_least(number.metric)) > printed:
            return Verdict.UNEXPLAINED, f"under {_factor(printed, used)}"
        return Verdict.NOT_COMPARABLE, "cut by our t_e" if runs.is_cut else runs.outcome


def _factor(printed: float, ours: float) -> str:
    if not ours:
        return f"{printed:g} more"
    factor = printed / ours
    if abs(factor - 1) < 1e-3:
        return f"{printed - ours:+g}"
    if abs(factor - 1) < 0.01:
        return f"x{factor:.4g}"
    return f"x{factor:.0f}" if factor >= 100 else f"x{factor:.3g}"
