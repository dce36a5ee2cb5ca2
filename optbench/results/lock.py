"""Keeps a second writer out of an experiment's folder."""

import errno
import logging
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from filelock import FileLock, Timeout

from optbench.common.errors import InputError

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)
_log = logging.getLogger(__name__)


def locked(folder: Path) -> AbstractContextManager[Any]:
    path = folder / ".lock"
    if not _can_lock(path):
        return _signed(path)
    try:
        return FileLock(path).acquire(timeout=0)
    except Timeout:
        raise _in_use(folder) from None


def _can_lock(path: Path) -> bool:
    """Lustre and NFS may be mounted without locks, which filelock takes for a lock held by another."""
    if sys.platform != "win32":
        import fcntl

        with path.open("ab") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno not in _NO_LOCKS
    return True


@contextmanager
def _signed(path: Path) -> Iterator[None]:
    """The writer leaves its name in the file. A killed job's name must not keep the next job out."""
    match path.read_text("utf-8", "replace").split():
        case host, pid, _ if host != socket.gethostname():
            _log.warning(
                "%s cannot be locked, and process %s on %s has not released it; going on as if it has ended",
                *(path.parent, pid, host),
            )
        case host, pid, started if pid.isdigit() and _signature(int(pid)) == f"{host} {pid} {started}":
            raise _in_use(path.parent)
    path.write_text(_signature(os.getpid()), "utf-8")
    try:
        yield
    finally:
        with suppress(OSError):
            path.write_bytes(b"")


def _signature(pid: int) -> str:
    with suppress(psutil.Error, OverflowError):
        if (process := psutil.Process(pid)).status() != psutil.STATUS_ZOMBIE:
            return f"{socket.gethostname()} {pid} {process.create_time():.0f}"  # a pid alone is reused
    return ""


def _in_use(folder: Path) -> InputError:
    return InputError(
        f"{folder} is in use by another optbench process; wait for it, or choose another folder with -o"
    )
