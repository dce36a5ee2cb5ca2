"""The last step of `make reference`, which otherwise shows its faults only after hours."""

from pathlib import Path

import optbench
from benchmarks.reference import _copy_what_is_kept
from optbench.results.experiment import Experiment


def test_the_copy_has_every_setting_of_a_tuned_method():
    tuned = {"method": "GD", "shrink": [0.5, 0.8], "choose": "best"}
    optbench.run({"methods": [tuned], "functions": "Diagonal 4", "dimensions": 10}, "made")
    _copy_what_is_kept(Path("made"), Path("kept"), is_judged=True)
    assert len(Experiment.open("kept").stored) == 2
    assert Experiment.open("kept").records == Experiment.open("made").records
