"""A test function: its name, start point, dimension rule and kernels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from testfuncs.formula import Expr
from testfuncs.printing import as_text

Vector = NDArray[np.float64]


class Kernels(NamedTuple):
    """The calls for inner loops. They take contiguous float64 vectors of a valid length, unchecked."""

    trial: Callable[[Vector, Vector, float], float]  # f(x + t d)
    value_and_gradient: Callable[[Vector], tuple[float, Vector]]


def numpy_kernels(value: Callable[[Vector], float], gradient: Callable[[Vector], ArrayLike]) -> Kernels:
    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        # Copies both ways: the user's code may change its argument or reuse its result.
        f, g = (
            np.asarray(value(x.copy()), dtype=np.float64).item(),
            np.array(gradient(x.copy()), dtype=np.float64, ndmin=1),
        )
        if g.shape != x.shape:
            raise ValueError(f"the gradient has shape {g.shape}, but x has shape {x.shape}")
        return f, g

    return Kernels(lambda x, d, t: np.asarray(value(x + t * d), dtype=np.float64).item(), value_and_gradient)


@dataclass(frozen=True)
class StartRule:
    """A start point that depends on the indices i = 1 .. n."""

    text: str
    build: Callable[[Vector, int], ArrayLike]


def repeated(pattern: ArrayLike, n: int) -> Vector:
    values = np.asarray(pattern, dtype=np.float64).ravel()
    return np.tile(values, -(-n // len(values)))[:n]


class Objective:
    """What a method needs of a function. Subclasses supply `kernels` and `_start`."""

    name: str
    multiple: int
    min_n: int

    @cached_property
    def kernels(self) -> Kernels:
        raise NotImplementedError

    def _start(self, n: int) -> ArrayLike:
        raise NotImplementedError

    @property
    def smallest_n(self) -> int:
        return -(-self.min_n // self.multiple) * self.multiple

    @property
    def dimension_rule(self) -> str:
        return f"n >= {self.smallest_n}" + (f", divisible by {self.multiple}" if self.multiple > 1 else "")

    def dimension_fault(self, n: int) -> str | None:
        """Why the function is undefined at this n, if it is."""
        if n % self.multiple:
            return f"{self.name} needs n divisible by {self.multiple}"
        return f"{self.name} needs n >= {self.smallest_n}" if n < self.min_n else None

    def x0(self, n: int) -> Vector:
        self._require(n)
        return repeated(self._start(n), n)

    def value(self, x: ArrayLike) -> float:
        point = self._checked(x)
        return self.kernels.trial(point, np.zeros(len(point)), 0.0)

    def value_and_gradient(self, x: ArrayLike) -> tuple[float, Vector]:
        return self.kernels.value_and_gradient(self._checked(x))

    def _checked(self, x: ArrayLike) -> Vector:
        point = np.ascontiguousarray(x, dtype=np.float64)
        if point.ndim != 1:
            raise ValueError(f"x must be a vector, not an array of shape {point.shape}")
        self._require(len(point))
        return point

    def _require(self, n: int) -> None:
        if fault := self.dimension_fault(n):
            raise ValueError(f"{fault}, not n = {n}")


@dataclass(eq=False)
class FormulaFunction(Objective):
    """A function of the collection. Its gradient, kernels and printed form all come from `formula`."""

    name: str
    start: Sequence[float] | StartRule  # a pattern is repeated to length n
    formula: Expr
    min_n: int = 1
    also: Sequence[str] = ()  # other spellings of the name
    note: str = ""
    confirmed_by: Sequence[str] = ()  # outside implementations that give the same value

    def __post_init__(self) -> None:
        self.multiple = max(int(node.number) for node in self.formula.walk() if node.op == "sum")

    @cached_property
    def kernels(self) -> Kernels:
        from testfuncs.kernels import compile_kernels

        return compile_kernels(self.formula)

    @property
    def formula_text(self) -> str:
        return as_text(self.formula)

    @property
    def start_text(self) -> str:
        if isinstance(self.start, StartRule):
            return self.start.text
        return f"({', '.join(f'{value:g}' for value in self.start)}, ...)"

    def _start(self, n: int) -> ArrayLike:
        if isinstance(self.start, StartRule):
            return self.start.build(np.arange(1.0, n + 1), n)
        return self.start
