import random

import pytest

from tests.fuzzing.damage import damaged
from tests.fuzzing.targets import TARGETS


@pytest.mark.parametrize(("name", "cases"), [("configs", 300), ("formulas", 2000), ("tables", 150)])
def test_damaged_input_is_read_or_refused_with_its_place(name, cases):
    target, rng = TARGETS[name], random.Random(0)
    samples = target.samples()
    assert target.is_read(samples[0])
    assert {target.is_read(damaged(rng, samples, target.pieces)) for _ in range(cases)} == {True, False}
