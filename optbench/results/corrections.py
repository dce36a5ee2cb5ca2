"""What release 1.0 stored wrongly under the strict protocol. Its messages identify those records."""

from optbench.engine.rules import Rules
from optbench.results.record import Record


def corrected(record: Record, rules: Rules | None) -> Record:
    """A method that quit short of gtol counted as solved."""
    has_quit = record["status"] == "stalled" and record.get("message") == "the method offered no further step"
    is_excused = not rules or rules.protocol.accepts_quitting
    return record | {"solved": False} if has_quit and not is_excused else record


def must_be_redone(record: Record) -> bool:
    """A gamma of exactly 0 was not reset, which made the slope infinite."""
    return record.get("message") == "the slope g.d is not finite"
