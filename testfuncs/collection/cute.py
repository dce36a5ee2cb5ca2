"""Further functions that Andrei's collection takes from CUTE."""

from functools import reduce
from operator import add

import numpy as np

from testfuncs.formula import Expr, a, b, c, chain, cos, d, exp, floor, i, n, sin, tail, total, v, x
from testfuncs.function import FormulaFunction, StartRule

_band = reduce(add, (x[i + k] for k in range(1, 21)), v)
_springs = x[1] ** 2 + x[n] ** 2 + chain((a - b) ** 2)
_UNBOUNDED = "CUTEst adds bounds; without them f has no lower limit."
_DIXMAAN_WEIGHTS = ((0, 0.125), (0.0625, 0.0625), (0.125, 0.125), (0.26, 0.26))


def _dixmaan(letter: str, beta: float, gamma: float, k: int) -> FormulaFunction:
    """The fourth parameter of the family, delta, always equals gamma."""
    m = floor(n / 3)

    def weighted(term: Expr) -> Expr:
        return (i / n) ** k * term if k else term

    f = 1 + total(weighted(v**2))
    if beta:
        f += beta * chain(a**2 * (b + b**2) ** 2)
    f += gamma * total(v**2 * x[i + m] ** 4, last=2 * m)
    f += gamma * total(weighted(v * x[i + 2 * m]), last=m)
    return FormulaFunction(f"DIXMAAN{letter}", [2], f, min_n=3, confirmed_by=["S2MPJ"])


FUNCTIONS = [
    FormulaFunction(
        "FLETCBV3",
        StartRule("x[i] = i/(n+1)", lambda i, n: i / (n + 1)),
        1e-8 * (_springs / 2 - total((1 + 2 * (n + 1) ** 2) * v + (n + 1) ** 2 * cos(v))),
        min_n=2,
        note="In CUTEst the linear term changes sign.",
    ),
    FormulaFunction(
        "FLETCHCR",
        [0],
        chain(100 * (b - a + 1 - a**2) ** 2),
        min_n=2,
        note="CUTEst uses this name for the chained Rosenbrock function.",
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "BDQRTIC",
        [1],
        total((3 - 4 * a) ** 2 + (a**2 + 2 * b**2 + 3 * c**2 + 4 * d**2 + 5 * x[n] ** 2) ** 2, last=n - 4),
        min_n=5,
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "TRIDIA",
        [1],
        (x[1] - 1) ** 2 + total(i * (2 * v - x[i - 1]) ** 2, first=2),
        min_n=2,
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "ARGLINB",
        [1],
        total((i * total(i * v) - 1) ** 2),
        note="With n residuals. A variant subtracts 1 from every term of the inner sum.",
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "ARGLINC",
        [1],
        2 + total(((i - 1) * total(i * v, 2, n - 1) - 1) ** 2, 2, n - 1),
        min_n=3,
        note="With n residuals.",
        confirmed_by=["sif2jax"],
    ),
    FormulaFunction(
        "NONDIA",
        [-1],
        (x[1] - 1) ** 2 + chain(100 * (x[1] - a**2) ** 2),
        min_n=2,
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "NONDQUAR",
        [1, -1],
        (x[1] - x[2]) ** 2 + total((a + b + x[n]) ** 4, last=n - 2) + (x[n - 1] + x[n]) ** 2,
        min_n=3,
        note="CUTEst ends with (x[n-1] - x[n])^2.",
        confirmed_by=["Vilin"],
    ),
    FormulaFunction(
        "DQDRTIC", [3], total(a**2 + 100 * b**2 + 100 * c**2, last=n - 2), min_n=3, confirmed_by=["Vilin"]
    ),
    FormulaFunction(
        "EG2",
        [1],
        total(sin(x[1] + v**2 - 1), last=n - 1) + sin(x[n] ** 2) / 2,
        min_n=2,
        note="A variant adds the final sine in every term.",
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "CURLY20",
        StartRule("x[i] = 0.001/(n+1)", lambda i, n: 0.001 / (n + 1)),
        total(_band**4 - 20 * _band**2 - 0.1 * _band),
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "LIARWHD", [4], total(4 * (v**2 - x[1]) ** 2 + (v - 1) ** 2), confirmed_by=["Vilin", "S2MPJ"]
    ),
    FormulaFunction(
        "CRAGGLVY",
        StartRule("(1, 2, 2, ...)", lambda i, n: np.where(i == 1, 1, 2)),
        total(
            (exp(a) - b) ** 4
            + 100 * (b - c) ** 6
            + (sin(c - d) / cos(c - d) + c - d) ** 4
            + a**8
            + (d - 1) ** 2,
            last=n - 3,
            stride=2,
        ),
        min_n=4,
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "EDENSCH",
        [0],
        16 + chain((a - 2) ** 4 + (a * b - 2 * b) ** 2 + (b + 1) ** 2),
        min_n=2,
        confirmed_by=["Vilin", "S2MPJ"],
    ),
    FormulaFunction(
        "CUBE", [-1.2, 1], (x[1] - 1) ** 2 + chain(100 * (b - a**3) ** 2), min_n=2, confirmed_by=["Vilin"]
    ),
    FormulaFunction(
        "EXPLIN1",
        [0],
        chain(exp(0.1 * a * b)) - 10 * total(i * v),
        min_n=2,
        note=_UNBOUNDED,
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "EXPLIN2",
        [0],
        chain(exp(i * a * b / (10 * (n - 1)))) - 10 * total(i * v),
        min_n=2,
        note=f"With n - 1 exponentials. {_UNBOUNDED}",
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "BDEXP",
        [1],
        total((a + b) * exp(-c * (a + b)), last=n - 2),
        min_n=3,
        confirmed_by=["uo-test-functions"],
    ),
    FormulaFunction(
        "HARKERP2",
        StartRule("x[i] = i", lambda i, n: i),
        total(v) ** 2 - total(v + v**2 / 2) + 2 * total(tail[i] ** 2, first=2),
        min_n=2,
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "GENHUMPS",
        StartRule("(-506, -506.2, -506.2, ...)", lambda i, n: np.where(i == 1, -506.0, -506.2)),
        chain(sin(2 * a) ** 2 * sin(2 * b) ** 2 + 0.05 * (a**2 + b**2)),
        min_n=2,
        note="The start is CUTEst's, where the frequency defaults to 20.",
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "MCCORMCK",
        [1],
        chain(-1.5 * a + 2.5 * b + 1 + (a - b) ** 2 + sin(a + b)),
        min_n=2,
        note=_UNBOUNDED,
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "VARDIM",
        StartRule("x[i] = 1 - i/n", lambda i, n: 1 - i / n),
        total((v - 1) ** 2) + total(i * (v - 1)) ** 2 + total(i * (v - 1)) ** 4,
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction(
        "SINQUAD",
        [0.1],
        (x[1] - 1) ** 4
        + total((sin(v - x[n]) - x[1] ** 2 + v**2) ** 2, 2, n - 1)
        + (x[n] ** 2 - x[1] ** 2) ** 2,
        min_n=3,
        note="SINQUAD2 in CUTEst.",
        confirmed_by=["S2MPJ"],
    ),
    FormulaFunction("COSINE", [1], chain(cos(a**2 - b / 2)), min_n=2, confirmed_by=["S2MPJ"]),
    FormulaFunction("SINE", [1], chain(sin(a**2 - b / 2)), min_n=2, confirmed_by=["uo-test-functions"]),
    FormulaFunction(
        "BIGGSB1",
        [0],
        (x[1] - 1) ** 2 + chain((b - a) ** 2) + (1 - x[n]) ** 2,
        min_n=2,
        confirmed_by=["S2MPJ"],
    ),
    *(
        _dixmaan(letter, beta, gamma, k)
        for k, letters in enumerate(("ABCD", "EFGH", "IJKL"))
        for letter, (beta, gamma) in zip(letters, _DIXMAAN_WEIGHTS, strict=True)
    ),
]
