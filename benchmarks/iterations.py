"""CPU time per iteration of the baselines under the fair protocol, side by side with C."""

import subprocess
import tempfile
from pathlib import Path
from statistics import geometric_mean, median

from tabulate import tabulate

import testfuncs
from benchmarks.speed import SIZES, WORKLOADS, compiled_peer
from optbench.engine.loop import solve
from optbench.engine.rules import Rules
from optbench.methods.catalog import method_class

PEERS = {"BB": "BB", "CG-PRP+": "CG", "CG-HZ": "CG", "L-BFGS": "L-BFGS"}
MOST_ITERATIONS = 300


def _ratio(method: str, name: str, n: int, c_program: Path) -> float:
    """The two take turns, and the median of their ratios is taken, since the machine's speed drifts."""
    function, ratios = testfuncs.get(name), []
    rules = Rules.of("fair", max_iterations=MOST_ITERATIONS)
    for _ in range(3 if method == "L-BFGS" else 9):
        outcome = solve(method_class(method)(), function.kernels, function.x0(n), rules)
        arguments = (PEERS[method], WORKLOADS.index(name), n, outcome.iterations)
        iterations, seconds, _ = map(
            float, subprocess.check_output([c_program, *map(str, arguments)]).split()
        )
        ratios.append(outcome.cpu_seconds / (outcome.iterations or 1) / (seconds / iterations))
    return median(ratios)


def measure() -> None:
    with tempfile.TemporaryDirectory() as folder:
        c_program = compiled_peer("baselines", folder, "-llbfgs")
        rows = []
        for method in PEERS:
            for n in SIZES:
                ratios = [_ratio(method, name, n, c_program) for name in WORKLOADS]
                rows.append([method, n, geometric_mean(ratios), *ratios])
    print(tabulate(rows, ["method", "n", "over C", *WORKLOADS], "pipe", floatfmt=".2f"))
