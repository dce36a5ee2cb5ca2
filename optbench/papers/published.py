"""The numbers of a study's published tables, under its own labels."""

import logging
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product

from optbench.common.errors import InputError, UnknownNameError
from optbench.engine.metrics import BUILT_IN, Metric
from optbench.engine.status import Status
from optbench.importing.files import read_files
from optbench.importing.options import ImportOptions
from optbench.output.tables.cells import CUT
from optbench.results.record import Record
from optbench.study.study import Study
from testfuncs.registry import find, meanings

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Number:
    """One cell of a published table."""

    function: str
    n: int | None  # None for a sum over the dimensions
    method: str
    metric: Metric
    value: float | None
    text: str  # without a value, >t_e or F
    is_success: bool = field(default=True, compare=False)  # the paper does not mark its runs as failed
    is_mean: bool = field(default=False, compare=False)  # some count of its method is not a whole number

    @property
    def is_plain(self) -> bool:
        """Whether it says what our runs' total says: the work up to a stopping test."""
        return self.value is not None and self.is_success and not self.is_mean


def published_numbers(study: Study) -> list[Number]:
    records = [
        record
        for path, options in study.published
        for record in read_files([path], ImportOptions(**options), {}).records
    ]
    labels = {name: _method_label(name, study) for name in dict.fromkeys(r["method"] for r in records)}
    strangers = [name for name, label in labels.items() if not label]
    records = [record for record in records if record["method"] not in strangers]
    if strangers and not records:
        names = ", ".join(strangers[:12])
        raise InputError(
            f"the published methods, {names}, are none of the config's; give its entries those labels"
        )
    if strangers:
        _log.warning("published, but not in the config, and so not judged: %s", ", ".join(strangers))
    functions = {name: _function_label(name, study) for name in {record["function"] for record in records}}
    printed = [metric for metric in BUILT_IN if metric.combine == "sum"]
    shown = {(r["method"], metric) for r in records for metric in printed if r.get(metric.name) is not None}
    counts = [metric.name for metric in printed if not metric.depends_on_machine]
    averaged = {r["method"] for r in records for name in counts if (r.get(name) or 0) % 1}
    numbers = []
    for record, metric in product(records, printed):
        if (record["method"], metric) in shown and (text := _text(record, metric.name)):
            place = functions[record["function"]], record["n"] or None, labels[record["method"]]
            is_mean = record["method"] in averaged
            numbers.append(Number(*place, metric, record.get(metric.name), text, record["solved"], is_mean))
    return numbers


def _method_label(name: str, study: Study) -> str:
    """Of several entries of one method, the first is meant. The label is empty if the study has none."""
    with suppress(UnknownNameError):
        return study.methods_named([name])[0].shown_as
    return ""


def _function_label(name: str, study: Study) -> str:
    """A bare name may stand for a function of any source."""
    for spelling in (name, *(function.name for function in meanings(name))):
        with suppress(InputError):
            found = study.functions_named([spelling])
            return found[0].label if len(found) == 1 else name
    # The import spells "Rosen" as the built-in function's name, though the config may have its own Rosen.
    known = find(name)
    return next((f.label for f in study.functions if known and find(f.label) is known), name)


def _text(record: Record, metric: str) -> str:
    if record.get(metric) is not None:
        return f"{record[metric]:.15g}"
    if record["status"] == Status.TIME_LIMIT:
        return CUT
    return "" if record["solved"] else "F"
