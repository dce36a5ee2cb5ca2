"""The seven functions of the Aitken paper's appendix, in their standard forms."""

from testfuncs.formula import a, b, c, chain, d, i, n, pairs, quads, total, v, x
from testfuncs.function import FormulaFunction

_UNLISTED = "From the Aitken paper; Andrei does not list it."

FUNCTIONS = [
    FormulaFunction(
        "Extended Rosenbrock",
        [-1.2, 1],
        pairs(100 * (b - a**2) ** 2 + (1 - a) ** 2),
        also=["Rosen"],
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "Extended White & Holst",
        [-1.2, 1],
        pairs(100 * (b - a**3) ** 2 + (1 - a) ** 2),
        also=["Cubic"],
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "Extended Powell",
        [3, -1, 0, 1],
        quads((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4),
        also=["Powell"],
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "Extended Wood",
        [-3, -1],
        quads(
            100 * (a**2 - b) ** 2
            + (a - 1) ** 2
            + 90 * (c**2 - d) ** 2
            + (1 - c) ** 2
            + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2)
            + 19.8 * (b - 1) * (d - 1)
        ),
        also=["Wood"],
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "Generalized Dixon",
        [-1],
        (1 - x[1]) ** 2 + (1 - x[n]) ** 2 + chain((a**2 - b) ** 2),
        min_n=2,
        also=["Dixon"],
        note=f"{_UNLISTED} Its appendix uses an undefined x[0], so Dixon's usual form is taken.",
    ),
    FormulaFunction(
        "Sum of Quadratics",
        [2],
        total((v - i) ** 4),
        note=f"{_UNLISTED} The capital I in its appendix is taken as i.",
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction("Generalized Tri", [-1], total((i * v**2) ** 2), also=["Tri"], note=_UNLISTED),
]
