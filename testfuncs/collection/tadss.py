"""The 30 functions of the TADSS paper's Table 3, in its order. The first 25 are the ADSS set."""

from testfuncs.formula import a, b, chain, cos, exp, i, n, pairs, sin, total, v, x
from testfuncs.function import FormulaFunction, StartRule

_LOCAL_ONLY = "No global minimum, only a local one."

FUNCTIONS = [
    FormulaFunction(
        "Extended Penalty",
        StartRule("x[i] = i", lambda i, n: i),
        total((v - 1) ** 2, last=n - 1) + (total(v**2) - 0.25) ** 2,
        min_n=2,
        note="A variant subtracts 0.25 from every square. The papers' counts fit the form given here.",
    ),
    FormulaFunction(
        "Perturbed Quadratic", [0.5], total(i * v**2) + total(v) ** 2 / 100, confirmed_by=["Vilin"]
    ),
    FormulaFunction("Raydan 1", [1], total(0.1 * i * (exp(v) - v)), confirmed_by=["Vilin"]),
    FormulaFunction(
        "Diagonal 1",
        StartRule("x[i] = 1/n", lambda i, n: 1 / n),
        total(exp(v) - i * v),
        confirmed_by=["Vilin"],
    ),
    FormulaFunction("Diagonal 3", [1], total(exp(v) - i * sin(v)), confirmed_by=["Vilin"]),
    FormulaFunction(
        "Generalized Tridiagonal 1",
        [2],
        chain((a + b - 3) ** 2 + (a - b + 1) ** 4),
        min_n=2,
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "Extended Tridiagonal 1", [2], pairs((a + b - 3) ** 2 + (a - b + 1) ** 4), confirmed_by=["Vilin"]
    ),
    FormulaFunction(
        "Extended Three Exponential Terms",
        [0.1],
        pairs(exp(a + 3 * b - 0.1) + exp(a - 3 * b - 0.1) + exp(-a - 0.1)),
        also=["Extended Three Expon. Term", "Extended Three Expon", "Extended TET"],
        confirmed_by=["Vilin"],
    ),
    FormulaFunction("Diagonal 4", [1], pairs((a**2 + 100 * b**2) / 2), confirmed_by=["Vilin"]),
    FormulaFunction(
        "Extended Himmelblau",
        [1],
        pairs((a**2 + b - 11) ** 2 + (a + b**2 - 7) ** 2),
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "Quadratic Diagonal Perturbed",
        [0.5],
        total(v) ** 2 + total(0.01 * i * v**2),
        also=["Quadr. Diag. Perturbed", "Perturbed Quadratic Diagonal"],
    ),
    FormulaFunction("Quadratic QF1", [1], total(i * v**2) / 2 - x[n], confirmed_by=["Vilin"]),
    FormulaFunction(
        "Extended Quadratic Penalty QP1",
        [1],
        total((v**2 - 2) ** 2, last=n - 1) + (total(v**2) - 0.5) ** 2,
        min_n=2,
        also=["Extended Quad. Penalty QP1"],
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "Extended Quadratic Penalty QP2",
        [1],
        total((v**2 - sin(v)) ** 2, last=n - 1) + (total(v**2) - 100) ** 2,
        min_n=2,
        also=["Extended Quad. Penalty QP2"],
        confirmed_by=["uo-test-functions"],
    ),
    FormulaFunction("Quadratic QF2", [0.5], total(i * (v**2 - 1) ** 2) / 2 - x[n], confirmed_by=["Vilin"]),
    FormulaFunction(
        "Extended EP1",
        [1.5],
        pairs((exp(a - b) - 5) ** 2 + (a - b) ** 2 * (a - b - 11) ** 2),
        confirmed_by=["uo-test-functions"],
    ),
    FormulaFunction(
        "Extended Tridiagonal 2",
        [1],
        chain((a * b - 1) ** 2 + 0.1 * (a + 1) * (b + 1)),
        min_n=2,
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "ARWHEAD",
        [1],
        total(-4 * v + 3 + (v**2 + x[n] ** 2) ** 2, last=n - 1),
        min_n=2,
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "Almost Perturbed Quadratic",
        [0.5],
        total(i * v**2) + (x[1] + x[n]) ** 2 / 100,
        min_n=2,
        note="A variant adds the perturbation n times. The papers' counts fit the form given here.",
    ),
    FormulaFunction(
        "ENGVAL1",
        [2],
        chain((a**2 + b**2) ** 2 - 4 * a + 3),
        min_n=2,
        also=["Engvall"],
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "QUARTC",
        [2],
        total((v - 1) ** 4),
        note="CUTEst uses this name for sum((x[i] - i)^4).",
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "Generalized Quartic", [1], chain(a**2 + (b + a**2) ** 2), min_n=2, confirmed_by=["uo-test-functions"]
    ),
    FormulaFunction(
        "Diagonal 7", [1], total(exp(v) - 2 * v - v**2), note=_LOCAL_ONLY, confirmed_by=["uo-test-functions"]
    ),
    FormulaFunction(
        "Diagonal 8",
        [1],
        total(v * exp(v) - 2 * v - v**2),
        note=_LOCAL_ONLY,
        confirmed_by=["uo-test-functions"],
    ),
    FormulaFunction(
        "Diagonal 9",
        [1],
        total(exp(v) - i * v, last=n - 1) + 10000 * x[n] ** 2,
        min_n=2,
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "DIXON3DQ",
        [-1],
        (x[1] - 1) ** 2 + chain((a - b) ** 2) + (x[n] - 1) ** 2,
        min_n=2,
        note="CUTEst leaves out the difference at i = 1.",
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "NONSCOMP",
        [3],
        (x[1] - 1) ** 2 + chain(4 * (b - a**2) ** 2),
        min_n=2,
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "HIMMELH", [1.5], pairs(-3 * a - 2 * b + 2 + a**3 + b**2), note=_LOCAL_ONLY, confirmed_by=["S2MPJ"]
    ),
    FormulaFunction(
        "POWER",
        [1],
        total((i * v) ** 2),
        also=["Power Cute"],
        note="CUTEst uses this name for sum(i*x[i]^2)^2.",
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "INDEF",
        StartRule("x[i] = i/(n+1)", lambda i, n: i / (n + 1)),
        total(v) + total(cos(2 * v - x[n] - x[1]) / 2, 2, n - 1),
        min_n=3,
        note="f has no lower limit.",
        confirmed_by=["S2MPJ"],
    ),
]
