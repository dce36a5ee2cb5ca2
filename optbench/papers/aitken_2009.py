"""The paper on steepest descent with Aitken's steps."""

from optbench.analysis.comparison import Comparison
from optbench.engine.metrics import EVALUATIONS, ITERATIONS
from optbench.papers import claims
from optbench.papers.paper import Findings, Paper, Runs

_PRINTED_VARIANT = "SD-AITKEN-printed"
_NOT_TABULATED = ("Sum of Quadratics", "Generalized Tri")


def _examine(runs: Runs) -> Findings:
    problems = Comparison(runs["sd-vs-aitken"]).by_problem
    rows = [row for (function, _), row in problems.items() if function not in _NOT_TABULATED]
    stated = [
        claims.ratio(rows, "SD", label, metric, 1 + percent / 100, f' ("{percent}% better")')
        for label in ("SD-AITKEN", _PRINTED_VARIANT)
        for metric, percent in ((ITERATIONS, 34), (EVALUATIONS, 31))
    ]
    return Findings(stated)


PAPER = Paper(
    "aitken-2009",
    "Ali, Accelerating Steepest Descent Algorithm by Aitken iterations in Nonlinear Optimization, 2009",
    ("sd-vs-aitken",),
    _examine,
    (
        "No known reading gives the published counts: steepest descent with an exact search needs "
        "thousands of iterations on Rosenbrock's function, where 20 are printed.",
        "Powell's and Wood's functions need n divisible by 4, so the rows at n = 2, and with them the "
        "totals, cannot be reproduced.",
        "SD-AITKEN extrapolates after every four steps and keeps the result if f fell. SD-AITKEN-printed "
        "follows the printed outline: three steps, then only extrapolation.",
        "The stated 34% and 31% are the ratios 914/680 and 1858/1418 of the totals. As reductions they "
        "are 26% and 24%.",
    ),
)
