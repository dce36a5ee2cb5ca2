"""What a config's plugins and objects add to the built-in methods, line searches and functions.

A user's code comes in two ways. A config may name files, under `plugins` or among its `functions`. A config
that is a Python dict may also hold the classes and functions themselves. Both are collected here under their
names, so the rest of the package sees a config that holds only names. Each also gets a `Source`, which takes
it to the workers.
"""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from optbench.common.errors import InputError
from optbench.common.names import is_among
from optbench.common.textfile import path_in
from optbench.engine.algorithm import Algorithm
from optbench.engine.search import LineSearch
from optbench.methods import catalog as methods
from optbench.searches import catalog as searches
from optbench.study.document import Document, key_form
from optbench.study.schema import Config
from optbench.supplied.octave.source import is_octave_file
from optbench.supplied.plugins.loader import Plugin, Source, live_source, open_plugin
from optbench.supplied.plugins.pickled import pickle_source
from testfuncs import Objective
from testfuncs.registry import find, full_name

_DEEPEST_OBJECT = 4  # how many lists and dicts may stand around an object in a config
_log = logging.getLogger(__name__)


def require_free_name(method: str, place: str, own: Iterable[str] = ()) -> None:
    for names, holder in ((methods.RESERVED, "a built-in method"), (own, "another method of yours")):
        if is_among(method, names):
            raise InputError(
                f"the method name '{method}' is taken by {holder}", place=place, advice="rename it"
            )


@dataclass
class Extensions:
    methods: dict[str, type[Algorithm]] = field(default_factory=dict)
    searches: dict[str, type[LineSearch]] = field(default_factory=dict)
    functions: dict[str, Objective] = field(default_factory=dict)
    sources: dict[object, Source] = field(default_factory=dict)  # by class or function
    is_live: bool = False  # then objects are run themselves, in this process
    files: list[str] = field(default_factory=list)  # as the config names them

    def add_files(self, document: Document, config: Config, folder: Path) -> Config:
        """Loads the plugins, and the .m files among the functions.

        Returns the config with the name of a function in place of each such .m file.
        """
        files = [(name, ("plugins", position)) for position, name in enumerate(config.plugins)]
        entries = list(config.functions)
        for position, entry in enumerate(entries):
            if is_octave_file(entry.function) and not entry.formula:
                files.insert(0, (entry.function, ("functions", position)))
                entries[position] = entry.model_copy(
                    update={"function": path_in(folder, entry.function).stem}
                )
        seen = set()
        for name, place in files:
            try:
                if (path := path_in(folder, name)).resolve() not in seen:
                    seen.add(path.resolve())
                    self._add(*open_plugin(path, is_function=place[0] == "functions"))
                    self.files.append(name)
            except (ValueError, RuntimeError, OSError) as error:  # a fault of the plugin or of its path
                raise document.fault(place, str(error)) from None
        return config.model_copy(update={"functions": entries})

    def with_names_for_objects(self, config: dict[str, Any]) -> dict[str, Any]:
        """Takes in the classes and functions that a dict holds, and puts their names in their place."""
        lists = [key for key in config if key_form(str(key)) in ("methods", "functions", "line_search")]
        for key in lists:  # a first pass shows which built-in names the user's functions hide
            self._named(config[key])
        return config | {key: self._named(config[key]) for key in lists}

    def _named(self, value: Any, depth: int = 0) -> Any:
        """Gives the value with a name in place of each object. An instance also keeps its settings."""
        if depth > _DEEPEST_OBJECT:
            return value
        if isinstance(value, list | tuple):
            return [self._named(item, depth + 1) for item in value]
        if isinstance(value, dict):
            return {key: self._named(item, depth + 1) for key, item in value.items()}
        if isinstance(value, Algorithm | LineSearch):
            settings = {key: setting for key, setting in value if key in value.model_fields_set}
            name_key = "method" if isinstance(value, Algorithm) else "name"
            return self._named({name_key: type(value), **settings}, depth)
        is_method_or_search = isinstance(value, type) and issubclass(value, Algorithm | LineSearch)
        if is_method_or_search or isinstance(value, Objective):
            is_built_in = value in (*methods.BUILT_IN, *searches.SEARCHES, find(value.name))
            if not is_built_in and value not in self.sources:
                source = live_source(value, value.name) if self.is_live else pickle_source(value, value.name)
                self._add(source, Plugin.of([value]))
            if is_built_in and isinstance(value, Objective) and is_among(value.name, self.functions):
                return full_name(value)
            return value.name
        return value

    def _add(self, source: Source, plugin: Plugin) -> None:
        if not (plugin.methods or plugin.searches or plugin.functions):
            raise InputError(
                f"{source.path} defines no subclass of optbench.StepRule, ConjugateGradient, Method, "
                "Solver or LineSearch, and no optbench.Function"
            )
        for method in plugin.methods:
            require_free_name(method.name, source.path, self.methods)
            self.methods[method.name] = method
            self.sources[method] = source
        for search in plugin.searches:
            if is_among(search.name, [*searches.RESERVED, *self.searches]):
                _log.warning("%s: in a config, '%s' names another line search", source.path, search.name)
            else:
                self.searches[search.name] = search
                self.sources[search] = source
        for function in plugin.functions:
            if is_among(function.name, self.functions):
                cause = f"the function name '{function.name}' is taken by another function of yours"
                raise InputError(cause, place=source.path)
            self.functions[function.name] = function
            self.sources[function] = source
