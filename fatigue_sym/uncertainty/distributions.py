"""Uncertain inputs, each as a function of a standard normal variable."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fatigue_sym.errors import RangeError
from fatigue_sym.numeric.array_functions import Array, special

HALF_WIDTHS = {"uniform": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
"""The half-width of each bounded distribution, in standard deviations."""
DISTRIBUTIONS = ("normal", *HALF_WIDTHS, "lognormal", "weibull", "t")


@dataclass(frozen=True)
class Input:
    """An uncertain number with the mean `value` and the standard deviation `u`.

    The distribution "readings" is that of a mean of readings (JCGM 101, 6.4.9): a t with the scale u.
    """

    variable: str
    given: str
    """The given that it belongs to; each item of a list is an input of its own."""
    value: float
    u: float
    distribution: str = "normal"
    dof: float = math.inf

    def __post_init__(self) -> None:
        if not math.isfinite(self.value + self.u * self.u):
            raise RangeError("an uncertain value and its uncertainty must be finite, and within ±1e150")
        if self.distribution in ("lognormal", "weibull") and not (
            self.value > 0 and self.u < 100 * self.value
        ):
            raise RangeError(
                f"a {self.distribution} distribution needs a positive value, over a hundredth of u"
            )
        if self.distribution == "t" and not 2 < self.dof < math.inf:
            raise RangeError("a t distribution needs a finite dof above 2, or it has no standard deviation")

    @property
    def support(self) -> tuple[float, float]:
        reach = HALF_WIDTHS.get(self.distribution, math.inf) * self.u if self.u else 0
        is_positive = self.distribution in ("lognormal", "weibull") and self.u
        return 0 if is_positive else self.value - reach, self.value + reach

    def at(self, z: Array) -> Array:
        """The value with the same probability below it as the standard normal z."""
        if self.distribution == "normal" or not self.u:
            return self.value + self.u * z
        if self.distribution == "lognormal":
            variance = math.log1p((self.u / self.value) ** 2)
            return self.value * np.exp(math.sqrt(variance) * z - variance / 2)
        if self.distribution == "weibull":
            power = self._weibull_power
            return self.value / math.gamma(1 + power) * (-special("log_ndtr")(-z)) ** power
        tail = special("ndtr")(-abs(z))
        if self.distribution in HALF_WIDTHS:
            reach = {
                "uniform": 1 - 2 * tail,
                "triangular": 1 - np.sqrt(2 * tail),
                "arcsine": np.cos(np.pi * tail),
            }
            distance = reach[self.distribution] * HALF_WIDTHS[self.distribution]
        else:
            scale = math.sqrt(1 - 2 / self.dof) if self.distribution == "t" else 1
            distance = -special("stdtrit")(self.dof, tail) * scale
        return self.value + self.u * np.sign(z) * distance

    @cached_property
    def _weibull_power(self) -> float:
        """One over the shape parameter."""
        from scipy.optimize import brentq

        spread = self.u / self.value
        if spread < 1e-5:
            return spread * math.sqrt(6) / math.pi
        target = math.log1p(spread**2)
        return float(
            brentq(lambda p: math.lgamma(1 + 2 * p) - 2 * math.lgamma(1 + p) - target, 1e-6, 20, xtol=1e-15)
        )
