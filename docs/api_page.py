"""The API reference, from the docstrings of what `optbench` exports."""

import inspect
from collections.abc import Iterator
from typing import Any

from griffe import Docstring

import optbench
from optbench.engine.counted_problem import CountedProblem
from optbench.engine.parameters import Parameters

_FOR_OPTBENCH = {"drive", "own_counters", "required_modules", "backtrack", "is_level", "reference_value"}
_INTRODUCTION = """# Python API

Everything here is reached as `optbench.NAME`. [Plugins and the library](python.md) shows how the classes are used.
"""


def sections(owner: Any) -> dict[str, Any]:
    """Of a docstring: its "text", and its "parameters", "attributes" and "returns" if it has them."""
    parsed = Docstring(inspect.cleandoc(owner.__doc__ or "")).parse(
        "google", warnings=False, returns_multiple_items=False, returns_named_value=False
    )
    found = {section.kind.value: section.value for section in parsed}
    return found | {"text": "\n\n".join(section.value for section in parsed if section.kind.value == "text")}


def arguments(function: Any) -> list[inspect.Parameter]:
    return [one for one in inspect.signature(function).parameters.values() if one.name != "self"]


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _table(headings: str, rows: list[list[str]]) -> Iterator[str]:
    if rows:
        lines = [f"| {' | '.join(map(_one_line, row))} |" for row in rows]
        yield "\n".join([f"| {headings} |", "|---" * len(rows[0]) + "|", *lines])


def _call(name: str, function: Any) -> str:
    plain = [one.replace(annotation=one.empty) for one in arguments(function)]
    return f"{name}{inspect.Signature(plain)}"


def _described(name: str, owner: Any) -> Iterator[str]:
    found = sections(owner)
    if explained := found.get("parameters"):
        shown = _call(f"optbench.{name}", owner)
        yield f"`{shown}`"
    yield found["text"]
    yield from _table("Argument | Meaning", [[f"`{one.name}`", one.description] for one in explained or ()])
    yield from _table(
        "Attribute | Meaning", [[f"`{one.name}`", one.description] for one in found.get("attributes", ())]
    )
    yield from (f"**Returns:** {_one_line(one.description)}" for one in found.get("returns", ()))


def _members(kind: type) -> Iterator[str]:
    if issubclass(kind, Parameters):
        fields = [(name, field) for name, field in kind.model_fields.items() if field.description]
        yield from _table(
            "Parameter | Default | Meaning",
            [[f"`{name}`", f"`{field.default!r}`", field.description or ""] for name, field in fields],
        )
    members = [
        (name, member)
        for name, member in vars(kind).items()
        if name == "__call__" or not name.startswith("_")
    ]
    if kind is optbench.Method:  # it inherits this from a class that is not exported
        members.append(("steps", optbench.Method.steps))
    rows = [
        [f"`{_call(name, member) if inspect.isfunction(member) else name}`", member.__doc__ or ""]
        for name, member in members
        if name not in _FOR_OPTBENCH and _is_documented(member)
    ]
    yield from _table("Member | Meaning", rows)


def _is_documented(member: Any) -> bool:
    function = member.fget if isinstance(member, property) else member
    return inspect.isfunction(function) and bool(function.__doc__)


def api_page() -> str:
    exported = {name: getattr(optbench, name) for name in optbench.__all__ if name != "__version__"}
    blocks = [_INTRODUCTION.rstrip()]
    for name, function in exported.items():
        if inspect.isfunction(function):
            blocks += [f"## {name}", *_described(name, function)]
    for name, kind in (exported | {"CountedProblem": CountedProblem}).items():
        if inspect.isclass(kind):
            blocks += [f"## class {name}", *_described(name, kind)]
            blocks += _members(kind) if kind is not optbench.Metric else ()
    return "\n\n".join(blocks) + "\n"
