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
        "Steepest descent with an exact search needs thousands of iterations on Rosenbrock's function, where "
        "20 are printed. For SD on the functions of Rosenbrock, Powell, Wood, and White and Holst, "
        "tests/papers/test_aitken.py proves the verdicts in interval arithmetic, whichever minimum on the "
        "line a search takes. An inexact search is not covered.",
        "The appendix misprints three functions, and their usual forms are used. The readings follow the "
        "print in Powell's sign, in Wood's factor 9, and in Dixon's sums, with the undefined x[0] as 0.",
        "Powell's and Wood's functions need n divisible by 4, so the rows at n = 2, and with them the "
        "totals, cannot be reproduced.",
        "SD-AITKEN extrapolates after every four steps and keeps the result if f fell. SD-AITKEN-printed "
        "follows the printed outline: three steps, then only extrapolation. That outline stalls far from a "
        "minimum. So the paper leaves the method open, and its counts stay unexplained.",
        "The stated 34% and 31% are the ratios 914/680 and 1858/1418 of the totals. As reductions they "
        "are 26% and 24%.",
    ),
)
