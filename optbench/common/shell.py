"""Commands that a message proposes, quoted for the user's shell."""

import shlex
import subprocess
import sys
from collections.abc import Sequence


def command_line(words: Sequence[object]) -> str:
    return (subprocess.list2cmdline if sys.platform == "win32" else shlex.join)(list(map(str, words)))
