"""Emits the arithmetic of a formula."""

import operator
from collections.abc import Callable
from typing import Any

from testfuncs.compiler import elementary
from testfuncs.compiler.division import divide_by_invariant
from testfuncs.compiler.lanes import Lanes
from testfuncs.formula import Expr, cos, sin

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "exp": elementary.exp,
}


class Evaluation:
    """Values of formulas at one place in a kernel. Each distinct part is emitted once."""

    def __init__(self, supplied: Callable[[Expr], Lanes | None]) -> None:
        self._supplied = supplied
        self.known: dict[Expr, Lanes] = {}

    def __call__(self, expr: Expr) -> Lanes:
        if expr not in self.known:
            self.known[expr] = self._supplied(expr) or self._emit(expr)
        return self.known[expr]

    def _emit(self, expr: Expr) -> Lanes:
        operands = [self(arg) for arg in expr.args]
        if expr.op == "/" and expr.moves and not expr.args[1].moves and expr.args[1].op != "constant":
            return divide_by_invariant(*operands)
        if expr.op in _OPERATIONS:
            return _OPERATIONS[expr.op](*operands)
        if expr.op == "power":
            return operands[0] ** int(expr.number)
        if expr.op in ("sin", "cos"):
            self.known[sin(expr.args[0])], self.known[cos(expr.args[0])] = elementary.sin_and_cos(operands[0])
            return self.known[expr]
        return operands[0].call(expr.op)
