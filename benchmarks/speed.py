"""CPU time per evaluation of SM, side by side with tuned C and with JAX."""

import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

from tabulate import tabulate

import testfuncs
from optbench.engine.loop import solve
from optbench.engine.rules import Rules
from optbench.methods.accelerated import SM

# In the order of tuned.c.
WORKLOADS = ("Perturbed Quadratic", "Quadratic QF1", "Raydan 1", "Diagonal 3", "Generalized Tridiagonal 1")
SIZES = (1000, 10_000, 30_000)
MOST_ITERATIONS = 1000


def _least(run: Callable[[], tuple[int, float]]) -> float:
    """Seconds per evaluation: the best of up to 30 runs in half a second, and of 3 at least."""
    timings = [run() for _ in range(3)]
    while len(timings) < 30 and sum(seconds for _, seconds in timings) < 0.5:
        timings.append(run())
    return min(seconds / evaluations for evaluations, seconds in timings)


def _time_all(name: str, n: int, c_program: Path) -> list[float]:
    fn, rules = testfuncs.get(name), Rules.of("papers", max_iterations=MOST_ITERATIONS)
    iterations = solve(SM(), fn.kernels, fn.x0(n), rules).iterations

    def ours() -> tuple[int, float]:
        outcome = solve(SM(), fn.kernels, fn.x0(n), rules)
        return outcome.evaluations, outcome.cpu_seconds

    def c() -> tuple[int, float]:
        arguments = (WORKLOADS.index(name), n, iterations, 1 + 100 // iterations)
        evaluations, seconds = subprocess.check_output([c_program, *map(str, arguments)]).split()
        return int(evaluations), float(seconds)

    def jax() -> tuple[int, float]:
        from benchmarks import jax_sm

        return jax_sm.run(name, fn.x0(n), iterations)

    return [_least(contender) for contender in (ours, c, jax)]


def compiled_peer(name: str, folder: str, *libraries: str) -> Path:
    program, source = Path(folder, name), Path(__file__).with_name(f"{name}.c")
    options = ["-O3", "-march=native", "-ffast-math"]
    subprocess.run(["cc", *options, "-o", program, source, *libraries, "-lm"], check=True)
    return program


def measure() -> None:
    with tempfile.TemporaryDirectory() as folder:
        c_program = compiled_peer("tuned", folder)
        rows: list[list] = []
        for n in SIZES:
            times = [_time_all(name, n, c_program) for name in WORKLOADS]
            ratios = [[ours / peer for peer in peers] for ours, *peers in times]
            rows += [[n, name, 1e6 * t[0], *r] for name, t, r in zip(WORKLOADS, times, ratios, strict=True)]
            rows.append([n, "geometric mean", None, *map(geometric_mean, zip(*ratios, strict=True))])
    print(
        tabulate(rows, ["n", "function", "microseconds", "over tuned C", "over JAX"], "pipe", floatfmt=".2f")
    )
