"""Interval arithmetic, and steepest descent in it along every exact step. It uses nothing of optbench."""

from fractions import Fraction
from itertools import pairwise, zip_longest

import numpy as np


class Interval:
    """Its ends are whole multiples of 2^-bits. Every operation rounds them outwards."""

    def __init__(self, low, high, bits):
        self.low = low
        self.high = high
        self.bits = bits

    @classmethod
    def around(cls, number, bits):
        scaled = Fraction(number) * 2**bits
        return cls(scaled.__floor__(), scaled.__ceil__(), bits)

    def __add__(self, other):
        return Interval(self.low + other.low, self.high + other.high, self.bits)

    def __neg__(self):
        return Interval(-self.high, -self.low, self.bits)

    def __mul__(self, other):
        products = [a * b for a in (self.low, self.high) for b in (other.low, other.high)]
        return Interval(min(products) >> self.bits, -(-max(products) >> self.bits), self.bits)

    def __truediv__(self, other):
        assert other.sign()
        quotients = [(a << self.bits) // b for a in (self.low, self.high) for b in (other.low, other.high)]
        return Interval(min(quotients), max(quotients) + 1, self.bits)

    def times(self, count):
        return Interval(count * self.low, count * self.high, self.bits)

    def sign(self):
        """Gives 0 if the interval holds 0."""
        return (self.low > 0) - (self.high < 0)

    def least_size(self):
        return max(self.low, -self.high, 0) / 2**self.bits

    def __float__(self):
        return self.low / 2**self.bits


class Polynomial:
    """In t, with intervals as coefficients from the constant upwards. Powers above `degree` are dropped."""

    def __init__(self, coefficients, degree=99):
        self.coefficients = coefficients
        self.degree = degree
        self.zero = Interval(0, 0, coefficients[0].bits)

    def _like(self, other):
        if isinstance(other, Polynomial):
            return other
        return Polynomial([Interval.around(Fraction(str(other)), self.zero.bits)], self.degree)

    def __add__(self, other):
        pairs = zip_longest(self.coefficients, self._like(other).coefficients, fillvalue=self.zero)
        return Polynomial([a + b for a, b in pairs], self.degree)

    def __mul__(self, other):
        others = self._like(other).coefficients
        product = [self.zero] * min(len(self.coefficients) + len(others) - 1, self.degree + 1)
        for i, a in enumerate(self.coefficients):
            for j, b in enumerate(others[: len(product) - i]):
                product[i + j] += a * b
        return Polynomial(product, self.degree)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other):
        return self + Polynomial([-a for a in self._like(other).coefficients], self.degree)

    def __pow__(self, exponent):
        return self if exponent == 1 else self * self ** (exponent - 1)

    def __call__(self, t):
        value = self.coefficients[-1]
        for coefficient in self.coefficients[-2::-1]:
            value = value * t + coefficient
        return value

    def derivative(self):
        return Polynomial([a.times(k) for k, a in enumerate(self.coefficients) if k])

    def roots(self):
        """Encloses every real root, in order. Doubles only suggest where they are; the rest is proved."""
        degree = len(self.coefficients) - 1
        if degree == 0:
            return []
        # It is monotone between its turning points, so their signs tell how many roots there are.
        last = self.coefficients[-1].sign()
        signs = [last * (-1) ** degree, *(self(turn).sign() for turn in self.derivative().roots()), last]
        assert all(signs)
        guesses = np.roots([float(a) for a in reversed(self.coefficients)])
        roots = [self._root_near(guess) for guess in sorted(guesses[guesses.imag == 0].real)]
        assert len(roots) == sum(a != b for a, b in pairwise(signs))
        assert all(a.high < b.low for a, b in pairwise(roots))
        return roots

    def _root_near(self, guess):
        below, above = (Interval.around(guess + side * 1e-9 * abs(guess), self.zero.bits) for side in (-1, 1))
        assert self(below).sign() * self(above).sign() == -1
        return Interval(below.low, above.high, self.zero.bits)

    def narrowed(self, root):
        """Takes interval Newton steps, each of which keeps the root, for as long as they help."""
        slope = self.derivative()
        while True:
            middle = Interval(*[(root.low + root.high) // 2] * 2, root.bits)
            better = middle + -(self(middle) / slope(root))
            if 2 * (better.high - better.low) >= root.high - root.low:
                return root
            root = better


def gradient(f, x):
    one = Interval.around(1, x[0].bits)

    def along(axis):
        return [Polynomial([value, one] if k == axis else [value], degree=1) for k, value in enumerate(x)]

    return [f(*along(axis)).coefficients[1] for axis in range(len(x))]


def exact_steps(f, x, g):
    """Gives every local minimiser on the whole line through x along g, unless it surely raises f."""
    line = [Polynomial([value, -component]) for value, component in zip(x, g, strict=True)]
    along = f(*line)
    slope = along.derivative()
    minimisers = [slope.narrowed(t) for t in slope.roots() if slope.derivative()(t).sign() >= 0]
    return [[point(t) for point in line] for t in minimisers if along(t).low <= along.coefficients[0].high]


def least_gradients(f, start, steps, bits):
    """Gives for each iteration a lower bound of the largest component of g, on every path."""
    points = [[Interval.around(Fraction(str(value)), bits) for value in start]]
    bounds = []
    for _ in range(steps + 1):
        gradients = [gradient(f, x) for x in points]
        bounds.append(min(max(component.least_size() for component in g) for g in gradients))
        points = [new for x, g in zip(points, gradients, strict=True) for new in exact_steps(f, x, g)]
    return bounds
