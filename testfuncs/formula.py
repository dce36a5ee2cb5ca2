"""The notation in which test functions are stated: expression trees over x[1] .. x[n]."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Expr:
    """One node of a formula. Arithmetic is carried out exactly in the order written."""

    op: str
    args: tuple[Expr, ...] = ()
    name: str = ""  # of a symbol, or of the vector that an element belongs to
    number: float = 0  # a constant's value, a power's exponent or a sum's stride

    def __add__(self, other: Operand) -> Expr:
        return apply("+", self, other)

    def __radd__(self, other: float) -> Expr:
        return apply("+", other, self)

    def __sub__(self, other: Operand) -> Expr:
        return apply("-", self, other)

    def __rsub__(self, other: float) -> Expr:
        return apply("-", other, self)

    def __mul__(self, other: Operand) -> Expr:
        return apply("*", self, other)

    def __rmul__(self, other: float) -> Expr:
        return apply("*", other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return apply("/", self, other)

    def __rtruediv__(self, other: float) -> Expr:
        return apply("/", other, self)

    def __neg__(self) -> Expr:
        return apply("neg", self)

    def __pow__(self, exponent: int) -> Expr:
        if not isinstance(exponent, int) or exponent < 1:
            raise ValueError(f"only positive whole powers are supported, not {exponent}")
        return self if exponent == 1 else Expr("power", (self,), number=exponent)

    def walk(self) -> Iterator[Expr]:
        """Every node, operands before the node that uses them."""
        for arg in self.args:
            yield from arg.walk()
        yield self

    def rewrite(self, change: Callable[[Expr], Expr]) -> Expr:
        return change(replace(self, args=tuple(arg.rewrite(change) for arg in self.args)))

    @property
    def moves(self) -> bool:
        """Whether the value changes with i. A sum has an i of its own, so it does not."""
        return self == i or (self.op != "sum" and any(arg.moves for arg in self.args))

    def moving_elements(self) -> list[Expr]:
        """The distinct vector elements whose index changes with i."""
        if not self.moves:
            return []
        if self.op == "element":
            return [self]
        return list(dict.fromkeys(element for arg in self.args for element in arg.moving_elements()))


Operand = Expr | float


def as_expr(operand: Operand) -> Expr:
    return operand if isinstance(operand, Expr) else Expr("constant", number=float(operand))


def apply(op: str, *operands: Operand) -> Expr:
    return Expr(op, tuple(as_expr(operand) for operand in operands))


def symbol(name: str) -> Expr:
    return Expr("symbol", name=name)


@dataclass(frozen=True)
class Elements:
    """A vector in a formula. Indices start at 1; a moving index outside 1 .. n reads as zero."""

    name: str

    def __getitem__(self, index: Operand) -> Expr:
        return Expr("element", (as_expr(index),), name=self.name)


i, n = symbol("i"), symbol("n")
x = Elements("x")
head = Elements("head")  # head[i] = x[1] + ... + x[i]
tail = Elements("tail")  # tail[i] = x[i] + ... + x[n]
v = a = x[i]
b, c, d = x[i + 1], x[i + 2], x[i + 3]


def total(term: Expr, first: Operand = 1, last: Operand = n, stride: int = 1) -> Expr:
    return Expr("sum", (term, as_expr(first), as_expr(last)), number=stride)


def chain(term: Expr) -> Expr:
    """The sum over all neighbours (a, b)."""
    return total(term, last=n - 1)


def pairs(term: Expr) -> Expr:
    """The sum over disjoint pairs (a, b)."""
    return total(term, last=n - 1, stride=2)


def quads(term: Expr) -> Expr:
    """The sum over disjoint groups (a, b, c, d)."""
    return total(term, last=n - 3, stride=4)


def _unary(op: str) -> Callable[[Expr], Expr]:
    return lambda argument: apply(op, argument)


exp, log, sin, cos, sqrt, floor = map(_unary, ("exp", "log", "sin", "cos", "sqrt", "floor"))
