"""Pauses Python's garbage collector, which is slow where millions of small objects are made and kept."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collection_paused() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def stop_collecting() -> None:
    """For a command that keeps most of its objects to the end."""
    gc.disable()
    skip_collection_at_exit()


def skip_collection_at_exit() -> None:
    """Only for a command that runs no code of the user's, which might count on it to close a file."""
    atexit.register(gc.freeze)
