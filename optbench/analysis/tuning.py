"""How much of a method's result comes from choosing its parameters on the problems that score it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from optbench.analysis.comparison import Comparison
from optbench.analysis.costs import costs
from optbench.analysis.ranking import mean_costs, penalized_logs
from optbench.analysis.robustness import families_of
from optbench.engine.metrics import Metric

SPLITS = 200


class Tuning(NamedTuple):
    algorithm: str
    settings: int
    best: str  # on all the problems
    share: float  # of the halves on which that one is chosen
    rival: str  # the best method of another name; if there is none, `best` itself
    ratio: float  # of `best` to the rival
    held_out_ratio: float


def tunings(comparison: Comparison, metric: Metric) -> list[Tuning]:
    """For each method that stands in the comparison with several settings."""
    by_algorithm: dict[str, list[str]] = {}
    for method, algorithm in comparison.by_method("algorithm").items():
        by_algorithm.setdefault(algorithm, []).append(method)
    if all(len(methods) < 2 for methods in by_algorithm.values()):
        return []
    logs = penalized_logs(costs(comparison, metric), metric)
    sums = logs.groupby(families_of(comparison, logs), sort=False).sum()
    means, found = mean_costs(logs, metric), []
    for algorithm, methods in by_algorithm.items():
        settings = [method for method in methods if method in logs]
        if len(settings) < 2 or len(sums) < 2:
            continue
        best, others = str(means[settings].idxmin()), means.drop(settings)
        rival = best if others.empty else str(others.idxmin())
        log_sum, chosen = _held_out(sums[settings].to_numpy())
        held_out, share = (
            np.exp(log_sum / len(logs)) - metric.shift,
            chosen[settings.index(best)] / chosen.total(),
        )
        ratios = means[best] / means[rival], held_out / means[rival]
        found.append(Tuning(algorithm, len(settings), best, share, rival, *ratios))
    return found


def _held_out(sums: np.ndarray) -> tuple[float, Counter[int]]:
    """Each half of the families is scored with the setting that is best on the other half.

    `sums` has a row for each family and a column for each setting. Gives the mean score of both halves
    together, and how often each setting was chosen.
    """
    bits, total, chosen = np.random.PCG64(0), 0.0, Counter[int]()  # its raw stream is the same in every NumPy
    for _ in range(SPLITS):
        first, second = np.array_split(sums[np.argsort(bits.random_raw(len(sums)))], 2)
        for tuned_on, scored_on in ((first, second), (second, first)):
            setting = int(tuned_on.sum(axis=0).argmin())
            total += scored_on[:, setting].sum()
            chosen[setting] += 1
    return total / SPLITS, chosen
