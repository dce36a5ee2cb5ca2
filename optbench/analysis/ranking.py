"""The ranking: one mean cost for each method, and whether the first is really ahead.

The mean is geometric, so that no long run outweighs the others. Each family of functions has the same
weight in it, however many sizes, starts and variants it has. A failure is charged so much that giving up
never pays. docs/analysis.md has the formulas.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from optbench.analysis import significance
from optbench.analysis.comparison import Comparison, once
from optbench.analysis.costs import costs, ratios_to_best, totals
from optbench.analysis.notes import Note
from optbench.analysis.tally import is_higher
from optbench.engine.metrics import COST, COUNTED, CPU, FINAL_F, ITERATIONS, Metric, cost
from optbench.engine.rules import Rules

PENALTY = 10  # a failure costs at least so many times the most expensive solved run of its problem
WIDEST_RATIO = 1024


@dataclass(frozen=True)
class Contest:
    """All that the methods' means are computed from. The table of robustness changes one field at a time."""

    paid: pd.DataFrame  # by problem and method; infinite for a failure
    spent: pd.DataFrame  # the same, but with what a failed run had used; NaN where that is not known
    budget: float  # 0 if the metric has none
    families: pd.Series  # by problem
    metric: Metric
    penalty: float = PENALTY

    @cached_property
    def _is_counted(self) -> np.ndarray:
        return np.asarray((self.paid.to_numpy() < math.inf).any(axis=1))

    @cached_property
    def logs(self) -> pd.DataFrame:
        """Gives the logarithms of the shifted costs, on the problems that some method solved."""
        paid = self.paid.to_numpy()
        is_solved = paid < math.inf
        worst_solved = np.where(is_solved, paid, 0).max(axis=1, initial=0)
        most_spent = np.nan_to_num(self.spent.to_numpy()).max(axis=1, initial=self.budget)
        charge = np.maximum(self.penalty * worst_solved, most_spent)
        charged = pd.DataFrame(np.where(is_solved, paid, charge[:, None]), self.paid.index, self.paid.columns)
        return pd.DataFrame(np.log(charged[self._is_counted] + self.metric.shift))

    @cached_property
    def _weights(self) -> pd.Series:
        """A problem that nobody solved keeps its share of its family, so that losing one never helps."""
        return (1 / self.families.map(self.families.value_counts()))[self._is_counted]

    @cached_property
    def total_weight(self) -> float:
        return float(self._weights.sum())

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """Gives the weighted sum of the logarithms, with a row for each family."""
        weighted = self.logs.mul(self._weights, axis=0)
        return weighted.groupby(self.families[self._is_counted].to_numpy(), sort=False).sum()

    @cached_property
    def means(self) -> pd.Series:
        """Gives each method's mean, which is NaN if nobody solved anything."""
        mean_logs = self.by_family.sum().astype(float) / (self.total_weight or math.nan)
        return pd.Series(np.exp(mean_logs) - self.metric.shift)

    def among(self, methods: list[str]) -> "Contest":
        return replace(self, paid=self.paid[methods], spent=self.spent[methods])


def budget_of(comparison: Comparison, metric: Metric, gradient_weight: float | None = None) -> float:
    """Gives the most that the rules let a run use of the metric, or 0 if they set no limit on it."""
    weight = comparison.setup.gradient_weight if gradient_weight is None else gradient_weight

    def under(rules: Rules) -> float:
        if metric == CPU:
            return rules.time_limit if rules.time_limit < math.inf else 0
        if metric == ITERATIONS:
            return min(rules.max_iterations, rules.max_evaluations or math.inf)
        evaluations = rules.max_evaluations or 0
        return cost(evaluations, evaluations, weight) if metric == COST else evaluations

    has_budget = metric in (*COUNTED, CPU)
    return max((under(s.rules) for s in comparison.setups if s.rules and has_budget), default=0)


@once
def contest_of(comparison: Comparison, metric: Metric) -> Contest:
    paid = costs(comparison, metric).values
    is_effort = metric in (*COUNTED, CPU)
    spent = totals(comparison, metric).reindex_like(paid) if is_effort else paid * math.nan
    families = pd.Series([comparison.families[function] for function, _ in paid.index], paid.index)
    return Contest(paid, spent, budget_of(comparison, metric), families, metric)


def ended_higher(comparison: Comparison, paid: pd.DataFrame) -> pd.DataFrame:
    """Marks the solved runs that ended clearly above the lowest solved run of their problem."""
    ends = totals(comparison, FINAL_F).reindex_like(paid).where(paid < math.inf)
    return ends.apply(is_higher, best_f=ends.min(axis=1))


@dataclass(frozen=True)
class Ranking:
    table: pd.DataFrame  # with a row for each method, the best first
    contest: Contest
    left_out: list[Note]

    @property
    def methods(self) -> list[str]:
        return list(self.table.index)

    @property
    def families(self) -> int:
        """Counts the families among the problems that some method solved."""
        return len(self.contest.by_family)

    @property
    def fewest_families(self) -> int:
        return significance.fewest_families(len(self.table))

    @property
    def has_intervals(self) -> bool:
        return len(self.table) > 1 and self.families >= self.fewest_families

    def is_behind(self, method: str) -> bool:
        """Whether the lead of the first method over this one is significant."""
        return bool(self.table["low"][method] > 1)

    def as_frame(self) -> pd.DataFrame:
        """Gives what `optbench.ranking` returns."""
        frame = self.table.rename_axis("method")
        frame.attrs = {
            "metric": self.contest.metric.name,
            "problems": len(self.contest.paid),
            "averaged": len(self.contest.logs),
            "families": self.families,
            "left_out": list(map(str, self.left_out)),
        }
        return frame


@once
def ranking(comparison: Comparison, metric: Metric) -> Ranking:
    contest = contest_of(comparison, metric)
    paid = contest.paid
    solved = (paid < math.inf).sum()
    table = pd.DataFrame({"solved": solved, "share": solved / len(paid)})
    table["area"] = (1 - pd.DataFrame(np.log2(ratios_to_best(paid))) / np.log2(WIDEST_RATIO)).clip(0).mean()
    table["mean"] = contest.means
    table = table.sort_values("mean", kind="stable")
    table["ratio"] = table["mean"] / table["mean"].iloc[0]
    table[["low", "high"]] = [ratio_interval(contest, method, table.index[0]) for method in table.index]
    table["higher"] = 0 if comparison.is_fixed_budget else ended_higher(comparison, paid).sum()
    if metric.higher_is_better:
        table["mean"] = 1 / table["mean"]
    return Ranking(table, contest, costs(comparison, metric).left_out)


def ratio_interval(contest: Contest, method: str, first: str) -> tuple[float, float]:
    """Bounds the ratio of a method's mean to that of a better one. They are NaN with too few families."""
    sums = contest.by_family
    if len(sums) < significance.fewest_families(len(sums.columns)):
        return math.nan, math.nan
    differences = (sums[method] - sums[first]).to_numpy() * len(sums) / contest.total_weight
    bounds = significance.interval(differences, significance.level_for(len(sums.columns)))
    metric = contest.metric
    best = contest.means[first]
    # The bounds are on the shifted means, and the ratio is of the means themselves.
    low, high = (max(1 + (1 + metric.shift / best) * np.expm1(bound), 0) for bound in bounds)
    if metric.depends_on_machine and metric.ties(contest.means[method], best):
        low = min(low, 1)
    return low, high
