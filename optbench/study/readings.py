"""Turns the entries under `readings` into the methods and rules of each."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from optbench.common import values
from optbench.common.names import label_named
from optbench.engine.rules import Rules
from optbench.study.document import Document, key_form
from optbench.study.extensions import Extensions
from optbench.study.method_entries import expand
from optbench.study.schema import stop_of
from optbench.study.study import MethodChoice, Reading


def choose_readings(
    document: Document,
    entries: dict[str, dict[str, Any]],
    methods: tuple[MethodChoice, ...],
    extensions: Extensions,
    rules: Rules,
) -> tuple[Reading, ...]:
    readings = []
    for name, entry in entries.items():
        settings = {key_form(key): value for key, value in entry.items()}
        try:
            other_rules = replace(rules, **stop_of(settings.pop("stop", None) or {}))
            readings.append(Reading(name, other_rules, _changed(settings, methods, extensions, other_rules)))
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise document.fault(("readings", name, "stop"), f"the stop of '{name}': {cause}") from None
        except ValueError as error:
            raise document.fault(("readings", name), f"the reading '{name}': {error}") from None
    return tuple(readings)


def _changed(
    settings: dict[str, Any], methods: tuple[MethodChoice, ...], extensions: Extensions, rules: Rules
) -> dict[str, MethodChoice]:
    by_label, changed = {method.label: method for method in methods}, {}
    named = values.as_list(settings.pop("methods", settings.pop("method", None)))
    for label in dict.fromkeys(map(str, named or by_label)):
        method = by_label[label_named(label, by_label, "label")]
        grid = expand(method.parameters | settings | {"method": method.name}, extensions, rules)
        first = next(grid)
        if next(grid, None):
            raise ValueError("a reading has one value for each parameter, not a list")
        if first.key != method.key:
            changed[method.label] = first
    if not changed:
        raise ValueError("it changes nothing")
    return changed
