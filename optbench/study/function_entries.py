"""Turns the entries under `functions` into labelled functions with their dimensions."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from functools import lru_cache
from itertools import product

import testfuncs
from optbench.common.errors import InputError
from optbench.common.provenance import digest
from optbench.study.document import Document, Place
from optbench.study.extensions import Extensions
from optbench.study.plugins.function import typed_function
from optbench.study.schema import Config, FunctionEntry
from optbench.study.sets import SETS, is_reserved, member_names
from optbench.study.starts import Perturbation, Start
from optbench.study.study import FunctionChoice
from testfuncs import Objective
from testfuncs.cutest.problem import PREFIX
from testfuncs.naming import normalized, unknown

MOST_RUNS, MOST_START_VALUES = 2_000_000, 20_000_000


def choose_functions(
    document: Document, config: Config, extensions: Extensions, method_count: int
) -> tuple[FunctionChoice, ...]:
    """An entry that names a function replaces what a set says of it, wherever that set stands."""

    def members(name: str, place: Place) -> list[Objective]:
        try:
            return functions_named(name, extensions)
        except InputError as error:
            raise document.fault(place, str(error)) from None

    def excluded(names: list[str], place: Place) -> set[Objective]:
        distinct = {normalized(name): (k, name) for k, name in enumerate(names)}.values()
        return {fn for k, name in distinct for fn in members(name, (*place, "exclude", k))}

    left_out, runs, start_values = excluded(config.exclude, ()), 0, 0
    chosen: dict[str, tuple[FunctionChoice, Place, bool]] = {}
    sets_seen: set[str] = set()
    for position, entry in enumerate(config.functions):
        if (identity := repr(entry)) in sets_seen:
            continue
        place: Place = ("functions", position)
        functions = [_typed(document, entry, place)] if entry.formula else members(entry.function, place)
        unwanted = left_out | excluded(entry.exclude, place)
        is_named = len(functions) == 1
        if not is_named:
            sets_seen.add(identity)
            if entry.label:
                raise document.fault(place, "a set cannot take a label")
        wanted = [fn for fn in functions if fn not in unwanted]
        if missing := [fn.why_unavailable for fn in wanted if fn.why_unavailable]:
            raise document.fault(place, missing[0])
        dimensions = config.dimensions if entry.dimensions is None else entry.dimensions
        runs += method_count * len(wanted) * max(len(dimensions), 1) * _start_count(entry)
        if runs > MOST_RUNS:
            raise document.fault(place, f"{runs} runs or more, but the limit is {MOST_RUNS}")
        start_values += len(wanted) * _start_count(entry) * len(entry.start or ())
        if start_values > MOST_START_VALUES:
            raise document.fault(place, f"the starts hold more than {MOST_START_VALUES} numbers in all")
        is_nearest = config.undefined_dimensions == "nearest"
        sizes = {fn: _sizes(fn, dimensions, is_nearest) for fn in wanted}
        for choice in (c for fn in wanted for c in _choices(fn, entry, sizes[fn], extensions)):
            earlier, _, was_named = chosen.get(choice.label.casefold(), (None, None, False))
            overrides = earlier and is_named != was_named and earlier.name == choice.name
            sets_overlap = earlier == choice and not is_named
            if earlier and not overrides and not sets_overlap:
                raise document.fault(
                    place, f"duplicate function '{choice.label}'; exclude one, or give it a `label`"
                )
            if is_named or not earlier:
                chosen[choice.label.casefold()] = (choice, place, is_named)

    places_of_all = {
        ("functions", k) for k, e in enumerate(config.functions) if normalized(e.function) == "all"
    }
    for choice, place, _ in chosen.values():
        # `all` takes what it can of CUTEst, since no n suits every one of its problems.
        is_optional = place in places_of_all and choice.name.startswith(PREFIX)
        if choice.undefined and config.undefined_dimensions == "refuse" and not is_optional:
            n, cause = next(iter(choice.undefined.items()))
            advice = (
                "give it `dimensions` of its own, exclude it, or set `undefined_dimensions: skip` or "
                "`nearest`"
            )
            raise document.fault(place, f"{cause}, not n = {n}; {advice}")
        pattern = choice.start.pattern
        if pattern and choice.dimensions and len(pattern) > choice.dimensions[0]:
            raise document.fault(
                place, f"start has {len(pattern)} components, more than n = {choice.dimensions[0]}"
            )
    if not any(choice.dimensions for choice, _, _ in chosen.values()):
        raise document.fault(("functions",), "no function is left to run")
    return tuple(choice for choice, _, _ in chosen.values())


def functions_named(name: str, extensions: Extensions) -> list[Objective]:
    for own_name, own in extensions.functions.items():
        if normalized(own_name) == normalized(name):
            return [own]
    if names := member_names(name):
        return list(map(testfuncs.get, names))
    raise InputError(unknown("function", name, [*testfuncs.names(), *extensions.functions, *SETS]))


def _typed(document: Document, entry: FunctionEntry, place: Place) -> Objective:
    if is_reserved(entry.function):
        raise document.fault(place, f"the function name '{entry.function}' is taken; a formula needs its own")
    try:
        function = typed_function(entry.function, entry.formula or "")
    except InputError as error:
        raise document.fault((*place, "formula"), str(error)) from None
    if not entry.start:
        raise document.fault(
            place, f"{entry.function} needs a `start`: a number, or a pattern such as [-1.2, 1]"
        )
    return function


def _start_count(entry: FunctionEntry) -> int:
    return len(entry.start_scale) * (len(entry.perturb.draws) if entry.perturb else 1)


def _sizes(function: Objective, dimensions: list[int], is_nearest: bool) -> list[int]:
    if is_nearest or not dimensions or function.fixed_n:
        return sorted(set(map(function.nearest_n, dimensions or [function.usual_n])))
    return sorted(set(dimensions))


def _choices(
    function: Objective, entry: FunctionEntry, sizes: list[int], extensions: Extensions
) -> Iterator[FunctionChoice]:
    """One for each start."""
    plugin, name = extensions.sources.get(function), entry.label or function.name
    faults = {n: function.dimension_fault(n) for n in sizes}
    definition = plugin.digest if plugin else _definition(function)
    pattern, perturb = tuple(entry.start) if entry.start else None, entry.perturb
    perturbations: list[Perturbation | None] = [None]
    if perturb:
        perturbations = [Perturbation(perturb.size, perturb.seed, draw) for draw in perturb.draws]
    has_several = _start_count(entry) > 1
    # A label stands for the pattern, and so does a formula, which has no other start.
    shown_pattern = None if entry.label or entry.formula else pattern
    for scale, perturbation in product(entry.start_scale, perturbations):
        start = Start(pattern, scale, perturbation)
        yield FunctionChoice(
            label=name
            if entry.label and not has_several
            else replace(start, pattern=shown_pattern).label(name),
            name=function.name,
            dimensions=tuple(n for n, fault in faults.items() if not fault),
            key=digest(
                function.name, definition, pattern, scale, *(astuple(perturbation) if perturbation else ())
            ),
            start=start,
            group=Start(shown_pattern).label(name) if has_several else entry.group,
            formula=entry.formula,
            plugin=plugin,
            undefined={n: fault for n, fault in faults.items() if fault},
        )


@lru_cache(maxsize=1000)
def _definition(function: Objective) -> str:
    return f"{function.formula_text} from {function.start_text}"
