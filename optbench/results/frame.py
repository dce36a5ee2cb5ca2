"""An experiment as a DataFrame, a row per run."""

import numpy as np
import pandas as pd

from optbench.results.experiment import Experiment
from optbench.results.record import COUNTS, REALS


def as_frame(experiment: Experiment) -> pd.DataFrame:
    records, manifest = experiment.records, experiment.manifest

    def column(key: str, default: object = None) -> list:
        return [record.get(key, default) for record in records]

    frame = pd.DataFrame(
        {
            "method": column("method"),
            "function": column("function"),
            "n": np.array(column("n"), dtype=np.int64),
            "status": [str(status) for status in column("status")],
            "solved": np.array(column("solved"), dtype=bool),
            **{key: pd.array(column(key), dtype="Int64") for key in COUNTS},
            **{key: np.array([np.nan if v is None else float(v) for v in column(key)]) for key in REALS},
            "imported": np.array(column("imported", False), dtype=bool),
            **{key: [str(text) for text in column(key, "")] for key in ("cpu", "message", "traceback")},
        }
    )
    frame.attrs = {
        "name": manifest.name,
        "protocol": manifest.config.get("protocol"),
        "time_limit": manifest.config.get("time_limit"),
        "undefined": [tuple(entry) for entry in manifest.undefined],
    }
    return frame
