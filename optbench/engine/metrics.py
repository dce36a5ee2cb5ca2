"""What is measured of a run, and how each measure is named, shown, added up and compared."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from optbench.common.errors import InputError

GRADIENT_WEIGHT = 3.0  # cost = NF + 3 NG, as Hager and Zhang (2006) weigh them


@dataclass(frozen=True)
class Metric:
    name: str  # of its column in a frame
    _: KW_ONLY
    higher_is_better: bool = False
    combine: Literal["sum", "mean", "min", "max"] = "mean"  # how several runs give one number
    format: str = ".6g"
    title: str = ""
    short_title: str = ""
    abbreviation: str = ""
    spellings: tuple[str, ...] = ()
    is_count: bool = False
    depends_on_machine: bool = False
    tie_share: float = 0.0  # values that differ by this share, or by this margin, tie
    tie_margin: float = 0.0
    smallest: float = 0.0  # less counts as this, so that no ratio divides by zero or by noise
    shift: float = 0.0  # of the ranking's geometric mean

    def __post_init__(self) -> None:
        for key in ("title", "short_title", "abbreviation"):
            object.__setattr__(self, key, getattr(self, key) or self.name)

    @property
    def is_averaged(self) -> bool:
        return self.combine in ("sum", "mean")

    def total(self, values: Sequence[float], weights: Sequence[float]) -> float:
        if not self.is_averaged:
            return min(values) if self.combine == "min" else max(values)
        total = sum(value * weight for value, weight in zip(values, weights, strict=True))
        if self.combine == "mean":
            return total / sum(weights)
        total = round(total, 6) if self.smallest else total
        return int(total) if self.is_count and float(total).is_integer() else total

    def text(self, value: float) -> str:
        """A count has decimals only if it is a mean."""
        text = format(value, self.format)
        return text.rstrip("0").rstrip(".") if self.is_count else text

    def loss(self, value: float) -> float:
        """Lower is better."""
        return -value if self.higher_is_better else value

    def ties(self, value: float, best: float) -> bool:
        margin = max(self.tie_share * abs(best), self.tie_margin)
        return best - margin <= value <= best + margin or self.text(value) == self.text(best)


def counter(name: str, title: str = "", short_title: str = "", abbreviation: str = "", *more: str) -> Metric:
    names: Any = {"title": title, "short_title": short_title, "abbreviation": abbreviation, "spellings": more}
    return Metric(name, combine="sum", format=".2f", is_count=True, smallest=1, shift=10, **names)


ITERATIONS = counter("iterations", "Number of iterations", "Iterations", "NI", "NOI")
EVALUATIONS = counter("evaluations", "Number of function evaluations", "Evaluations", "NF", "NOF")
GRADIENTS = counter("gradient_evaluations", "Number of gradient evaluations", "Gradient evaluations", "NG")
COST = counter("cost", "Cost", "Cost", "Cost")
CPU = Metric(
    "cpu_seconds",
    combine="sum",
    format=".3f",
    title="CPU time",
    short_title="CPU time",
    abbreviation="CPU",
    spellings=("time", "CPU time"),
    depends_on_machine=True,
    tie_share=0.2,
    tie_margin=1e-3,
    smallest=1e-3,
    shift=0.01,
)
FINAL_F = Metric("f", combine="max", title="Final f")
GRAD_NORM = Metric(
    "grad_norm", combine="max", format=".1e", title="Gradient norm", abbreviation="|g|", spellings=("gnorm",)
)
BUILT_IN = (ITERATIONS, CPU, EVALUATIONS, GRADIENTS, COST, FINAL_F, GRAD_NORM)
PAPER_METRICS = (ITERATIONS, CPU, EVALUATIONS)


def cost(evaluations: Any, gradient_evaluations: Any, gradient_weight: float) -> Any:
    """Of numbers or of columns."""
    return evaluations + gradient_weight * gradient_evaluations


def metric_named(name: str, among: Sequence[Metric] = BUILT_IN) -> Metric:
    from testfuncs.naming import normalized, unknown

    exact = [metric for metric in among if metric.name == name]
    loose = [m for m in among if normalized(name) in map(normalized, (m.name, m.abbreviation, *m.spellings))]
    if not (exact or loose):
        raise InputError(unknown("metric", name, [metric.name for metric in among]))
    return (exact or loose)[0]
