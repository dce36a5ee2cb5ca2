"""`rank` beside running every method. `python -m benchmarks.rank` makes the shipped runs again."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from tabulate import tabulate

import optbench
from benchmarks.waits import cpu_seconds
from docs.examples import blocks_of
from optbench.common import shipped
from optbench.results.experiment import Experiment
from optbench.results.shipped_runs import packed_runs, shipped_runs
from optbench.study.standard import standard_config
from optbench.study.table_request import STANDARD_SETS

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"


def measure() -> None:
    """Both start with a cold cache of kernels."""
    plugin = next(block for block in blocks_of(TUTORIAL) if block.file)
    rows = []
    for command in (["rank", plugin.file], ["rank", plugin.file, "--force"]):
        with TemporaryDirectory() as folder:
            Path(folder, plugin.file).write_text(plugin.content, "utf-8")
            started = perf_counter()
            cpu = cpu_seconds(
                folder, ["-m", "optbench", *command], NUMBA_CACHE_DIR=str(Path(folder, "cache"))
            )
            rows.append([" ".join(command), perf_counter() - started, cpu])
    print(tabulate(rows, ["command", "seconds", "CPU s"], "pipe", floatfmt=".0f"))
    print(f"\nratio: {rows[0][1] / rows[1][1]:.3f}, and in CPU time {rows[0][2] / rows[1][2]:.3f}")


def ship() -> None:
    """Makes only the runs that are not shipped yet. They are kept under results/, so that it can resume."""
    records = []
    for name in STANDARD_SETS:
        folder = Path("results", f"standard-{name}")
        optbench.run(standard_config(name), folder)
        for record in Experiment.open(folder).records:
            records.append(shipped_runs()[record["key"], record["n"]] if record.get("reused") else record)
    shipped.RUNS.write_bytes(packed_runs(records))


if __name__ == "__main__":
    ship()
