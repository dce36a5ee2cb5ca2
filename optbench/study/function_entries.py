"""Turns the entries under `functions` into labelled functions with their dimensions."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import testfuncs
from optbench.common.errors import InputError
from optbench.common.provenance import digest
from optbench.study.document import Document, Place
from optbench.study.extensions import Extensions
from optbench.study.plugins.function import formula_of, typed_function
from optbench.study.schema import Config, FunctionEntry
from optbench.study.sets import SETS, is_reserved, member_names
from optbench.study.starts import Perturbation, Start
from optbench.study.study import FunctionChoice
from testfuncs import Objective
from testfuncs.cutest.problem import PREFIX
from testfuncs.naming import normalized, unknown

MOST_RUNS, MOST_START_VALUES = 2_000_000, 20_000_000


class _Chosen(NamedTuple):
    choice: FunctionChoice
    place: Place
    is_named: bool  # by its entry, and not as a member of a set
    may_be_undefined: bool


def choose_functions(
    document: Document, config: Config, extensions: Extensions, method_count: int
) -> tuple[FunctionChoice, ...]:
    chooser = _Chooser(document, config, extensions, method_count)
    for position, entry in enumerate(config.functions):
        chooser.add(entry, ("functions", position))
    for choice, place, _, may_be_undefined in chooser.chosen.values():
        with document.placing(place):
            _check_sizes(choice, may_be_undefined or config.undefined_dimensions != "refuse")
    choices = tuple(chosen.choice for chosen in chooser.chosen.values())
    if not any(choice.dimensions for choice in choices):
        raise document.fault(("functions",), "no function is left to run")
    return choices


class _Chooser:
    def __init__(self, document: Document, config: Config, extensions: Extensions, method_count: int) -> None:
        self._document, self._config, self._extensions = document, config, extensions
        self._method_count, self._runs, self._start_values = method_count, 0, 0
        self._left_out = self._excluded(config.exclude, ())
        self._sets_seen: set[str] = set()
        self.chosen: dict[str, _Chosen] = {}  # by label, in lower case

    def add(self, entry: FunctionEntry, place: Place) -> None:
        if repr(entry) in self._sets_seen:
            return
        functions = self._members(entry, place)
        is_named, is_all = len(functions) == 1, normalized(entry.function) == "all"
        if not is_named:
            self._sets_seen.add(repr(entry))
        unwanted = self._left_out | self._excluded(entry.exclude, place)
        wanted = [function for function in functions if function not in unwanted]
        dimensions = self._config.dimensions if entry.dimensions is None else entry.dimensions
        with self._document.placing(place):
            self._charge(entry, len(wanted), len(dimensions))
            for function in wanted:
                if function.why_unavailable:
                    raise InputError(function.why_unavailable)
                sizes = _sizes(function, dimensions, self._config.undefined_dimensions == "nearest")
                # `all` takes what it can of CUTEst, since no n suits every one of its problems.
                may_be_undefined = is_all and function.name.startswith(PREFIX)
                for choice in _choices(function, entry, sizes, self._extensions):
                    self._keep(_Chosen(choice, place, is_named, may_be_undefined))

    def _members(self, entry: FunctionEntry, place: Place) -> list[Objective]:
        if entry.formula:
            return [_typed(self._document, entry, place)]
        with self._document.placing(place):
            functions = functions_named(entry.function, self._extensions)
            if len(functions) > 1 and entry.label:
                raise InputError("a set cannot take a label")
        return functions

    def _excluded(self, names: list[str], place: Place) -> set[Objective]:
        excluded: set[Objective] = set()
        for position, name in {normalized(name): (k, name) for k, name in enumerate(names)}.values():
            with self._document.placing((*place, "exclude", position)):
                excluded.update(functions_named(name, self._extensions))
        return excluded

    def _charge(self, entry: FunctionEntry, functions: int, dimensions: int) -> None:
        """Refuses an entry that is too large, before it is expanded."""
        starts = functions * _start_count(entry)
        self._runs += self._method_count * starts * max(dimensions, 1)
        self._start_values += starts * len(entry.start or ())
        if self._runs > MOST_RUNS:
            raise InputError(f"{self._runs} runs or more, but the limit is {MOST_RUNS}")
        if self._start_values > MOST_START_VALUES:
            raise InputError(f"the starts hold more than {MOST_START_VALUES} numbers in all")

    def _keep(self, new: _Chosen) -> None:
        """An entry that names a function replaces what a set says of it, wherever that set stands."""
        earlier = self.chosen.setdefault(label := new.choice.label.casefold(), new)
        overrides = earlier.is_named != new.is_named and earlier.choice.name == new.choice.name
        sets_overlap = earlier.choice == new.choice and not new.is_named
        if earlier is not new and not overrides and not sets_overlap:
            raise InputError(f"duplicate function '{new.choice.label}'; exclude one, or give it a `label`")
        if new.is_named:
            self.chosen[label] = new


def _check_sizes(choice: FunctionChoice, may_be_undefined: bool) -> None:
    if choice.undefined and not may_be_undefined:
        n, cause = next(iter(choice.undefined.items()))
        advice = (
            "give it `dimensions` of its own, exclude it, or set `undefined_dimensions: skip` or `nearest`"
        )
        raise InputError(f"{cause}, not n = {n}; {advice}")
    components = len(choice.start.pattern or ())
    if choice.dimensions and components > choice.dimensions[0]:
        raise InputError(f"start has {components} components, more than n = {choice.dimensions[0]}")


def functions_named(name: str, extensions: Extensions) -> list[Objective]:
    for own_name, own in extensions.functions.items():
        if normalized(own_name) == normalized(name):
            return [own]
    if names := member_names(name):
        return list(map(testfuncs.get, names))
    raise InputError(unknown("function", name, [*testfuncs.names(), *extensions.functions, *SETS]))


def variant_of(function: FunctionChoice, start: tuple[float, ...], formula: str | None) -> FunctionChoice:
    """It keeps the label and the sizes, so that it can stand in the function's row."""
    variant = replace(function, start=Start(start), key=digest(function.key, start, formula))
    _check_sizes(variant, may_be_undefined=True)
    if not formula:
        return variant
    typed = typed_function(function.name, formula)
    for n in function.dimensions:
        if fault := typed.dimension_fault(n):
            raise InputError(f"with this formula, {fault}, not n = {n}")
    return replace(variant, formula=formula, plugin=None, is_formula=True)


def _typed(document: Document, entry: FunctionEntry, place: Place) -> Objective:
    if is_reserved(entry.function):
        raise document.fault(place, f"the function name '{entry.function}' is taken; a formula needs its own")
    with document.placing((*place, "formula")):
        function = typed_function(entry.function, entry.formula or "")
    if not entry.start:
        raise document.fault(
            place, f"{function.name} needs a `start`: a number, or a pattern such as [-1.2, 1]"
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
        label = (
            name if entry.label and not has_several else Start(shown_pattern, scale, perturbation).label(name)
        )
        perturbed = astuple(perturbation) if perturbation else ()
        yield FunctionChoice(
            label=label,
            name=function.name,
            dimensions=tuple(n for n, fault in faults.items() if not fault),
            key=digest(function.name, definition, pattern, scale, *perturbed),
            start=Start(pattern, scale, perturbation),
            group=Start(shown_pattern).label(name) if has_several else entry.group,
            formula=entry.formula,
            plugin=plugin,
            undefined={n: fault for n, fault in faults.items() if fault},
            is_formula=formula_of(function) is not None,
        )


@lru_cache(maxsize=1000)
def _definition(function: Objective) -> str:
    return f"{function.formula_text} from {function.start_text}"
