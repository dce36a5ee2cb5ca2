"""Compiled vector operations that give the same bits on every machine, unlike BLAS."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numba import boolean, float64

from testfuncs.compiler.jit import INPUT, Kernel, compile_program, compiled_for
from testfuncs.compiler.program import EVERY_INDEX, Addition, Program
from testfuncs.formula import Elements, Expr, i, symbol, total
from testfuncs.kernels import Vector

_u, _w, _a, _t = Elements("u")[i], Elements("w")[i], symbol("a"), symbol("t")


def writing(
    element: Expr, inputs: Sequence[str], scalars: Sequence[str] = (), result: Expr | None = None
) -> Kernel:
    addition = Addition(Elements("out")[i], element, EVERY_INDEX)
    return compile_program(Program(result, tuple(inputs), ("out",), tuple(scalars), (addition,)))


dot = compile_program(Program(total(_u * _w), ("u", "w")))
along = writing(_u + _t * _w, "uw", "t")  # (x, d, pool, t) -> x + t d, rounded as in a trial
combine = writing(_a * _u + _t * _w, "uw", "at")  # (u, w, pool, a, t) -> a u + t w
descent = writing(_u / -_t, "u", "t", total(_u * (_u / -_t)))  # (g, pool, gamma) -> g.d, and d = -g / gamma


@lru_cache(maxsize=1)
def zeros(size: int) -> Vector:
    return np.zeros(size)


@compiled_for(float64(INPUT))
def max_norm(u: Vector) -> float:
    bits, largest = u.view(np.int64), 0
    for k in range(len(bits)):  # without their signs, doubles are ordered as their bits are; that vectorises
        largest = max(largest, bits[k] & (2**63 - 1))
    return np.int64(largest).view(np.float64)


@compiled_for(boolean(INPUT, INPUT))
def equal(u: Vector, w: Vector) -> bool:
    k = 0
    while k < min(len(u), len(w)) and u[k] == w[k]:
        k += 1
    return k == len(u) == len(w)


@compiled_for(boolean(INPUT, INPUT, float64, INPUT))
def reaches(x: Vector, d: Vector, t: float, target: Vector) -> bool:
    """Whether x + t d is the target, to the bit."""
    k = 0
    while k < min(len(x), len(d), len(target)) and x[k] + t * d[k] == target[k]:
        k += 1
    return k == len(x) == len(d) == len(target)


@compiled_for(float64(INPUT, INPUT, float64))
def ratio(u: Vector, w: Vector, tolerance: float) -> float:
    """The c for which u = c w to a relative tolerance in each component; NaN if there is none."""
    pivot, largest = 0, max_norm(w)
    while pivot < len(w) - 1 and abs(w[pivot]) < largest:
        pivot += 1
    if len(u) != len(w) or w[pivot] == 0:
        return np.nan
    c = u[pivot] / w[pivot]
    for k in range(len(u)):
        if not abs(u[k] - c * w[k]) <= tolerance * abs(u[k]) + 1e-307:  # subnormals have fewer digits
            return np.nan
    return c
