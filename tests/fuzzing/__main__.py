"""Fuzzes at length, on Linux: python -m tests.fuzzing configs|formulas|tables SECONDS FOLDER [SEED]

The first case of each fault is kept in the folder.
"""

import logging
import os
import random
import resource
import signal
import sys
import time
import traceback
from collections import Counter
from pathlib import Path

from tests.fuzzing.damage import damaged
from tests.fuzzing.targets import TARGETS

MOST_SECONDS, MOST_BYTES = 10, 2 * 2**30


class TooSlow(BaseException):
    pass


def give_up(number, frame):
    raise TooSlow


def fuzz(name, seconds, folder, seed="1"):
    target, rng, outcomes = TARGETS[name], random.Random(seed), Counter()
    samples, deadline = target.samples(), time.monotonic() + float(seconds)
    os.makedirs(folder, exist_ok=True)
    os.chdir(folder)
    logging.disable()
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGPROF, give_up)
    while time.monotonic() < deadline:
        text = damaged(rng, samples, target.pieces, target.longest)
        signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
        try:
            outcomes["read" if target.is_read(text) else "refused"] += 1
        except (Exception, TooSlow) as error:
            frames = [
                frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__
            ]
            place = [frame for frame in frames if f"{os.sep}lib{os.sep}" not in frame.filename][-1]
            fault = f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
            if fault not in outcomes:
                Path(f"{fault}.txt").write_text(text, "utf-8")
                print(f"{fault}: {str(error)[:200]}", flush=True)
            outcomes[fault] += 1
        signal.setitimer(signal.ITIMER_PROF, 0)
    print(dict(outcomes))
    return len(outcomes.keys() - {"read", "refused"}) > 0


sys.exit(fuzz(*sys.argv[1:]))
