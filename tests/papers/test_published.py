"""The cells that match the papers to the digit stay exact."""

from statistics import fmean

import pytest

from optbench.papers.published import published_numbers
from optbench.study.loading import load_study
from optbench.study.schema import SWEEP
from tests.support import method, run_on

PRINTED = {
    (number.method, number.function, number.metric.name): number.value
    for name in ("tadss-vs-sm", "adss-vs-sm")
    for number in published_numbers(load_study(name))
}
BOTH_EXACT = {
    "ADSS": (
        "Extended Penalty, Perturbed Quadratic, Generalized Tridiagonal 1, Extended Tridiagonal 1, "
        "Extended Three Exponential Terms, Diagonal 4, Extended Himmelblau, Quadratic Diagonal Perturbed, "
        "Quadratic QF1, Quadratic QF2, Extended Tridiagonal 2, Almost Perturbed Quadratic, QUARTC, "
        "Diagonal 7, Diagonal 8"
    ),
    "TADSS": (
        "Extended Penalty, Diagonal 1, Extended Tridiagonal 1, Extended Three Exponential Terms, Diagonal "
        "4, Extended Himmelblau, Extended Quadratic Penalty QP1, Extended Quadratic Penalty QP2, "
        "Quadratic QF2"
    ),
    "SM": "Diagonal 4, Extended Himmelblau",
}
ITERATIONS_EXACT = {
    "ADSS": (
        "Diagonal 1, Diagonal 3, Extended Quadratic Penalty QP1, Extended Quadratic Penalty QP2, Extended "
        "EP1, Generalized Quartic"
    ),
    "TADSS": "Diagonal 3, ARWHEAD, ENGVAL1, Generalized Quartic, Diagonal 9",
    "SM": "Diagonal 7",
}
ILL_CONDITIONED = [
    "Perturbed Quadratic",
    "Almost Perturbed Quadratic",
    "Quadratic Diagonal Perturbed",
    "Quadratic QF1",
    "Quadratic QF2",
]


def cells(table):
    return [(name, function) for name, functions in table.items() for function in functions.split(", ")]


def sweep(name, function):
    return [run_on(method(name), function, n, protocol="papers") for n in SWEEP]


@pytest.mark.parametrize(("name", "function"), cells(BOTH_EXACT) + cells(ITERATIONS_EXACT))
def test_exact_cell(name, function):
    runs = sweep(name, function)
    assert sum(run.iterations for run in runs) == int(PRINTED[name, function, "iterations"])
    if (name, function) in cells(BOTH_EXACT):
        assert sum(run.evaluations for run in runs) == int(PRINTED[name, function, "evaluations"])


@pytest.mark.parametrize("function", ILL_CONDITIONED)
def test_sm_is_close_on_the_long_rows(function):
    runs = sweep("SM", function)
    assert all(run.solved for run in runs)
    assert sum(run.iterations for run in runs) == pytest.approx(
        int(PRINTED["SM", function, "iterations"]), rel=0.1
    )


def test_the_exact_count_on_diagonal_7_is_a_count_to_overflow():
    assert {(run.status, run.solved) for run in sweep("ADSS", "Diagonal 7")} == {("diverged", False)}


def test_sm_does_not_solve_an_unbounded_function():
    assert not run_on(method("SM"), "INDEF", 1000, protocol="papers").solved


@pytest.mark.parametrize(
    ("config", "name", "averages"),
    [
        ("adss-vs-sm", "ADSS", (314, 3.72, 1741.6)),
        ("adss-vs-sm", "SM", (22739.68, 422.84, 138450.4)),
        ("tadss-vs-adss", "TADSS", (331.09, 1.36, 1506.05)),
        ("tadss-vs-sm", "SM", (24336.82, 445.68, 146475.96)),
    ],
)
def test_the_shipped_cells_give_the_papers_own_averages(config, name, averages):
    numbers = [n for n in published_numbers(load_study(config)) if n.method == name and n.value is not None]
    for metric, average in zip(("iterations", "cpu_seconds", "evaluations"), averages, strict=True):
        assert fmean(n.value for n in numbers if n.metric.name == metric) == pytest.approx(average, abs=0.01)
