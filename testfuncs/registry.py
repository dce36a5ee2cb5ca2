"""Finds the collection's functions by name."""

from testfuncs.collection import aitken, andrei, cute, tadss
from testfuncs.function import FormulaFunction
from testfuncs.naming import normalized, unknown

_FUNCTIONS = [*tadss.FUNCTIONS, *aitken.FUNCTIONS, *andrei.FUNCTIONS, *cute.FUNCTIONS]
_BY_SPELLING = {normalized(spelling): fn for fn in _FUNCTIONS for spelling in (fn.name, *fn.also)}


class UnknownFunction(KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


def names() -> list[str]:
    return [fn.name for fn in _FUNCTIONS]


def find(name: str) -> FormulaFunction | None:
    return _BY_SPELLING.get(normalized(name))


def get(name: str) -> FormulaFunction:
    """The function of this name, whatever its case, spaces and hyphens, or of a paper's spelling of it."""
    if fn := find(name):
        return fn
    raise UnknownFunction(unknown("function", name, names()))
