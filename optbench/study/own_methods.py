"""The config that `rank` writes: a file's methods, and a standard experiment."""

import logging
import os
from pathlib import Path

import yaml

from optbench.common.errors import InputError
from optbench.common.names import is_among, name_meant
from optbench.common.prose import listed
from optbench.common.textfile import read_text, write_whole
from optbench.study.extensions import require_free_name
from optbench.study.schema import folder_name
from optbench.study.standard import standard_config
from optbench.study.table_request import STANDARD_SETS
from optbench.supplied.octave.source import is_octave_file
from optbench.supplied.plugins.loader import open_plugin

_SIGNATURE = "# Written by optbench rank, which replaces this file for as long as this line is its first."
_SLOW_OCTAVE = (
    "Octave is slow: a run that is not solved can take minutes, and the whole set an hour or more. "
    "After Ctrl-C, the same command resumes."
)
_log = logging.getLogger(__name__)


def name_for(file: Path) -> str:
    try:
        return folder_name(file.stem)
    except ValueError as error:
        raise InputError(f"the name of {file} {error}", advice="rename the file") from None


def write_config(file: Path, set_name: str, folder: Path) -> tuple[Path, list[str]]:
    """Gives the config's path, and the names of the file's methods."""
    config = standard_config(name_meant("standard set", set_name, STANDARD_SETS))
    _, plugin = open_plugin(file)
    if not (own := [kind.name for kind in plugin.methods]):
        advice = "define a subclass of optbench.ConjugateGradient, StepRule, Method or Solver"
        raise InputError(f"{file} has no method", advice=advice)
    for position, name in enumerate(own):
        require_free_name(name, str(file), own[:position])
    path = folder / f"{name_for(file)}.yaml"
    if path.exists() and not read_text(path).startswith(_SIGNATURE):
        advice = f"use `optbench run {path}`, or choose another folder"
        raise InputError(f"{path} is not optbench's own, and would be lost", advice=advice)
    if hidden := [name for name in config["methods"] if is_among(name, own)]:
        _log.warning(
            "%s: the ranking lacks the built-in %s, whose name your code takes", file, listed(hidden)
        )
    config["methods"] = [*own, *(name for name in config["methods"] if name not in hidden)]
    if is_octave_file(file.name):
        _log.warning(_SLOW_OCTAVE)
    config = {"plugins": [_seen_from(folder, file)]} | config
    text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True)
    write_whole(path, f"{_SIGNATURE}\n{text}")
    return path, own


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on Windows, they are on different drives
        return file.resolve().as_posix()
