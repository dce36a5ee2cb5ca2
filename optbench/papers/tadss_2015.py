"""The TADSS paper."""

from optbench.analysis.comparison import Comparison
from optbench.engine.metrics import PAPER_METRICS
from optbench.papers import claims
from optbench.papers.paper import Findings, Paper, Runs

# For each rival: the stated wins-losses-ties by metric, and the averages of Table 2 or 4.
_RIVALS = {
    "ADSS": (
        "tadss-vs-adss",
        ("17-4-1", "9-2-11", "17-5-0"),
        {"TADSS": (331.09, 1506.05), "ADSS": (302.86, 1745.23)},
    ),
    "SM": (
        "tadss-vs-sm",
        ("24-5-1", "19-1-10", "27-2-1"),
        {"TADSS": (976.21, 4163.68), "SM": (24336.82, 146475.96)},
    ),
}
_NOT_AVERAGED = ("POWER", "INDEF")  # where Table 3 has >t_e


def _examine(runs: Runs) -> Findings:
    findings = Findings()
    for rival, (experiment, stated, averages) in _RIVALS.items():
        comparison = Comparison(runs[experiment])
        for metric, score in zip(PAPER_METRICS, stated, strict=True):
            findings.claims.append(
                claims.wins(comparison, "TADSS", rival, metric, int(score.partition("-")[0]), score)
            )
        rows = [row for function, row in comparison.by_function.items() if function not in _NOT_AVERAGED]
        findings.claims += claims.averages(rows, averages)
    against_sm = list(Comparison(runs["tadss-vs-sm"]).by_function.values())
    for metric, factor in zip(PAPER_METRICS, (25, 107, 35), strict=True):
        findings.claims.append(claims.ratio(against_sm, "SM", "TADSS", metric, factor))
    return findings


PAPER = Paper(
    "tadss-2015",
    "Stanimirović, Milovanović, Petrović, Kontrec, A Transformation of Accelerated Double Step Size "
    "Method for Unconstrained Optimization, Mathematical Problems in Engineering 2015, 283679",
    ("tadss-vs-adss", "tadss-vs-sm"),
    _examine,
    (
        "Tried on the unexplained counts of ADSS and TADSS, and none made one exact: no test on f; a factor "
        "of 0.8 in ADSS's second search; and tolerances on g from 0 to 1e-5, on 16 convergent rows.",
        "SM's sigma cannot be inferred, and is left as printed. 1e-6 was tried on 26 rows, and 1e-5 and 1e-3 "
        "on the 17 short ones: none gains or loses an exact count. Nor does any of the four variants that "
        "fit ADSS, at 1e-4 or 1e-6.",
        "As inferred, some ranges of evaluations have two clusters: where a variation spells the slope with "
        "g.g, it overflows and the search backtracks thousands of times. TADSS on Perturbed Quadratic and "
        "Almost Perturbed Quadratic, and ADSS on ARWHEAD, are within rounding only by lying between them.",
        "TADSS's 4202 iterations on Almost Perturbed Quadratic may be exact as inferred by chance: rounding "
        "moves them by a hundred, and the evaluations do not match.",
        "The text gives 9-2-11 for CPU time against ADSS; the cells of Table 1 add up to 8-3-11.",
        "The authors' code is not available. These findings describe optbench's runs under the reading "
        "that gives the published counts.",
    ),
)
