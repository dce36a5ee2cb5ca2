"""Sums in the order of a scalar loop, with a plain or an extended accumulator."""

import math

import numpy as np
from numba import boolean, float64, int64
from numpy.typing import NDArray

from testfuncs.compiler.jit import INPUT, compiled_for
from testfuncs.kernels import Vector


@compiled_for(float64(INPUT, int64[::1], int64, int64, boolean, boolean))
def running_sum(
    values: Vector, starts: NDArray[np.int64], count: int, stride: int, by_terms: bool, extended: bool
) -> float:
    """Part p of term k is values[starts[p] + k * stride]. By terms, a term's parts are added up first."""
    total = lost = 0.0

    def part(p: int, k: int) -> float:
        return values[np.uint64(starts[p] + k * stride)]  # without a sign, an index needs no test

    def add(total: float, lost: float, amount: float) -> tuple[float, float]:
        rounded = total + amount
        if extended:  # Knuth's two-sum
            taken = rounded - total
            lost += (total - (rounded - taken)) + (amount - taken)
        return rounded, lost

    if len(starts) == 1:
        for k in range(count):
            total, lost = add(total, lost, part(0, k))
    elif by_terms:
        for k in range(count):
            term = part(0, k) + part(1, k)
            for p in range(2, len(starts)):
                term += part(p, k)
            total, lost = add(total, lost, term)
    else:
        for k in range(count):
            total, lost = add(total, lost, part(0, k))
            total, lost = add(total, lost, part(1, k))
            for p in range(2, len(starts)):
                total, lost = add(total, lost, part(p, k))
    return total + lost if math.isfinite(lost) else total
