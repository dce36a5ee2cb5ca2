"""A ranking that no failing method can blank. See docs/analysis.md."""

import numpy as np
import pandas as pd

from optbench.analysis.comparison import Comparison
from optbench.analysis.costs import costs, ratios_to_best
from optbench.engine.metrics import Metric

PENALTY = 10  # a failure costs so many times the most expensive solved run of its problem
WIDEST_RATIO = 1024
RESAMPLES = 2000


def penalized_logs(paid: pd.DataFrame, metric: Metric, penalty: float = PENALTY) -> pd.DataFrame:
    """The logarithms of the shifted costs, on the problems that some method solved."""
    values = paid.to_numpy()
    worst = np.where(values < np.inf, values, 0).max(axis=1, keepdims=True, initial=0)
    penalized = pd.DataFrame(np.where(values < np.inf, values, penalty * worst), paid.index, paid.columns)
    return pd.DataFrame(np.log(penalized[worst[:, 0] > 0] + metric.shift))


def mean_costs(logs: pd.DataFrame, metric: Metric) -> pd.Series:
    return pd.Series(np.exp(logs.mean()) - metric.shift)


def ranking(comparison: Comparison, metric: Metric) -> pd.DataFrame:
    """A row per method, the best first. `low` and `high` bound the ratio of its mean to the best at 95%."""
    paid, shift = costs(comparison, metric), metric.shift
    left_out, paid.attrs = paid.attrs["left_out"], {}
    solved = paid.where(paid < np.inf)
    logs = penalized_logs(paid, metric)
    result = pd.DataFrame({"solved": solved.count(), "share": solved.count() / len(paid)})
    result["area"] = (1 - pd.DataFrame(np.log2(ratios_to_best(paid))) / np.log2(WIDEST_RATIO)).clip(0).mean()
    result["mean"] = mean_costs(logs, metric)
    result = result.sort_values("mean", kind="stable")
    result["ratio"] = result["mean"] / result["mean"].iloc[0]
    result[["low", "high"]] = _interval(logs[result.index], comparison.groups, shift)
    if metric.higher_is_better:
        result["mean"] = 1 / result["mean"]
    result.attrs = {"metric": metric.name, "problems": len(paid), "averaged": len(logs), "left_out": left_out}
    return result.rename_axis("method")


def _interval(logs: pd.DataFrame, groups: dict[str, str], shift: float) -> np.ndarray:
    """Whole functions are drawn, since the sizes and starts of one are not independent trials."""
    by_family = logs.groupby([groups.get(function, function) for function, _ in logs.index], sort=False)
    sums, counts = by_family.sum().to_numpy(), by_family.size().to_numpy()
    if len(counts) < 2:
        return np.full((len(logs.columns), 2), np.nan)
    bits = np.random.PCG64(0)  # its raw stream is the same in every NumPy
    draws = (bits.random_raw(len(counts)) % len(counts) for _ in range(RESAMPLES))
    means = np.exp([sums[drawn].sum(axis=0) / counts[drawn].sum() for drawn in draws]) - shift
    return np.quantile(means / means[:, :1], [0.025, 0.975], axis=0).T
