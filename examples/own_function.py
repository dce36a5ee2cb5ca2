"""A new test function in plain NumPy: a chain of springs in a cosh well."""

import numpy as np

import optbench


def value(x: np.ndarray) -> float:
    return np.sum(np.cosh(x - 1)) + np.sum(np.diff(x) ** 2)


def gradient(x: np.ndarray) -> np.ndarray:
    g = np.sinh(x - 1)
    g[1:] += 2 * np.diff(x)
    g[:-1] -= 2 * np.diff(x)
    return g


springs = optbench.Function("Springs", value, gradient, x0=[3, -1], min_n=2)
