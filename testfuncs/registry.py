"""Finds the collection's functions by name."""

from typing import Any

from testfuncs.collection import aitken, andrei, cute, tadss
from testfuncs.cutest import arrays, banded, chained, coupled, fixed
from testfuncs.cutest.problem import PREFIX
from testfuncs.function import FormulaFunction, Objective
from testfuncs.naming import normalized, unknown

COLLECTION = [*tadss.FUNCTIONS, *aitken.FUNCTIONS, *andrei.FUNCTIONS, *cute.FUNCTIONS]
CUTEST = sorted(
    [*arrays.PROBLEMS, *banded.PROBLEMS, *chained.PROBLEMS, *coupled.PROBLEMS], key=lambda p: p.name
)
CUTEST_FIXED = fixed.PROBLEMS
_IN_COLLECTION = {normalized(spelling): fn for fn in COLLECTION for spelling in (fn.name, *fn.also)}
_IN_CUTEST = {normalized(problem.name): problem for problem in (*CUTEST, *CUTEST_FIXED)}


class UnknownFunction(KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


def names() -> list[str]:
    """The names of the compiled functions: all but CUTEst's problems of fixed size."""
    return [fn.name for fn in (*COLLECTION, *CUTEST)]


def in_collection(name: str) -> FormulaFunction | None:
    return _IN_COLLECTION.get(normalized(name))


def find(name: str) -> Objective | None:
    """A bare name means the collection's function, and else CUTEst's."""
    key = normalized(name)
    return _IN_COLLECTION.get(key) or _IN_CUTEST.get(key) or _IN_CUTEST.get(normalized(PREFIX) + key)


def get(name: str) -> Any:
    """The function of this name, whatever its case, spaces and hyphens, or of a paper's spelling of it.

    It is a FormulaFunction, except for CUTEst's problems of fixed size.
    """
    if fn := find(name):
        return fn
    raise UnknownFunction(unknown("function", name, [*names(), *(p.name for p in CUTEST_FIXED)]))
