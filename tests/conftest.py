import gc
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.support", "tests.faults", "tests.browser")

# Without bytecode, each of the many interpreters that the tests start would compile optbench again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

from optbench.running.backend import LocalBackend  # noqa: E402
from tests.browser import browser, visit  # noqa: E402, F401
from tests.kept_worker import KeptWorkers  # noqa: E402
from tests.support import cli  # noqa: E402


def pytest_collection_finish():
    gc.freeze()  # or each search for cycles would go through all the libraries and tests again


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session", autouse=True)
def one_worker_unless_asked():
    """As `cli` does it for the command line."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("optbench.running.backend.core_count", lambda: 1)
        yield


@pytest.fixture(scope="session", autouse=True)
def kept_workers():
    kept = KeptWorkers()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LocalBackend, "submit", lambda backend, task: kept.submit(backend, task))
        yield kept
    kept.close()


@pytest.fixture(autouse=True)
def own_workers_if_marked(request, kept_workers, monkeypatch):
    monkeypatch.setattr(kept_workers, "are_offered", not request.node.get_closest_marker("own_workers"))


@pytest.fixture(scope="session")
def table_1(tmp_path_factory):
    """The folder of a fresh run of the TADSS paper's Table 1."""
    folder = tmp_path_factory.mktemp("table-1") / "results" / "tadss-vs-adss"
    cli("run", "tadss-vs-adss", "-o", folder, "-j", 2)
    return folder
