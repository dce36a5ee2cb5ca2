"""A digest of what a live class or function does: the same in a new interpreter, another after an edit.

A pickle will not do, as it holds line numbers, file names and random identifiers.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from operator import itemgetter
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from optbench.engine.parameters import format_of


class Fingerprint:
    """The user's own modules are followed. Whatever is installed is known by its name alone."""

    def __init__(self, own_modules: set[str]) -> None:
        self._own, self._hash = own_modules, hashlib.sha256()
        self._seen: dict[int, tuple[int, Any]] = {}  # holding an object keeps its id from being reused
        self._earlier_fields: dict[Any, tuple[str, ...]] = {}

    def of(self, value: Any) -> str:
        self._add(value)
        return self._hash.hexdigest()

    def _add(self, value: Any) -> None:
        self._hash.update(type(value).__name__.encode())
        if isinstance(value, str | bytes | int | float | complex | np.generic | None):
            self._hash.update(repr(value).encode())
        elif isinstance(value, tuple):  # Python shares equal tuples at will, so their identity says nothing
            self._add(len(value))
            for item in value:
                self._add(item)
        elif isinstance(value, set | frozenset):
            self._add(tuple(sorted(Fingerprint(self._own).of(item) for item in value)))
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self._hash.update(f"{value.dtype}{value.shape}".encode() + value.tobytes())
        elif id(value) in self._seen:
            self._add(self._seen[id(value)][0])
        else:
            self._seen[id(value)] = (len(self._seen), value)
            self._add(tuple(self._parts(value)))

    def _parts(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            return [value.__name__]
        if name := self._installed_name(value):
            return [name]
        if isinstance(value, type):
            if issubclass(value, BaseModel):
                earlier = (name for name, field in value.model_fields.items() if format_of(field) <= 2)
                self._earlier_fields[tuple(value.model_fields)] = tuple(earlier)
            return _class_parts(value)
        if isinstance(value, itemgetter):  # Pydantic gives each class a __hash__ with one for all its fields
            names: Any = value.__reduce__()[1]
            if all(isinstance(name, str) for name in names) and names in self._earlier_fields:
                return [itemgetter, self._earlier_fields[names]]
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, CodeType):  # without its place in a file
            arguments = (value.co_argcount, value.co_kwonlyargcount, value.co_varnames)
            return [value.co_code, value.co_consts, value.co_names, *arguments]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, property | cached_property):
            return [value.fget if isinstance(value, property) else value.func]
        if isinstance(value, list | Mapping):
            return value.items() if isinstance(value, Mapping) else value
        if callable(value) and hasattr(value, "__wrapped__"):  # compiled by Numba or JAX, or cached
            return [value.__wrapped__]
        return [value.__func__] if isinstance(value, classmethod) else _state(value)

    def _installed_name(self, value: Any) -> str | None:
        module, name = getattr(value, "__module__", None), getattr(value, "__name__", None)
        if not isinstance(module, str) or not isinstance(name, str) or module in self._own:
            return None
        return f"{module}.{name}" if getattr(sys.modules.get(module), name, None) is value else None

    def _is_own_module(self, value: Any) -> bool:
        return isinstance(value, ModuleType) and value.__name__ in self._own

    def _function_parts(self, function: FunctionType) -> Iterator[Any]:
        yield function.__code__, function.__defaults__, function.__kwdefaults__
        used = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # an empty cell
                used.append(cell.cell_contents)
        instructions, names = _instructions(function.__code__), names_in(function.__code__)
        home = function.__globals__.get("__name__")
        if home in self._own or home not in sys.modules:
            read = dict.fromkeys(i.argval for i in instructions if i.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
            used += [function.__globals__.get(name) for name in read if name != "__file__"]
        modules = list(filter(self._is_own_module, used))
        for module in modules:  # of an own module, what the code names
            attributes = [vars(module)[name] for name in names if name in vars(module)]
            modules += [inner for inner in filter(self._is_own_module, attributes) if inner not in modules]
            used += attributes
        yield from used


def names_in(code: CodeType) -> list[str]:
    """The globals and attributes that the code names."""
    return list(dict.fromkeys(i.argval for i in _instructions(code) if i.opcode in dis.hasname))


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _class_parts(kind: type) -> Iterator[Any]:
    yield kind.__name__, kind.__bases__
    for name, member in vars(kind).items():
        if not name.startswith(("__", "_abc_", "model_")) or isinstance(member, FunctionType):
            yield name, member
    if issubclass(kind, BaseModel):
        fields: dict[str, Any] = kind.model_fields | kind.__private_attributes__
        for name, field in fields.items():
            if not _is_later(kind, name, field.default):
                yield name, field.default, field.default_factory


def _is_later(kind: type[BaseModel], name: str, value: Any) -> bool:
    """Whether it is a parameter, at its default, that came after objects were first stored, in format 2."""
    field = kind.model_fields.get(name)
    return field is not None and format_of(field) > 2 and value == field.default


def _state(value: Any) -> list[Any]:
    if isinstance(value, BaseModel):
        return [type(value), *(item for item in value if not _is_later(type(value), *item))]
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:  # it cannot be pickled either, and that will be reported
        return []
    if isinstance(recipe, str):
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]
