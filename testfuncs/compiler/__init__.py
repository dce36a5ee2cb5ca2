"""Turns a formula into cached Numba kernels whose results do not depend on the CPU.

The loops are emitted as explicit 16-lane vector code. That fixes the order of every sum, and it
vectorises terms with sin and cos, whose rare slow path would stop an automatic vectoriser.
"""

JIT_NEEDED = "NUMBA_DISABLE_JIT is set, but the functions and methods run only as compiled code; unset it"
