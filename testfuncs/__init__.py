"""Test functions for unconstrained optimization, with analytic gradients on compiled kernels.

fn = testfuncs.get("Raydan 1")
x = fn.x0(1000)
fn.value(x), fn.value_and_gradient(x)
"""

from testfuncs.function import FormulaFunction, Objective
from testfuncs.registry import get, names

__all__ = ["FormulaFunction", "Objective", "get", "names"]
