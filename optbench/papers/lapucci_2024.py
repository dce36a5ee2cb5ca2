"""An outside check of optbench's CUTEst problems and its counting."""

import pandas as pd

from optbench.common import shipped
from optbench.output.tables.model import text_table
from optbench.papers.paper import Findings, Paper, Runs

_EXPERIMENT = "cg-descent-on-cutest"
_SAME_F = 1e-6  # times 1 + |f|


def _examine(runs: Runs) -> Findings:
    published = pd.read_csv(shipped.CONFIGS / "published" / "lapucci-2024.csv", comment="#")
    both = runs[_EXPERIMENT].merge(published[["function", "f"]], on="function", suffixes=("", "_published"))
    agrees = (both["f"] - both["f_published"]).abs() <= _SAME_F * (1 + both["f_published"].abs())
    rows = [
        [run["function"], f"{run['f_published']:.9g}", f"{run['f']:.9g}", run["status"]]
        for _, run in both[~agrees].iterrows()
    ]
    note = f"On {agrees.sum()} of {len(both)} problems the final f agrees to {_SAME_F:g} (1 + |f|)."
    headers = ["Test function", "paper", "ours", "status"]
    return Findings(tables=[text_table("claims", "Final values of f that differ", headers, rows, [note])])


PAPER = Paper(
    "lapucci-2024",
    "Lapucci, Liuzzi, Lucidi, Pucci, Sciandrone, A Globally Convergent Gradient Method with Momentum, "
    "arXiv:2403.17613",
    (_EXPERIMENT,),
    _examine,
    (
        "The figures are those of CG_DESCENT in the logs that the authors published with their code. They "
        "ran it on CUTEst's Fortran problems, so they are independent of optbench's formulas and its counts.",
        "Each run, and each of its variations of rounding, has a budget of 200,000 evaluations. The "
        "variations change the arithmetic of the function, and not that of CG_DESCENT.",
        "FLETCBV2 and MOREBV start at a solution. The logs count the value of f there; optbench does not, "
        "since nothing reads it.",
        "NCB20's counts lie below our range, and vary widely in the authors' logs too: a second build there "
        "takes six times the iterations.",
        "BROYDN7D, FLETBV3M, NONCVXU2 and SSCOSINE have many local minima: in those logs, too, runs end at "
        "different values. JIMACK ends 8e-6 lower than in the logs, in a fifth of the iterations, for a "
        "reason that was not found. The other values that differ are all within 2e-5 of a minimum of 0.",
        "The paper's own method is not run. Nor are its two SciPy solvers, which stopped by other tests.",
        "CG_DESCENT is outside code, so its counts may differ with its build and the machine.",
    ),
    needs="pycgdescent",
)
