import math

import numpy as np
import pytest

import testfuncs
from optbench.engine.loop import solve
from optbench.engine.rounding import varied
from optbench.engine.rules import Rules
from optbench.study.schema import SWEEP
from tests.support import method


def test_the_error_is_as_large_as_that_of_a_plain_sum():
    n, fn = 10_000, testfuncs.get("Raydan 2")
    points, zeros = np.random.default_rng(0).uniform(-1, 1, (300, n)), np.zeros(n)
    real = [np.cumsum(terms)[-1] / math.fsum(terms) - 1 for terms in np.exp(points) - points]
    plain, extended = (
        [varied(fn.kernels, n, seed).trial(x, zeros, 0) / fn.value(x) - 1 for x in points] for seed in (1, 2)
    )
    assert np.std(plain) == pytest.approx(np.std(real), rel=0.3)
    assert 0 < np.max(np.abs(extended)) <= 2 * np.finfo(float).eps


def test_a_point_has_one_value_and_equal_components_stay_equal():
    fn = testfuncs.get("Raydan 2")
    kernels, x = varied(fn.kernels, 5000, 1), np.full(5000, 0.3)
    f, g = kernels.value_and_gradient(x)
    assert f == kernels.trial(x, x, 0) != fn.value(x)
    assert len(set(g)) == 1


@pytest.mark.parametrize(
    ("name", "function", "metric", "least", "greatest", "does_vary"),
    [  # the ranges of a C++ program over 18 ways of doing the same arithmetic
        ("SM", "Extended Penalty", "evaluations", 2409, 3416, True),
        ("SM", "Extended Quadratic Penalty QP1", "evaluations", 912, 2802, True),
        ("TADSS", "Extended EP1", "iterations", 50, 250, False),
        ("TADSS", "Extended Tridiagonal 2", "iterations", 507, 700, True),
        ("SM", "Extended Three Exponential Terms", "evaluations", 440, 440, False),
        ("SM", "QUARTC", "iterations", 251, 251, False),
        ("ADSS", "Diagonal 9", "evaluations", 687, 687, False),
    ],
)
def test_the_spread_is_no_wider_than_that_of_real_arithmetic(
    name, function, metric, least, greatest, does_vary
):
    fn = testfuncs.get(function)
    totals = {
        sum(
            getattr(solve(method(name), varied(fn.kernels, n, seed), fn.x0(n), Rules.of("papers")), metric)
            for n in SWEEP
        )
        for seed in range(1, 7)
    }
    assert least <= min(totals) <= max(totals) <= greatest
    assert (len(totals) > 1) == does_vary
