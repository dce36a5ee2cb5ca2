"""The numbers of a study's published tables, under its own labels."""

import logging
from dataclasses import dataclass

from optbench.common.errors import InputError
from optbench.engine.metrics import METRIC_TITLES
from optbench.engine.status import Status
from optbench.importing.files import read_files
from optbench.importing.options import ImportOptions
from optbench.output.tables.cells import CUT
from optbench.results.record import NO_N, Record
from optbench.study.study import Study
from testfuncs.naming import normalized

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Number:
    function: str
    n: int | None  # None for a sum over the dimensions
    method: str
    metric: str
    value: float | None
    text: str  # without a value, >t_e or F


def published_numbers(study: Study) -> list[Number]:
    records = [
        record
        for path, options in study.published
        for record in read_files([path], ImportOptions(**options), {}).records
    ]
    # A label comes before a name, which several entries may share.
    labels = {normalized(m.name): m.label for m in reversed(study.methods)} | {
        normalized(m.label): m.label for m in study.methods
    }
    strangers = list(dict.fromkeys(r["method"] for r in records if normalized(r["method"]) not in labels))
    records = [record for record in records if record["method"] not in strangers]
    if strangers and not records:
        raise InputError(
            f"the published methods, {', '.join(strangers[:12])}, are none of the config's; give its "
            f"entries those labels"
        )
    if strangers:
        _log.warning("published, but not in the config, and so not judged: %s", ", ".join(strangers))
    functions = {name: _function_label(name, study) for name in {record["function"] for record in records}}
    shown = {(r["method"], metric) for r in records for metric in METRIC_TITLES if r.get(metric) is not None}
    return [
        Number(
            functions[r["function"]],
            None if r["n"] == NO_N else r["n"],
            labels[normalized(r["method"])],
            metric,
            r.get(metric),
            text,
        )
        for r in records
        for metric in METRIC_TITLES
        if (r["method"], metric) in shown and (text := _text(r, metric))
    ]


def _function_label(name: str, study: Study) -> str:
    try:
        found = study.functions_named([name])
    except InputError:
        return name
    return found[0].label if len(found) == 1 else name


def _text(record: Record, metric: str) -> str:
    if record.get(metric) is not None:
        return f"{record[metric]:.15g}"
    return CUT if record["status"] == Status.TIME_LIMIT else "F" * (not record["solved"])
