"""Turns the entries under `readings` into the methods and rules of each."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from optbench.engine.rules import Rules
from optbench.study import values
from optbench.study.document import Document, key_form
from optbench.study.extensions import Extensions
from optbench.study.method_entries import expand
from optbench.study.schema import StopSection
from optbench.study.study import MethodChoice, Reading
from testfuncs.naming import unknown


def choose_readings(
    document: Document,
    entries: dict[str, dict[str, Any]],
    methods: tuple[MethodChoice, ...],
    extensions: Extensions,
    rules: Rules,
) -> tuple[Reading, ...]:
    readings = []
    for name, entry in entries.items():
        try:
            readings.append(
                _reading(
                    name, {key_form(key): value for key, value in entry.items()}, methods, extensions, rules
                )
            )
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise document.fault(("readings", name, "stop"), f"the stop of '{name}': {cause}") from None
        except ValueError as error:
            raise document.fault(("readings", name), f"the reading '{name}': {error}") from None
    return tuple(readings)


def _reading(
    name: str, entry: dict[str, Any], methods: tuple[MethodChoice, ...], extensions: Extensions, rules: Rules
) -> Reading:
    rules = replace(
        rules, **StopSection.model_validate(entry.pop("stop", None) or {}).model_dump(exclude_unset=True)
    )
    by_label, changed = {method.label.casefold(): method for method in methods}, {}
    named = values.as_list(entry.pop("methods", entry.pop("method", None)))
    for label in dict.fromkeys(map(str, named or by_label)):
        if not (method := by_label.get(label.casefold())):
            raise ValueError(unknown("label", label, [method.label for method in methods]))
        grid = expand(method.parameters | entry | {"method": method.name}, extensions, rules)
        first = next(grid)
        if next(grid, None):
            raise ValueError("a reading has one value for each parameter, not a list")
        if first.key != method.key:
            changed[method.label] = first
    if not changed:
        raise ValueError("it changes nothing")
    return Reading(name, rules, changed)
