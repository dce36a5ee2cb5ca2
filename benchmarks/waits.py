"""The CPU time of the commands that a user waits for, each beside a yardstick from the same run."""

import os
import subprocess
import sys
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import yaml
from tabulate import tabulate

_OPTBENCH = ("-m", "optbench")
_TURNS = 7
_METHODS = ["SM", "MSM", "BB", "ABBmin", "CG-HZ", "L-BFGS", "AGD", "GD"]
_PICTURE = Path(__file__).parents[1] / "configs" / "data" / "camera.png"
_COPY_ROWS = """
import csv, json
with open("runs.csv") as source, open("plain.jsonl", "w") as target:
    target.writelines(json.dumps(row) + "\\n" for row in csv.DictReader(source))
"""
_READ_RUNS = "import pandas; pandas.read_json('results/runs/runs.jsonl', lines=True)"
_READ_RUNS_AND_TRACES = """
import pandas
for name in ("runs", "traces"):
    pandas.read_json(f"results/study/{name}.jsonl", lines=True)
"""


def cpu_seconds(folder: str, arguments: Sequence[str], **environment: str) -> float:
    """Runs Python with these arguments. The time includes that of its workers."""
    before = os.times()
    subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | environment,
        check=True,
        capture_output=True,
    )
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def _in_turns(folder: str, command: Sequence[str], yardstick: Sequence[str]) -> list[float]:
    """Gives the median time of each, and the median of their ratios."""
    turns = [(cpu_seconds(folder, command), cpu_seconds(folder, yardstick)) for _ in range(_TURNS)]
    return [*map(median, zip(*turns, strict=True)), median(own / other for own, other in turns)]


def _run(folder: str, config: dict[str, Any]) -> None:
    Path(folder, "study.yaml").write_text(yaml.safe_dump(config))
    cpu_seconds(folder, [*_OPTBENCH, "run", "study.yaml"])


def _show(rows: list[list[Any]], *more_headers: str) -> None:
    print(tabulate(rows, ["", "CPU s", "yardstick, CPU s", "ratio", *more_headers], "pipe", floatfmt=".2f"))


def measure_export() -> None:
    """A dozen runs, beside one `profile` of them."""
    functions = ["Perturbed Quadratic", "Raydan 1", "Diagonal 3", "Quadratic QF1"]
    pictures = {"function": "impulse noise", "image": str(_PICTURE), "noise": [0.3, 0.5, 0.7]}
    configs: dict[str, dict[str, Any]] = {
        "functions": {"methods": ["SM", "BB", "CG-HZ"], "functions": functions, "dimensions": 100},
        "pictures": {
            "methods": ["BB", "CG-HZ", "CG-PRP+", "L-BFGS"],
            "functions": [pictures],
            "stop": {"rtol": 1e-2},
        },
    }
    rows = []
    for name, config in configs.items():
        with TemporaryDirectory() as folder:
            _run(folder, config)
            times = _in_turns(folder, [*_OPTBENCH, "export", "-o", "paper"], [*_OPTBENCH, "profile"])
            sizes = [path.stat().st_size / 1e6 for path in Path(folder, "paper", "figures").glob("*.eps")]
            rows.append([name, *times, len(sizes), max(sizes)])
    _show(rows, "figures", "largest EPS, MB")


def measure_import() -> None:
    """200,000 runs: `import` beside a copy of the rows into JSON, and `table` beside pandas' reading."""
    lines = ["method,problem,n,iter,nf,time"]
    for k, (problem, n, method) in enumerate(product(range(2000), range(100, 1100, 100), range(10))):
        lines.append(f"M{method},P{problem},{n},{k % 997},{k % 1999},{k % 991 / 1000}")
    with TemporaryDirectory() as folder:
        Path(folder, "runs.csv").write_text("\n".join(lines))
        importing = cpu_seconds(folder, [*_OPTBENCH, "import", "runs.csv"])
        copying = cpu_seconds(folder, ["-c", _COPY_ROWS])
        table = _in_turns(folder, [*_OPTBENCH, "table"], ["-c", _READ_RUNS])
    _show([["import", importing, copying, importing / copying], ["table", *table]])


def measure_report() -> None:
    """Real runs, whose traces are nearly full, beside pandas' reading of the runs and the traces."""
    rows = []
    with TemporaryDirectory() as folder:
        for sizes in (2, 100):
            config = {
                "methods": _METHODS,
                "functions": "accelerated-factors",
                "dimensions": list(range(100, 100 + 2 * sizes, 2)),
                "stop": {"max_evaluations": 2000},
            }
            _run(folder, config)
            times = _in_turns(
                folder, [*_OPTBENCH, "report", "-o", "page.html"], ["-c", _READ_RUNS_AND_TRACES]
            )
            rows.append([f"{200 * sizes} runs", *times, Path(folder, "page.html").stat().st_size / 1e6])
    _show(rows, "MB")


def measure_pairing() -> None:
    """An experiment with paired timing, beside the same without it."""
    config = {
        "protocol": "fair",
        "methods": _METHODS,
        "functions": "accelerated-factors",
        "dimensions": 1000,
        "stop": {"max_evaluations": 2000},
    }
    with TemporaryDirectory() as folder:
        _run(folder, config | {"paired_timing": False})  # fills the compile cache
        Path(folder, "paired.yaml").write_text(yaml.safe_dump(config))
        paired, plain = (
            [*_OPTBENCH, "run", name, "--force", "-j", "1"] for name in ("paired.yaml", "study.yaml")
        )
        _show([["200 runs", *_in_turns(folder, paired, plain)]])


def measure_compiling() -> None:
    """Table 1 with an empty compile cache, beside a second run."""
    with TemporaryDirectory() as folder:
        run = [*_OPTBENCH, "run", "tadss-vs-adss", "--force", "-j", "1"]
        first, second = (cpu_seconds(folder, run, NUMBA_CACHE_DIR="cache") for _ in range(2))
    _show([["Table 1", first, second, first / second]])
