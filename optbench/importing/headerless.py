"""A table without a header has the names first, then perhaps n, and then each method's numbers."""

from optbench.importing.cells import is_value, unmarked_parts
from optbench.importing.columns import SourceColumn
from optbench.importing.grid import Fault
from optbench.importing.options import ImportOptions


def assign_by_position(columns: list[SourceColumn], options: ImportOptions, line: int) -> None:
    first_number = max((k + 1 for k, column in enumerate(columns) if not column.holds_values), default=0)
    names, numbers = columns[:first_number], columns[first_number:]
    are_methods_clear = options.methods or len(names) > 1 or len(numbers) == len(options.metrics)
    if not (options.metrics and are_methods_clear):
        raise Fault(line, "no header is found; name the columns in their order with --method and --metric")
    methods = options.methods or [""]
    per_method = 1 if columns and _has_several_parts(columns[-1]) else len(options.metrics)
    wanted = per_method * len(methods)
    spare = len(numbers) - wanted
    if names and spare == 1:
        numbers.pop(0).fields = ("n",)
    elif not names and spare in (1, 2) and not options.n:
        raise Fault(line, "say what the first columns hold, as in --column 1=function --column 2=n")
    elif spare != 0:
        raise Fault(line, f"has {len(numbers)} columns of numbers, but --method and --metric name {wanted}")
    _assign_names(names)
    for k, column in enumerate(numbers):
        column.group = methods[k // per_method]


def _has_several_parts(column: SourceColumn) -> bool:
    return any(len(unmarked_parts(cell)) > 1 for cell in column.sample if is_value(cell))


def _assign_names(columns: list[SourceColumn]) -> None:
    """The last column of words names the function, and the one before it the method."""
    fields = ["function", "method"]
    for column in reversed(columns):
        column.fields = (fields.pop(0),) if fields and not column.holds_values else ("index",)
