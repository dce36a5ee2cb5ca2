"""What optbench says about runs, as data: each note has a kind, and each kind a level.

A reader meets three levels, in a terminal, the report and a manuscript alike:

1. The answer, in a sentence or two, where the eye lands.
2. A table or a figure, with only the notes that are needed to read it.
3. The conditions under which the runs were made, once for the whole output.

A note is worded once, for any reader, so it names no option and no key of a config. Those belong to its
advice, which a manuscript leaves out.
"""

from dataclasses import dataclass
from enum import Enum, auto

from optbench.common.prose import Text

MOST_LISTED = 10  # methods in a note; a longer list buries the answer


class Level(Enum):
    ANSWER = auto()
    CELLS = auto()
    CONDITIONS = auto()


class Kind(Enum):
    # The answer.
    NOTHING_SOLVED = auto()
    ONLY_METHOD = auto()
    PAPERS_WINS = auto()
    UNSOLVED_COUNTS = auto()
    LEADER = auto()
    LEAD_IS_SIGNIFICANT = auto()
    LEAD_IS_NOT_SIGNIFICANT = auto()
    TOO_FEW_FAMILIES = auto()
    LEADER_ENDS_HIGHER = auto()
    PLACE = auto()
    CANNOT_BE_TOLD_FROM = auto()
    VERDICTS = auto()

    # How to read a table.
    LEGEND = auto()
    BOLD = auto()
    COST = auto()
    DIRECTION = auto()
    MISSING_METRIC = auto()
    RANGE = auto()
    SIZES = auto()
    UNDEFINED_SIZE = auto()
    CPU_TIE = auto()
    METHOD_LEFT_OUT = auto()
    PROBLEMS_LEFT_OUT = auto()
    CHOICE_LEFT_OUT = auto()
    TIMED_APART = auto()
    GIVEN_CONSTANTS = auto()
    TUNED = auto()

    # The conditions.
    PROTOCOL = auto()
    OTHER_PROTOCOL_MEANT = auto()
    LIMITS_REACHED = auto()
    REFERENCE_SOLVE = auto()
    BELOW_F_STAR = auto()
    SOLVED = auto()
    ENDINGS = auto()
    FALLBACKS = auto()
    SEARCHES_DIFFER = auto()
    ROBUSTNESS = auto()
    OUTDATED = auto()
    MIXED_WEIGHTS = auto()
    MIXED_SETUPS = auto()
    UNKNOWN_SETUP = auto()
    FITTED = auto()
    INFERENCES = auto()
    CUT_BY_TIME = auto()
    STALLED_SHORT = auto()
    SOLVED_BY_F = auto()
    LOOSENED_BY_RTOL = auto()
    NO_ITERATES = auto()
    MANY_GRADIENTS = auto()
    MANY_FALLBACKS = auto()
    INCOMPLETE = auto()
    ERRORS = auto()
    IMPORTED = auto()
    REUSED = auto()
    INTERPRETED = auto()
    IN_OCTAVE = auto()
    MIXED_CPUS = auto()
    ELSEWHERE = auto()

    @property
    def level(self) -> Level:
        if self.value < Kind.LEGEND.value:
            return Level.ANSWER
        return Level.CELLS if self.value < Kind.PROTOCOL.value else Level.CONDITIONS


@dataclass(frozen=True)
class Note:
    kind: Kind
    text: str  # whole sentences; a `Text` if they hold mathematics or labels
    advice: str = ""  # what the user can do about it
    is_warning: bool = False  # the results may mislead

    @property
    def level(self) -> Level:
        return self.kind.level

    @property
    def for_a_user(self) -> Text:
        return Text(
            "WARNING: " if self.is_warning else "", self.text, f" {self.advice}" if self.advice else ""
        )

    def __str__(self) -> str:
        return str(self.for_a_user)
