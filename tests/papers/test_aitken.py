"""A proof, in interval arithmetic, that steepest descent cannot give the Aitken paper's counts."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import optbench
import testfuncs
from optbench.common import shipped
from optbench.papers.reproduction import reproductions_in
from tests.papers.intervals import Interval, Polynomial, least_gradients

BITS_PER_STEP = 6  # by which the intervals widen, at most


def rosenbrock(a, b):
    return 100 * (b - a**2) ** 2 + (a - 1) ** 2


def cubic(a, b):
    return 100 * (b - a**3) ** 2 + (a - 1) ** 2


def powell(a, b, c, d):
    return (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4


def wood(a, b, c, d):
    valleys = 100 * (a**2 - b) ** 2 + (a - 1) ** 2 + 90 * (c**2 - d) ** 2 + (c - 1) ** 2
    return valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)


def dixon(*x):
    return (x[0] - 1) ** 2 + (x[-1] - 1) ** 2 + sum((a**2 - b) ** 2 for a, b in pairwise(x))


# The blocks are identical, so one stands for every n. The 2-norm is at least the largest component.
BLOCKS = {
    "Extended Rosenbrock": (rosenbrock, (-1.2, 1), 0.015),
    "Extended White & Holst": (cubic, (-1.2, 1), 0.13),
    "Extended Powell": (powell, (3, -1, 0, 1), 0.064),
    "Extended Wood": (wood, (-3, -1, -3, -1), 0.27),
}


def bounds_for(f, start, steps):
    return least_gradients(f, start, steps, bits=100 + BITS_PER_STEP * steps)


@pytest.mark.parametrize("name", BLOCKS)
def test_no_exact_steps_meet_the_test_within_the_printed_evaluations(name):
    f, start, floor = BLOCKS[name]
    function = testfuncs.get(name)
    assert list(function.x0(len(start))) == list(start)
    point = np.arange(1, len(start) + 1) / 7
    assert function.value(point) == pytest.approx(f(*point))

    table = pd.read_csv(shipped.CONFIGS / "published" / "sd-vs-aitken.csv", comment="#")
    printed = table[(table["function"] == name) & (table["method"] == "SD")]
    bounds = bounds_for(f, start, int(printed["evaluations"].max()) + 1)
    assert floor < min(bounds) < 1.1 * floor


def test_the_measured_verdicts_are_those_that_the_intervals_prove():
    assert min(bounds_for(dixon, [-1] * 4, 26)) > 0.01
    (aitken,) = reproductions_in(shipped.REFERENCE, "aitken-2009")
    checks = [check for check in aitken.checks if check.number.method == "SD" and check.runs]
    proved = [check for check in checks if check.number.function in BLOCKS]
    proved += [
        c for c in checks if (c.number.function, c.number.n, c.number.value) == ("Generalized Dixon", 4, 25)
    ]
    assert [check.verdict for check in proved] == ["impossible as stated"] * 29


def test_a_fall_of_a_thousandth_under_a_reading_does_not_excuse_a_printed_fall_of_a_seventh():
    (aitken,) = reproductions_in(shipped.REFERENCE, "aitken-2009")
    assert [(found.method, found.function) for found in aitken.contradictions] == [
        ("SD-AITKEN", "Generalized Dixon"),
        ("SD", "Extended White & Holst"),
    ]


def test_the_intervals_follow_the_run_and_do_not_rule_out_its_own_count():
    config = {"methods": "SD", "functions": "Generalized Dixon", "stop": {"norm": "inf", "gtol": 1e-5}}
    run = optbench.solve(config | {"protocol": "strict", "dimensions": 2}, "SD", "Generalized Dixon")
    bounds = bounds_for(dixon, [-1, -1], run.iterations)
    assert bounds[-1] <= 1e-5 < min(bounds[:-1])
    assert bounds[-1] == pytest.approx(run.grad_norm, rel=0.01)


def test_every_operation_encloses_the_exact_result():
    numbers = [Fraction(-7, 3), Fraction(-1, 10), Fraction(2, 7), Fraction(11, 3)]
    for a in numbers:
        for b in numbers:
            x, y = Interval.around(a, 8), Interval.around(b, 8)
            for result, exact in ((x + y, a + b), (x * y, a * b), (x / y, a / b), (-x, -a)):
                assert result.low <= exact * 2**8 <= result.high
    t = Polynomial([Interval.around(0, 200), Interval.around(1, 200)])
    polynomial = (t**2 - 2) * (t**2 + t + 1)
    root = polynomial.narrowed(polynomial.roots()[1])
    assert root.low**2 < 2 * 4**200 < root.high**2 and root.high - root.low < 100
