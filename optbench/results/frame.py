"""An experiment as a DataFrame, a row per run."""

import os

import numpy as np
import pandas as pd

from optbench.common.errors import InputError
from optbench.engine.metrics import GRADIENT_WEIGHT, ROUNDING, cost
from optbench.results.experiment import Experiment
from optbench.results.manifest import Manifest
from optbench.results.record import COUNTS, REALS, Record
from testfuncs.registry import CUTEST_FIXED

_THROUGH_S2MPJ = {problem.name for problem in CUTEST_FIXED}


def cost_of(frame: pd.DataFrame, gradient_weight: float) -> pd.Series:
    counts = frame.reindex(columns=["evaluations", "gradient_evaluations"]).astype(float)
    return cost(counts["evaluations"], counts["gradient_evaluations"], gradient_weight)


def with_gradient_weight(frame: pd.DataFrame, weight: float | None) -> pd.DataFrame:
    """The frame with another weight of a gradient in `cost`, if one is given."""
    if weight is None:
        return frame
    if not 0 <= weight < np.inf:
        raise InputError(f"the gradient weight should be a finite number, 0 or more, not {weight}")
    weighted = frame.assign(cost=cost_of(frame, weight))
    weighted.attrs = frame.attrs | {"gradient_weight": weight}
    return weighted


def _counts(values: list) -> pd.api.extensions.ExtensionArray:
    return pd.array(values, dtype="Float64" if float in set(map(type, values)) else "Int64")


def as_frame(experiment: Experiment) -> pd.DataFrame:
    frame = frame_of(experiment.records, experiment.manifest)
    frame.attrs["folder"] = os.path.abspath(experiment.folder)
    return frame


def with_history(frame: pd.DataFrame, experiment: Experiment | None = None) -> pd.DataFrame:
    """With the columns `f0` and `lows`, which are too slow to read for every table."""
    if "lows" in frame or "f0" in frame or not (experiment or "folder" in frame.attrs):
        return frame
    experiment = experiment or Experiment.open(frame.attrs["folder"])
    runs = zip(frame["method"], frame["function"], frame["n"], strict=True)
    lines = [experiment.trace_lines.get(run, {}) for run in runs]
    return frame.assign(
        f0=[float(line["trace"][0][1]) if line else np.nan for line in lines],
        lows=pd.Series([line.get("lows") for line in lines], frame.index, dtype=object),
    )


def frame_of(records: list[Record], manifest: Manifest) -> pd.DataFrame:
    groups = manifest.groups

    def column(key: str, default: object = None) -> list:
        return [record.get(key, default) for record in records]

    frame = pd.DataFrame(
        {
            "method": column("method"),
            "function": column("function"),
            "n": np.array(column("n"), dtype=np.int64),
            "status": [str(status) for status in column("status")],
            "solved": np.array(column("solved"), dtype=bool),
            **{key: _counts(column(key)) for key in COUNTS},
            **{key: np.array([np.nan if v is None else float(v) for v in column(key)]) for key in REALS},
            "group": [r.get("group") or groups.get(r["function"], r["function"]) for r in records],
            "summed": np.array(column("summed", False), dtype=bool),
            "imported": np.array(column("imported", False), dtype=bool),
            **{key: [str(text) for text in column(key, "")] for key in ("cpu", "message", "traceback")},
        }
    )
    if count := manifest.config.get("rounding"):
        wanted = {f"{ROUNDING}{seed}" for seed in range(1, count + 1)}
        kept = [{k: v for k, v in reruns.items() if k in wanted} for reruns in column("reruns", {})]
        frame["reruns"] = pd.Series(kept, dtype=object)
    weight = manifest.config.get("gradient_weight", GRADIENT_WEIGHT)
    stated_costs = pd.Series(column("cost"), dtype=float)
    frame.insert(list(frame).index("cpu_seconds"), "cost", stated_costs.fillna(cost_of(frame, weight)))
    frame.attrs = {
        "gradient_weight": weight,
        "stop": manifest.config.get("stop", {}),
        "name": manifest.name,
        "protocol": manifest.config.get("protocol"),
        "time_limit": manifest.config.get("time_limit"),
        "interpreted": [
            entry["label"]
            for entry in manifest.config.get("functions", ())
            if entry["function"] in _THROUGH_S2MPJ
        ],
        "undefined": [tuple(entry) for entry in manifest.undefined],
    }
    return frame
