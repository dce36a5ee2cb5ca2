"""The final points that `keep_x` stored."""

import numpy as np

from optbench.common.errors import InputError
from optbench.common.names import label_named
from optbench.results.experiment import Experiment, point_file
from testfuncs.kernels import Vector


def final_point(experiment: Experiment, method: str, function: str, n: int | None) -> Vector:
    records = experiment.records
    for field, wanted in (("method", method), ("function", function)):
        label = label_named(wanted, [record[field] for record in records], field)
        records = [record for record in records if record[field] == label]
    sizes = [record["n"] for record in records]
    if n not in sizes and not (n is None and len(sizes) == 1):
        raise InputError(f"{method} ran on {function} at n = {', '.join(map(str, sizes))}; give one of them")
    record = records[sizes.index(n or sizes[0])]
    path = point_file(experiment.folder, record.get("key", ""), record["n"])
    try:
        return np.load(path)
    except FileNotFoundError:
        raise InputError(
            f"no point is stored for {method} on {function} ({record['status']}); run with `keep_x: true`"
        ) from None
    except (OSError, ValueError, EOFError):
        raise InputError(f"{path}: is damaged; delete it and run again") from None
