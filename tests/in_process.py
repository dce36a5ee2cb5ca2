"""Runs the real command line in the tests' own process, which saves a second or two of imports.

Click's `CliRunner` would pass over `optbench.cli.main`, with its exit codes, messages and log, and would
miss what workers print. So `main` is called, and finds the streams, log and plugins of a new interpreter.
"""

import atexit
import gc
import logging
import os
import signal
import sys
import tempfile
import warnings
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache

import pytest

import optbench.cli


@dataclass
class Done:
    returncode: int = 0
    stdout: str = ""
    stderr: str = ""
    error: BaseException | None = None


def run_command(words):
    done = Done()
    parse_and_run = optbench.cli.cli.main

    def keeping_the_error(**options):
        try:
            return parse_and_run(**options)
        except Exception as error:
            done.error = error
            raise

    with ExitStack() as stack:
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setattr(sys, "argv", ["optbench", *words])
        patch.setattr(optbench.cli.cli, "main", keeping_the_error)
        patch.setattr("optbench.supplied.plugins.loader._loaded", {})
        stack.enter_context(_captured("stdout", 1, done))
        stack.enter_context(_captured("stderr", 2, done))
        stack.enter_context(_plain_log_and_warnings())
        stack.enter_context(_handlers_restored())
        stack.callback(gc.enable)
        try:
            optbench.cli.main()
        except SystemExit as exit:
            done.returncode = exit.code
    if done.returncode == 128 + signal.SIGINT:  # the Ctrl-C was meant for pytest
        raise KeyboardInterrupt
    return done


@cache
def _file_for(name):
    """One file serves all commands, since a worker may outlive the command that started it."""
    file = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
    atexit.register(file.close)
    file.write(b"\n")  # like a pipe, and unlike an empty file, it then gets no byte order mark
    return file


@contextmanager
def _captured(name, descriptor, done):
    """Captures what this process and its children write to a stream, as that field of `done`."""
    file, earlier_stream, earlier_file = _file_for(name), getattr(sys, name), os.dup(descriptor)
    earlier_stream.flush()
    start = file.seek(0, os.SEEK_END)
    os.dup2(file.fileno(), descriptor)
    # It is left open, since a library that is first imported now may keep it for its log.
    stream = open(descriptor, "w", buffering=1, encoding="utf-8", closefd=False)  # noqa: SIM115
    setattr(sys, name, stream)
    try:
        yield
    finally:
        stream.flush()
        setattr(sys, name, earlier_stream)
        os.dup2(earlier_file, descriptor)
        os.close(earlier_file)
        file.seek(start)
        setattr(done, name, file.read().decode().replace("\r\n", "\n"))


@contextmanager
def _plain_log_and_warnings():
    """Lets them reach stderr, where a user would see them. Otherwise pytest would collect them."""

    def show(message, category, filename, lineno, file=None, line=None):
        sys.stderr.write(warnings.formatwarning(message, category, filename, lineno, line))

    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        for logger in (logging.getLogger(), logging.getLogger("optbench")):
            patch.setattr(logger, "handlers", [])
            patch.setattr(logger, "propagate", True)
        for hidden in (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning):
            warnings.simplefilter("ignore", hidden)
        warnings.showwarning = show
        yield


@contextmanager
def _handlers_restored():
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    hook = sys.unraisablehook
    try:
        yield
    finally:
        sys.unraisablehook = hook
        for number, handler in handlers.items():
            signal.signal(number, handler)
