"""Profiles: for each method, a share of the problems. See docs/analysis.md."""

import logging
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from optbench.analysis import levels
from optbench.analysis.comparison import Comparison
from optbench.analysis.costs import costs, ratios_to_best
from optbench.common.errors import InputError
from optbench.engine.metrics import Metric

_log = logging.getLogger(__name__)


def _shares(values: pd.DataFrame, first: float, name: str, last: float = math.inf) -> pd.DataFrame:
    """At each value at which a curve steps, the share of each column that is no greater."""
    numbers = np.sort(values.to_numpy(), axis=0)
    steps = np.unique([first, *numbers[numbers < last]])
    shares = {
        m: np.searchsorted(numbers[:, k], steps, side="right") / len(values) for k, m in enumerate(values)
    }
    return pd.DataFrame(shares, index=pd.Index(steps, name=name))


def _described(
    profile: pd.DataFrame, comparison: Comparison, values: pd.DataFrame, metric: Metric | None, **attrs: Any
) -> pd.DataFrame:
    comparison.warn_once(values.attrs["left_out"] + comparison.caveats)
    imported = [method for method in values if method in comparison.imported]
    profile.attrs = {"problems": len(values), "imported": imported, "caveats": comparison.caveats}
    profile.attrs.update({"all_methods": comparison.all_methods, "latex": comparison.attrs.get("latex", {})})
    profile.attrs.update(attrs.items())
    if metric:
        profile.attrs.update({"metric": metric.name, "title": comparison.title_of(metric)})
    return profile


def performance_profile(comparison: Comparison, metric: Metric) -> pd.DataFrame:
    """Dolan and Moré (2002): the share solved within a ratio of the best method's cost."""
    paid = costs(comparison, metric)
    return _described(
        _shares(ratios_to_best(paid), 1.0, "ratio"), comparison, paid, metric, kind="performance"
    )


def data_profile(comparison: Comparison, metric: Metric, tolerances: Sequence[float] = ()) -> pd.DataFrame:
    """Moré and Wild (2009): the share on which f fell to a level within a budget, by tolerance and budget."""
    tolerances = list(dict.fromkeys(tolerances or levels.TOLERANCES))
    if wrong := [tolerance for tolerance in tolerances if not 0 < tolerance < 1]:
        raise InputError(f"a tolerance should lie between 0 and 1, not at {wrong[0]:g}")
    reached, parts, ends = levels.Levels(comparison), {}, {}
    for tolerance in tolerances:
        paid = reached.costs(metric, tolerance)
        known_to = reached.exact_to(metric, tolerance)
        parts[tolerance] = _shares(paid, 0.0, "budget", known_to)
        if known_to < math.inf:
            ends[tolerance] = known_to
            cause = "beyond which a run's record is cut"
            _log.warning("at the tolerance %g the curves end at %g, %s", tolerance, known_to, cause)
    return _described(pd.concat(parts, names=["tolerance"]), comparison, paid, metric, kind="data", ends=ends)


def accuracy_profile(comparison: Comparison) -> pd.DataFrame:
    """Beiranvand, Hare and Lucet (2017): the share on which the final f gained at least so many digits."""
    digits = levels.digits_gained(comparison)
    profile = _shares(-digits, -levels.MOST_DIGITS, "digits").iloc[::-1]
    profile.index = pd.Index(abs(profile.index.to_numpy()), name="digits")
    return _described(profile, comparison, digits, None, kind="accuracy")


def log_ratios(comparison: Comparison, metric: Metric) -> pd.DataFrame:
    """Morales (2002): log2 of the ratio of two methods' costs, by problem, in rising order.

    It is infinite where one of them failed, and NaN, at the end, where both did.
    """
    paid = costs(comparison, metric)
    if len(paid.columns) != 2:
        raise InputError(f"a log-ratio plot takes two methods, not {paid.shape[1]}; name them with --compare")
    first, second = paid.columns
    ratios = (np.log2(paid[first]) - np.log2(paid[second])).sort_values(kind="stable").to_frame("log2 ratio")
    return _described(ratios, comparison, paid, metric, kind="log-ratio", methods=[first, second])
