"""Special functions in ball arithmetic."""

from __future__ import annotations

import itertools
import math
import operator
from functools import lru_cache
from typing import Any

from flint import acb, arb, arb_poly, fmpq

from fatigue_sym.numeric.balls import (
    WIDE_BITS,
    Ball,
    Missing,
    as_float,
    ends_of,
    finite,
    hull,
    inside,
    precision,
    shown,
    two_to,
    unsettled,
    whole_number,
    widened,
    working,
)


def gamma(x: Ball) -> Ball:
    whole = whole_number(x)
    if whole is not None and whole <= 0:
        raise Missing(f"gamma({whole}) is not a real number")
    return fmpq(math.factorial(whole - 1)) if whole and whole < 200 else finite(arb(x).gamma(), "gamma")


def beta(a: Ball, b: Ball) -> Ball:
    return gamma(a) * gamma(b) * arb(a + b).rgamma()


def polygamma(order: Ball, x: Ball) -> Ball:
    if (whole_number(order) or 0) <= 0 and order != 0:
        raise Missing("the order of polygamma must be 0, 1, 2, …")
    return finite(acb(x).polygamma(acb(order)).real, "polygamma")


def atan2(y: Ball, x: Ball) -> Ball:
    return finite(arb.atan2(arb(y), arb(x)), "atan2")


class _GaussSeries:
    """The series of hyp2f1 for the latest parameters.

    An integrand calls it with the same ones at every node.
    """

    def __init__(self) -> None:
        self.parameters: tuple[Ball, ...] = ()
        self.bits = self.calls = 0
        self.coefficients: list[Ball] = []
        self.cuts: dict[int, tuple[Any, Ball, Ball]] = {}

    def __call__(self, parameters: tuple[Ball, ...], z: Ball) -> Ball | None:
        """None where Arb's own function is the better way."""
        if self.bits != precision() or not all(map(operator.is_, parameters, self.parameters)):
            self.parameters, self.bits, self.calls, self.cuts = parameters, precision(), 0, {}
            self.coefficients = [arb(1)]
        self.calls += 1
        size = abs(arb(z)).upper()
        if self.calls < 8 or not (size < 0.6 and parameters[2] > 0 and self.bits < 2000):
            return None
        count = 16 * math.ceil(self.bits / -math.log2(max(float(size), 1e-300)) / 16)
        if count not in self.cuts:
            self.cuts[count] = self._cut(count)
        polynomial, following, growth = self.cuts[count]
        if not growth * size < 0.9:
            return None
        total = polynomial(z) + arb(0, following * size**count * 10)
        return total if total.rel_accuracy_bits() > self.bits - 24 else None

    def _cut(self, count: int) -> tuple[Any, Ball, Ball]:
        """The first terms, the size of the next coefficient, and a bound on each later one over its
        forerunner.
        """
        a, b, c = map(arb, self.parameters)
        coefficients = self.coefficients
        for n in range(len(coefficients) - 1, count):
            coefficients.append(coefficients[-1] * (a + n) * (b + n) / ((c + n) * (n + 1)))
        growth = ((abs(a) + count) / (c + count)).max(1) * ((abs(b) + count) / (count + 1)).max(1)
        return arb_poly(coefficients[:count]), abs(coefficients[count]).upper(), growth.upper()


_gauss_series = _GaussSeries()  # Guarded by the lock that `working` holds.


def hyp2f1(a: Ball, b: Ball, c: Ball, z: Ball) -> Ball:
    if (by_series := _gauss_series((a, b, c), z)) is not None:
        return by_series
    if z > 1 and not any((whole := whole_number(p)) is not None and whole <= 0 for p in (a, b)):
        raise Missing(f"hyp2f1 at z = {shown(z)} is not a real number")
    a, b, c, z = map(arb, (a, b, c, z))
    is_degenerate = any(gap.contains_integer() and not gap.is_exact() for gap in (a - b, c - a - b))
    if abs(z) < 0.7 or not is_degenerate:
        return finite(z.hypgeom_2f1(a, b, c), "hyp2f1")
    # Arb's transformations divide by zero where a - b or c - a - b is whole, unless it knows so exactly.
    # The function itself is smooth there, so work at nearby exact parameters, with digits to spare.
    if not all(value.rad() < two_to(-WIDE_BITS) for value in (a, b, c)):
        raise unsettled("hyp2f1 cannot be enclosed over a wide range of its parameters")
    nudges = [two_to(-precision() - extra) for extra in (7, 11, 13)]
    with working(3 * precision()):
        shifted = [p.mid() + nudge for p, nudge in zip((a, b, c), nudges, strict=True)]
        moved = [(p + q.rad() + nudge).mid() for p, q, nudge in zip(shifted, (a, b, c), nudges, strict=True)]
        middle = z.mid().hypgeom_2f1(*shifted)
        spread = [end.hypgeom_2f1(*shifted) for end in (z.lower(), z.upper())]
        spread += [z.mid().hypgeom_2f1(*shifted[:i], moved[i], *shifted[i + 1 :]) for i in range(3)]
        return finite(widened(middle, 2 * sum(abs(value - middle) for value in spread)), "hyp2f1")


def hyp2f1_partial(*args: Ball) -> Ball:
    """A derivative of hyp2f1 by a, b, c and z. No series covers every z, so it is a central difference.

    The step is so small, and the precision so much raised, that its error is below the working precision.
    """
    *orders, by_z = (whole_number(order) or 0 for order in args[:4])
    a, b, c, z = args[4:]

    def function(a: Ball, b: Ball, c: Ball, z: Ball) -> Ball:
        return a.rising(by_z) * b.rising(by_z) / c.rising(by_z) * hyp2f1(a + by_z, b + by_z, c + by_z, z)

    half = precision() // 2 + 8
    centre = [arb(value).mid() for value in (a, b, c, z)]
    spread = sum(arb(value).rad() for value in (a, b, c)) + arb(z).rad() / (1 - arb(z)).abs_lower().max(
        two_to(-half)
    )
    if not spread < two_to(-WIDE_BITS):
        raise unsettled("the slope of hyp2f1 by a parameter cannot be enclosed over a wide range")
    with working(precision() + half * sum(orders) + 20):
        total = arb(0)
        for counts in itertools.product(*(range(order + 1) for order in orders)):
            weight = math.prod((-1) ** k * math.comb(n, k) for n, k in zip(orders, counts, strict=True))
            shifts = [(n - 2 * k) * two_to(-half - 1) for n, k in zip(orders, counts, strict=True)]
            total += weight * function(*(x + shift for x, shift in zip(centre, [*shifts, 0], strict=True)))
        slope = total * two_to(half * sum(orders))
    return widened(slope, abs(slope) * 1024 * (spread + two_to(-2 * half)))


def _shapes(a: Ball, b: Ball) -> list[tuple[Ball, Ball]]:
    """The shapes that give the greatest and the least CDF, which falls with a and rises with b."""
    if a <= 0 or b <= 0:
        raise Missing(f"the shapes of a beta distribution must be positive, not {shown(a)} and {shown(b)}")
    if not (a > 0 and b > 0):
        raise unsettled("cannot tell whether the shapes of a beta distribution are positive")
    a_ends, b_ends = ends_of(a), ends_of(b)
    return [(a_ends[0], b_ends[-1]), (a_ends[-1], b_ends[0])][: max(len(a_ends), len(b_ends))]


def _beta_cdf_at(x: Ball, a: Ball, b: Ball) -> Ball:
    """The CDF at an exact x. Its series converges fast, and without cancelling, below the mean."""
    if x <= 0 or x >= 1:
        return arb(int(x >= 1))
    if x > (a + 1) / (a + b + 2):
        return 1 - _beta_series(1 - x, b, a)
    return _beta_series(x, a, b)


def _beta_series(x: Ball, a: Ball, b: Ball) -> Ball:
    front = (a * x.log() + b * (1 - x).log() + (a + b).lgamma() - a.lgamma() - b.lgamma()).exp() / a
    return front * x.hypgeom([a + b, arb(1)], [a + 1])


def beta_cdf(x: Ball, a: Ball, b: Ball) -> Ball:
    shapes = _shapes(a, b)
    if x <= 0 or x >= 1:
        return fmpq(int(x >= 1))
    x = arb(x)
    ends = (x,) if 0 < x < 1 and x.rel_accuracy_bits() > WIDE_BITS else (x.lower(), x.upper())
    return finite(hull(_beta_cdf_at(end, *shape) for end in ends for shape in shapes), "beta_cdf")


def beta_quantile(p: Ball, a: Ball, b: Ball) -> Ball:
    ends = inside(arb(p), 0, 1, True, "beta_quantile({})")
    keys = [
        [(v.mid().man_exp(), v.rad().man_exp()) for v in (end, *shape)]
        for end in ends
        for shape in _shapes(a, b)
    ]
    return hull(_beta_quantile_at(precision(), *key) for key in keys)


@lru_cache(maxsize=8192)
def _beta_quantile_at(bits: int, *keys: Any) -> Ball:
    from scipy.special import betaincinv

    p, a, b = (arb(arb(middle), arb(radius)) for middle, radius in keys)
    if p == 0 or p == 1:
        return p
    if p > 0.5:
        return 1 - beta_quantile(1 - p, b, a)
    x = arb(float(betaincinv(as_float(a), as_float(b), as_float(p))))
    if not x > 1e-300:
        x = ((p * a * beta(a, b)) ** (1 / a)).mid()
    scale = beta(a, b)
    for _ in range(bits.bit_length() + 20):
        step = (_beta_cdf_at(x, a, b) - p) * scale / (x ** (a - 1) * (1 - x) ** (b - 1))
        if not step != 0:  # noqa: SIM202
            break
        x = (x - step).mid()
    ball = widened(x, 4 * step.abs_upper() + x * two_to(4 - bits))
    if not _beta_cdf_at(ball.lower(), a, b) < p < _beta_cdf_at(ball.upper(), a, b):
        raise unsettled("beta_quantile did not converge")
    return ball
