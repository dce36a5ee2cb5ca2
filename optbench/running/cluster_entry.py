"""What a Dask worker runs first. It travels as text, which any Python can read, with or without optbench."""

import platform
from typing import Any


def python_release() -> str:
    return ".".join(platform.python_version_tuple()[:2])


def call(python: str, version: str, build: str, action: str, *arguments: Any) -> Any:
    """Carries out the action only where Python and optbench are the client's."""
    if python_release() != python:
        return {"mismatch": (f"Python {python_release()}", f"Python {python}")}
    try:
        from optbench.version import __version__ as found
    except ImportError as error:
        return {"mismatch": (f"no usable optbench ({error})", f"optbench {version}")}
    if found != version:  # it may keep its modules elsewhere
        return {"mismatch": (f"optbench {found}", f"optbench {version}")}
    from optbench.common import provenance

    if provenance.build() != build:
        return {"mismatch": (f"build {provenance.build()} of optbench {found}", f"build {build}")}
    from optbench.running import cluster_worker

    return getattr(cluster_worker, action)(*arguments)
