"""Profiles: for each method, the share of the problems on which it did at least so well.

docs/analysis.md defines the four kinds.
"""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from optbench.analysis import levels
from optbench.analysis.comparison import Comparison
from optbench.analysis.conditions import bearing_on, caveats, mostly_gradients
from optbench.analysis.costs import Matrix, costs, ratios_to_best
from optbench.analysis.notes import Note
from optbench.common.errors import InputError
from optbench.engine.metrics import COST, EVALUATIONS, Metric

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Profile:
    kind: str
    shares: pd.DataFrame  # with a column for each method; for `log-ratio`, the one column of ratios
    comparison: Comparison
    source: Matrix
    metric: Metric | None  # None for `accuracy`
    ends: dict[float, float] = field(default_factory=dict)  # by tolerance, the budget up to which it is known

    @property
    def methods(self) -> list[str]:
        return list(self.source.values.columns)

    @property
    def problems(self) -> int:
        return len(self.source.values)

    @property
    def title(self) -> str:
        return self.comparison.title_of(self.metric) if self.metric else ""

    @property
    def caveats(self) -> list[Note]:
        return bearing_on([self.metric], caveats(self.comparison))

    def warn(self) -> None:
        self.comparison.warn_once([*self.source.left_out, *self.caveats])
        self.warn_of_ends()

    def warn_of_ends(self) -> None:
        for tolerance, known_to in self.ends.items():
            cause = "beyond which a run's record is cut"
            _log.warning("at the tolerance %g the curves end at %g, %s", tolerance, known_to, cause)

    def as_frame(self) -> pd.DataFrame:
        """Gives what `optbench.profile` returns."""
        frame = self.shares.copy()
        frame.attrs = {
            "kind": self.kind,
            "problems": self.problems,
            "imported": [method for method in self.methods if method in self.comparison.imported],
            "caveats": list(map(str, self.caveats)),
            "all_methods": self.comparison.all_methods,
            "latex": self.comparison.facts.latex,
        }
        if self.metric:
            frame.attrs |= {"metric": self.metric.name, "title": self.title}
        if self.kind == "data":
            frame.attrs["ends"] = self.ends
        if self.kind == "log-ratio":
            frame.attrs["methods"] = self.methods
        return frame


def _shares(values: pd.DataFrame, first: float, name: str, last: float = math.inf) -> pd.DataFrame:
    """Gives, at each value at which a curve steps, the share of each column that is no greater."""
    numbers = np.sort(values.to_numpy(), axis=0)
    steps = np.unique([first, *numbers[numbers < last]])
    shares = {
        m: np.searchsorted(numbers[:, k], steps, side="right") / len(values) for k, m in enumerate(values)
    }
    return pd.DataFrame(shares, index=pd.Index(steps, name=name))


def performance_profile(comparison: Comparison, metric: Metric) -> Profile:
    """Dolan and Moré (2002): the share solved within a ratio of the best method's cost."""
    paid = costs(comparison, metric)
    return Profile(
        "performance", _shares(ratios_to_best(paid.values), 1.0, "ratio"), comparison, paid, metric
    )


def data_metric(comparison: Comparison) -> Metric:
    """It is NF, as Moré and Wild have it, unless some method works mostly or only with gradients."""
    return COST if mostly_gradients(comparison) else EVALUATIONS


def data_profile(comparison: Comparison, metric: Metric, tolerances: Sequence[float] = ()) -> Profile:
    """Moré and Wild (2009): the share on which f fell to a level within a budget, by tolerance and budget."""
    tolerances = list(dict.fromkeys(tolerances or levels.TOLERANCES))
    if wrong := [tolerance for tolerance in tolerances if not 0 < tolerance < 1]:
        raise InputError(f"a tolerance should lie between 0 and 1, not at {wrong[0]:g}")
    reached = levels.Levels(comparison)
    parts = {}
    ends = {}
    for tolerance in tolerances:
        paid = reached.costs(metric, tolerance)
        known_to = reached.exact_to(metric, tolerance)
        parts[tolerance] = _shares(paid.values, 0.0, "budget", known_to)
        if known_to < math.inf:
            ends[tolerance] = known_to
    return Profile("data", pd.concat(parts, names=["tolerance"]), comparison, paid, metric, ends)


def accuracy_profile(comparison: Comparison) -> Profile:
    """Beiranvand, Hare and Lucet (2017): the share on which the final f gained at least so many digits."""
    digits = levels.digits_gained(comparison)
    shares = _shares(-digits.values, -levels.MOST_DIGITS, "digits").iloc[::-1]
    shares.index = pd.Index(abs(shares.index.to_numpy()), name="digits")
    return Profile("accuracy", shares, comparison, digits, None)


def log_ratios(comparison: Comparison, metric: Metric) -> Profile:
    """Morales (2002): log2 of the ratio of two methods' costs, by problem, in rising order.

    It is infinite where one of them failed, and NaN, at the end, where both did.
    """
    paid = costs(comparison, metric)
    if len(paid.values.columns) != 2:
        advice = " ".join(map(str, paid.left_out)) or "name them with --compare"
        raise InputError(f"a log-ratio plot takes two methods, not {paid.values.shape[1]}", advice=advice)
    first, second = (np.log2(column) for _, column in paid.values.items())
    ratios = pd.Series(first - second).sort_values(kind="stable").to_frame("log2 ratio")
    return Profile("log-ratio", ratios, comparison, paid, metric)
